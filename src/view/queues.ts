import { periodNames } from '../case/cycle.js';
import { highest, total } from '../lists.js';
import type { Result } from '../result/types.js';

/** From this share of arrivals waiting, a reader must be told that nothing limits it. */
const LONG_QUEUE = 0.5;

/** The shares of a station's arrivals that find every charger taken. */
export interface Queue {
  readonly station: string;
  readonly chargers: number;
  readonly overall: number;
  readonly peak: number;
  readonly peakTime: string;
}

/** One for each station that has a number of chargers. */
export function queuesOf({ case: study, operation }: Result): Queue[] {
  return operation.stations.flatMap(({ id, arrivals, queueShare }, k) => {
    if (!queueShare) return [];
    const peak = highest(queueShare);
    return {
      station: id,
      chargers: study.stations[k].chargers!,
      overall: total(arrivals.map((count, t) => count * queueShare[t])) / (total(arrivals) || 1),
      peak,
      peakTime: periodNames(study)[queueShare.indexOf(peak)],
    };
  });
}

export function queueCaveat(result: Result): string[] {
  const free = new Set(
    result.case.stations.flatMap(({ id, maxQueueShare }) => (maxQueueShare === undefined ? id : [])),
  );
  const [worst] = queuesOf(result)
    .filter(({ station, peak }) => free.has(station) && peak >= LONG_QUEUE)
    .sort((a, b) => b.peak - a.peak);
  if (!worst) return [];
  return [
    `At ${worst.peakTime}, ${Math.round(100 * worst.peak)}% of the arrivals at station ${worst.station} would wait for a charger. ` +
      'To limit that, give the station a max_queue_share.',
  ];
}
