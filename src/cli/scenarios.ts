import { quote } from '../case/spelling.js';
import type { Case } from '../case/types.js';
import { varyCase } from '../case/vary.js';
import { InputError } from '../errors.js';
import { scenarioCases, type ScenarioSource } from '../studies/scenarios/make.js';
import { scenarios } from '../studies/scenarios/scenarios.js';
import { limitShares } from '../view/scenarios/rows.js';
import type { ScenarioStudy } from '../view/scenarios/types.js';
import { nounOf, scenarioOverview, worstRows } from '../view/scenarios/words.js';
import { tabulate } from '../view/tables/rows.js';
import { settingsFrom } from './flags.js';
import { print } from './print.js';
import { scenarioSourceFrom, type ScenarioFlags } from './scenario-source.js';
import { capacityOptionsFrom, indentedTable, tellStudy, type CapacityFlags, type Telling } from './study.js';
import { loadWithWarnings } from './terminal.js';

type Flags = CapacityFlags & ScenarioFlags & { readonly caseOf?: string };

const ROWS_SHOWN = 5;

/** `evhost scenarios` */
export async function run(casePath: string, flags: Flags): Promise<void> {
  const options = { ...capacityOptionsFrom(flags), confidence: flags.confidence };
  const study = await loadWithWarnings(casePath, settingsFrom(flags));
  const source = await scenarioSourceFrom(flags, study);
  if (flags.caseOf !== undefined) return writeScenario(study, source, flags);
  await tellStudy(
    'scenarios',
    flags,
    (onProgress) => scenarios(study, { ...options, ...source, onProgress }),
    tellingOf,
  );
}

function tellingOf(found: ScenarioStudy): Telling {
  const [noun, limits] = [nounOf(found), limitShares(found.scenarios)];
  const often = tabulate(limits.slice(0, ROWS_SHOWN), {
    Limit: 'limit',
    [`% of the ${noun}s`]: ({ share }) => Number((100 * share).toFixed(1)),
  });
  const isShard = found.scenarios.length < (found.draws ?? found.days!);
  return {
    overview: scenarioOverview(found),
    body: [
      indentedTable(`The worst ${noun}s`, worstRows(found, ROWS_SHOWN)),
      indentedTable('How often each limit binds', often, limits.length),
    ],
    hasFailed: found.capacity === null && !isShard,
  };
}

async function writeScenario(study: Case, source: ScenarioSource, flags: Flags): Promise<void> {
  const { caseOf, out } = flags;
  if (out === undefined) throw new InputError('--case-of needs --out, with a new folder or .xlsx file for the case.');
  const all = scenarioCases(varyCase(study, settingsFrom(flags)), source);
  const chosen = all.find(({ name }) => name === caseOf || name === `draw ${caseOf}`);
  if (!chosen)
    throw new InputError(
      `There is no scenario ${quote(caseOf)}. They run from ${quote(all[0].name)} to ${quote(all.at(-1)!.name)}.`,
    );
  await (
    await import('../io/case/write.js')
  ).writeCase({ ...chosen.case(), name: `${study.name}, ${chosen.name}` }, out);
  print(
    flags.json ? JSON.stringify({ scenario: chosen.name, written: out }) : `Wrote ${chosen.name} as a case in ${out}.`,
  );
}
