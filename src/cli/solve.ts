import { cycleNoun, perCycle } from '../case/cycle.js';
import { describeBinding } from '../result/describe.js';
import type { Result } from '../result/types.js';
import { solve } from '../solve/solve.js';
import { assumptionLines } from '../view/assumption-lists.js';
import { loadSentence, resultCaveats } from '../view/caveats.js';
import { queuesOf } from '../view/queues.js';
import { compileLess } from './compiler.js';
import { settingsFrom, solveOptionsFrom, type SolveFlags } from './flags.js';
import { print, printError } from './print.js';
import { columns, grouped, loadWithWarnings, warn, withProgress } from './terminal.js';

const LIMITS_SHOWN = 12;

/** `evhost solve` */
export async function run(
  casePath: string,
  flags: SolveFlags & { readonly out?: string; readonly evs?: number },
): Promise<void> {
  compileLess();
  const study = await loadWithWarnings(casePath, settingsFrom(flags));
  const { out, evs } = flags;
  const saving = out === undefined ? undefined : await import('../io/results/save.js');
  await saving?.checkResultFolder(out!, study, flags.method);
  const result = await withProgress((onProgress) => solve(study, { ...solveOptionsFrom(flags), evs, onProgress }));
  result.warnings.forEach(warn);
  // The answer comes first, so that a full disk does not lose it.
  print(flags.json ? JSON.stringify(result) : summary(result));
  await saving?.saveResult(result, out!);
  if (saving) printError(`Saved in ${out}: result.json, report.html, CSV tables and MATPOWER files.`);
}

function summary(result: Result): string {
  const { case: study, capacity, evs, upperBound, binding, costs, indices, gaps, certified } = result;
  const percent = (fraction: number | null, digits = 1): string =>
    fraction === null ? 'not rated' : `${(100 * fraction).toFixed(digits)}%`;
  const above = capacity > 0 && upperBound !== null ? ` (${percent(upperBound / capacity - 1)} more)` : '';
  const counted = (count: number): string => `${grouped(count)} ${count === 1 ? 'EV' : 'EVs'} ${perCycle(study)}`;
  const hosting = `Hosting capacity: ${counted(capacity)}`;
  const verified = `  Verified by exact ${study.roads.traffic ? 'traffic equilibrium and ' : ''}AC power flow.`;
  const queues = queuesOf(result).map(({ station, chargers, overall, peak, peakTime }) => {
    return [station, grouped(chargers), percent(overall), `${percent(peak)} at ${peakTime}`];
  });
  return [
    study.description ? `${study.name}: ${study.description}` : study.name,
    '',
    ...(evs === undefined
      ? [hosting, verified]
      : [
          `A fleet of ${counted(evs)} fits.`,
          verified,
          '  The costs and indices below are those of this fleet.',
          '',
          hosting,
        ]),
    ...(upperBound === null
      ? []
      : [`  ${certified ? 'Certified: no' : 'No'} plan can host more than ${grouped(upperBound)}${above}.`]),
    ...(gaps ? [`  Relaxation gaps: envelope ${percent(gaps.envelope, 3)}, cone ${percent(gaps.cone, 3)}.`] : []),
    ...[...loadSentence(result), ...resultCaveats(result)].map((text) => `  ${text}`),
    '',
    'What limits it',
    ...binding.slice(0, LIMITS_SHOWN).map((limit) => `  ${describeBinding(limit)}.`),
    ...(binding.length > LIMITS_SHOWN ? [`  --json lists ${binding.length - LIMITS_SHOWN} more.`] : []),
    ...(queues.length > 0
      ? ['', 'Arrivals that wait for a charger', ...columns([['Station', 'Chargers', 'In all', 'At most'], ...queues])]
      : []),
    ...assumptionLines(study.assumptions),
    '',
    `Costs of the ${cycleNoun(study)} (${study.currency})`,
    ...columns([
      ['Purchase', grouped(costs.purchase)],
      ['Losses', grouped(costs.loss)],
      ['Total', grouped(costs.total)],
    ]),
    '',
    'Indices',
    ...columns([
      ['Voltage deviation', `${indices.voltageDeviationPu.toFixed(4)} p.u.`],
      ['Line load rate', percent(indices.lineLoadRate)],
      ['Substation load rate', percent(indices.substationLoadRate)],
    ]),
  ].join('\n');
}
