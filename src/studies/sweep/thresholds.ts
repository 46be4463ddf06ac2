import type { Case } from '../../case/types.js';
import { varyCase } from '../../case/vary.js';
import { highest, total } from '../../lists.js';
import { buildSystem } from '../../model/system.js';
import { settingsIn } from '../../solve/options.js';
import { travelTimeIndex } from '../../traffic/network.js';
import type { Answer, Question } from './answer.js';

/** Stands in for no limit. Trips reach their two periods long before. */
const NO_LIMIT = 100;
/** A capacity this near that with no limit counts as the same. Any nearer, and the luck of the search decides. */
const SAME_CAPACITY = 0.005;
const MOST_PROBES = 6;

/** The bracket is closed at 2% of the delay, which is half a percent of a flow. */
const precisionAt = (tti: number): number => Math.max(0.001, 0.02 * (tti - 1));

/** At a limit of 1 the day with no EVs is past it, and so is solved exactly. An allowance makes any limit feasible. */
function leastFeasibleTti(study: Case): number {
  if (study.roads.ttiAllowance !== undefined) return 1;
  const { all, emptyLevels } = buildSystem({ ...study, roads: { ...study.roads, ttiMax: 1 } }).roadLimits;
  const indices = emptyLevels.flatMap((levels) =>
    all.map(({ name, curve }, k) => (name === 'ttiMax' ? travelTimeIndex(curve, levels[k]) : 1)),
  );
  return highest([1, ...indices]);
}

/** A Newton step from a limit that binds. The capacity grows about as a flow does, with the fourth root of the delay. */
function limitToHost(vehicles: number, tti: number, { capacity, binding }: Answer): number {
  const perTti = total(binding.map(({ limit, shadowPrice }) => (limit === 'ttiMax' ? shadowPrice : 0)));
  const flowRatio = 1 + (vehicles - capacity!) / (4 * (tti - 1) * perTti);
  return flowRatio > 0 ? 1 + (tti - 1) * flowRatio ** 4 : NaN;
}

/**
 * The answer with no TTI limit, and the thresholds. Its plan holds down to its own highest index. Below that, probes
 * look for the least limit at which another plan hosts as many. No point of a sweep enters, so any range can reuse this.
 */
export async function findThresholds(
  { study, options }: Question,
  answer: (question: Question) => Promise<Answer>,
): Promise<Answer> {
  const at = (tti: number, traffic?: false): Promise<Answer> =>
    answer({ study, options: { ...options, tti, traffic } });
  const free = await at(NO_LIMIT);
  if (free.status === 'invalid') return free;
  const feasibleFrom = leastFeasibleTti(varyCase(study, settingsIn(options)));
  const isFree = free.capacity !== null && free.binding.every(({ limit }) => limit !== 'ttiMax');
  const enough = Math.floor((1 - SAME_CAPACITY) * free.capacity!);
  let [low, high] = [feasibleFrom, free.peakTti!];
  let guess = high;
  for (let count = 0; isFree && count < MOST_PROBES && high - low > precisionAt(high); count++) {
    // A probe stays clear of both ends, so that a good guess closes the bracket with the next one.
    const margin = Math.min(0.9 * precisionAt(high), (high - low) / 2);
    const tti = Number(Math.min(high - margin, Math.max(low + margin, guess)).toFixed(4));
    const probe = await at(tti);
    if (probe.capacity !== null && probe.capacity >= enough) high = Math.min(tti, probe.peakTti!);
    else low = tti;
    guess = limitToHost(enough, tti, probe);
    if (!(guess >= low - margin && guess <= high + margin)) guess = (low + high) / 2;
  }
  const withoutTraffic = await at(NO_LIMIT, false);
  const bracket = { freeFrom: isFree ? Math.max(high, feasibleFrom) : null, bindsAt: low };
  const capacities = { capacityWithoutLimit: free.capacity, capacityWithoutTraffic: withoutTraffic.capacity };
  return { ...free, thresholds: { feasibleFrom, ...bracket, ...capacities } };
}
