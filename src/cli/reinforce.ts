import { perCycle } from '../case/cycle.js';
import { openStore } from '../io/store.js';
import { solve } from '../solve/solve.js';
import { checkReinforceOptions, reinforce } from '../studies/reinforce/reinforce.js';
import { describeJointLift, describeSplit, reinforcementRows, splitRows } from '../studies/reinforce/rows.js';
import { REINFORCEMENT_LAYOUT } from '../studies/reinforce/folder.js';
import type { Reinforcement } from '../studies/reinforce/types.js';
import { assumptionLines } from '../view/assumption-lists.js';
import { resultCaveats } from '../view/caveats.js';
import { tableText } from '../view/tables/format.js';
import { rowsOfObjects } from '../view/tables/rows.js';
import { settingsFrom, type SolveFlags } from './flags.js';
import { print, printError } from './print.js';
import { printStudy, savedIn, type StudyFlags } from './study.js';
import { grouped, loadWithWarnings, warn, withProgress } from './terminal.js';

interface ReinforceFlags extends SolveFlags, StudyFlags {
  readonly maxLimits?: number;
  readonly totalSopMva?: number;
  readonly sopSplit?: boolean;
}

/** `evhost reinforce` */
export async function run(casePath: string, flags: ReinforceFlags): Promise<void> {
  const { out, workers, maxLimits, totalSopMva, sopSplit } = flags;
  const options = { out, workers, maxLimits, totalSopMva, sopSplit };
  const study = await loadWithWarnings(casePath, settingsFrom(flags));
  checkReinforceOptions(study, options);
  // A file that is in the way should not cost the first solve.
  if (out !== undefined) await openStore(out, REINFORCEMENT_LAYOUT);
  const solving = { ...settingsFrom(flags), upperBound: out !== undefined };
  const result = await withProgress((onProgress) => solve(study, { ...solving, onProgress }));
  result.warnings.forEach(warn);
  await printStudy(
    (onProgress) => reinforce(result, { ...options, onProgress }),
    (found) => print(flags.json ? JSON.stringify(found) : summary(found, resultCaveats(result))),
  );
  if (out !== undefined) printError(savedIn(options, 'reinforcement.json, .csv and .html')!);
}

function summary(found: Reinforcement, caveats: readonly string[]): string {
  const { caseName, description, capacity, baseline, together, sopSplit } = found;
  const table = (rows: readonly object[], columns?: string[]): string =>
    tableText(rowsOfObjects(rows, columns)).replace(/^/gm, '  ');
  return [
    description ? `${caseName}: ${description}` : caseName,
    '',
    `Hosting capacity: ${grouped(capacity)} EVs ${perCycle(found)}`,
    ...caveats.map((text) => `  ${text}`),
    ...(baseline === capacity ? [] : [`  Gains count from ${grouped(baseline)}, which a second search reaches.`]),
    '',
    'EVs gained by loosening one limit, and by a re-solve at one step',
    table(reinforcementRows(found), ['limit', 'present', 'evs_per_unit', 'unit', 'step', 'gain_evs']),
    ...(together.length > 0 ? ['', 'Lift together', ...together.map((group) => `  ${describeJointLift(group)}.`)] : []),
    ...(sopSplit ? ['', `${describeSplit(found)}.`, table(splitRows(found))] : []),
    ...assumptionLines(found.assumptions),
  ].join('\n');
}
