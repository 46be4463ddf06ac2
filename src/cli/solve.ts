import { cycleNoun, perCycle } from '../case/cycle.js';
import { describeBinding } from '../result/describe.js';
import type { Result } from '../result/types.js';
import { solve } from '../solve/solve.js';
import { assumptionLines } from '../view/assumption-lists.js';
import { resultCaveats } from '../view/caveats.js';
import { compileLess } from './compiler.js';
import { settingsFrom, solveOptionsFrom, type SolveFlags } from './flags.js';
import { print, printError } from './print.js';
import { columns, grouped, loadWithWarnings, warn, withProgress } from './terminal.js';

const LIMITS_SHOWN = 12;

/** `evhost solve` */
export async function run(casePath: string, flags: SolveFlags & { readonly out?: string }): Promise<void> {
  compileLess();
  const study = await loadWithWarnings(casePath, settingsFrom(flags));
  const { out } = flags;
  const saving = out === undefined ? undefined : await import('../io/results/save.js');
  await saving?.checkResultFolder(out!, study, flags.method);
  const result = await withProgress((onProgress) => solve(study, { ...solveOptionsFrom(flags), onProgress }));
  result.warnings.forEach(warn);
  // The answer comes first, so that a full disk does not lose it.
  print(flags.json ? JSON.stringify(result) : summary(result));
  await saving?.saveResult(result, out!);
  if (saving) printError(`Saved in ${out}: result.json, report.html, CSV tables and MATPOWER files.`);
}

function summary(result: Result): string {
  const { case: study, capacity, upperBound, binding, costs, indices, gaps, certified } = result;
  const percent = (fraction: number | null, digits = 1): string =>
    fraction === null ? 'not rated' : `${(100 * fraction).toFixed(digits)}%`;
  const above = capacity > 0 && upperBound !== null ? ` (${percent(upperBound / capacity - 1)} more)` : '';
  return [
    study.description ? `${study.name}: ${study.description}` : study.name,
    '',
    `Hosting capacity: ${grouped(capacity)} ${capacity === 1 ? 'EV' : 'EVs'} ${perCycle(study)}`,
    `  Verified by exact ${study.roads.traffic ? 'traffic equilibrium and ' : ''}AC power flow.`,
    ...(upperBound === null
      ? []
      : [`  ${certified ? 'Certified: no' : 'No'} plan can host more than ${grouped(upperBound)}${above}.`]),
    ...(gaps ? [`  Relaxation gaps: envelope ${percent(gaps.envelope, 3)}, cone ${percent(gaps.cone, 3)}.`] : []),
    ...resultCaveats(result).map((text) => `  ${text}`),
    '',
    'What limits it',
    ...binding.slice(0, LIMITS_SHOWN).map((limit) => `  ${describeBinding(limit)}.`),
    ...(binding.length > LIMITS_SHOWN ? [`  --json lists ${binding.length - LIMITS_SHOWN} more.`] : []),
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
