import { MINUTES_A_DAY } from '../../case/clock.js';
import { sortedKeys } from '../../case/fields.js';
import type { StoreLayout } from '../../host.js';
import { VERSION } from '../../version.js';
import type { Sweep } from '../../view/sweep-types.js';
import { tableCsv } from '../../view/tables/format.js';
import { sweepRows } from '../../view/tables/sweep-rows.js';
import type { Answer, Question } from './answer.js';

/** An earlier release was wrong about these cases, so they are told apart from its points, and solved again. */
function revisionsFor({ study, options }: Question): string[] {
  const hasUnequalEnds = study.lines.some(
    ({ maxAmps, tap = 1, chargingSiemens }) => maxAmps && (tap !== 1 || chargingSiemens),
  );
  const balance = options.balance ?? options.set?.['fleet.balance'] ?? study.fleet.balance;
  const poolsSwitches = balance === 'pooled' && study.pricing && options.pricing !== false;
  const hasRepeatedTimes = study.periodMinutes * study.profiles.times.length > MINUTES_A_DAY;
  const revisions = {
    'ratings at both ends': hasUnequalEnds,
    'pooled switches': poolsSwitches,
    'repeated times': hasRepeatedTimes,
  };
  return Object.entries(revisions).flatMap(([name, applies]) => (applies ? name : []));
}

/** The identity names the points' files, so any change to it makes saved sweeps start again. */
export function sweepLayout(shared: Question): StoreLayout {
  // Neither changes an answer, and cases of earlier releases have neither.
  const study = { ...shared.study, ties: undefined, assumptions: undefined };
  return {
    kind: 'sweep',
    identity: JSON.stringify([VERSION, { ...shared, study }, ...revisionsFor(shared)], sortedKeys),
    parts: ['points', 'thresholds'],
    summaryFiles: ['sweep.json', 'sweep.csv', 'report.html'],
  };
}

/** Earlier releases saved a failed search as a capacity of 0. */
export const isSavedFailure = ({ capacity, status }: Answer): boolean => capacity === 0 && status === 'iteration-limit';

export async function sweepSummary(sweep: Sweep): Promise<string[]> {
  const { reportHtml } = await import('../../view/report/report.js');
  const json = `${JSON.stringify({ format: 1, evhost: VERSION, ...sweep }, null, 2)}\n`;
  return [json, tableCsv(sweepRows(sweep)), reportHtml(sweep)];
}
