import { describeProblem } from '../errors.js';
import { readCandidates } from '../io/candidates.js';
import { invest, type InvestOptions } from '../studies/invest/invest.js';
import type { Investment } from '../view/invest/types.js';
import { buildTable, curveTable, investmentOverview } from '../view/invest/words.js';
import { settingsFrom } from './flags.js';
import { scenarioSourceFrom, type ScenarioFlags } from './scenario-source.js';
import { capacityOptionsFrom, indentedTable, tellStudy, type CapacityFlags } from './study.js';
import { loadWithWarnings, warn } from './terminal.js';

type Flags = CapacityFlags & ScenarioFlags & Pick<InvestOptions, 'budget' | 'target' | 'curvePoints' | 'maxTrials'>;

/** `evhost invest` */
export async function run(casePath: string, flags: Flags & { readonly candidates: string }): Promise<void> {
  const { budget, target, curvePoints, maxTrials, confidence } = flags;
  const options = { ...capacityOptionsFrom(flags), budget, target, curvePoints, maxTrials, confidence };
  const study = await loadWithWarnings(casePath, settingsFrom(flags));
  const told: string[] = [];
  const candidates = await readCandidates(flags.candidates, study, {
    onWarning: (problem) => told.push(problem.message) && warn(describeProblem(problem)),
  });
  const source = await scenarioSourceFrom(flags, study);
  await tellStudy(
    'invest',
    flags,
    (onProgress) => invest(study, { ...options, ...source, candidates, onProgress }),
    (found: Investment) => {
      const overview = investmentOverview(found);
      return {
        // The study repeats the warnings of the candidates, without their file.
        overview: {
          ...overview,
          warnings: overview.warnings.filter((text) => !told.some((message) => text.endsWith(message))),
        },
        body: found.build.some(({ size }) => size > 0)
          ? [
              indentedTable('What to build', buildTable(found, false)),
              indentedTable('Capacity against cost', curveTable(found)),
            ]
          : [],
        hasFailed: false,
      };
    },
    'invest.json, invest.csv, report.html and the reinforced case in the folder case',
  );
}
