import { cycleNoun, perCycle } from '../case/cycle.js';
import { isTti } from './sweep-limits.js';
import type { Sweep, SweepPoint, TtiThresholds } from './sweep-types.js';
import { formatNumber } from './text.js';

/** How far a point's capacity is from that without traffic, in percent. Null outside a TTI study. */
export function changePercent({ thresholds }: Sweep, { settings, capacity }: SweepPoint): number | null {
  const own = thresholds?.find((curve) =>
    Object.keys(settings).every((name) => isTti(name) || curve.settings[name] === settings[name]),
  );
  return own?.capacityWithoutTraffic && capacity !== null ? 100 * (capacity / own.capacityWithoutTraffic - 1) : null;
}

/** The change as a column for people, in a TTI study. */
export const changeColumn = (sweep: Sweep): Record<string, (point: SweepPoint) => number | null> =>
  sweep.thresholds ? { 'Against no traffic (%)': (point) => roundedChange(sweep, point) } : {};

export function roundedChange(sweep: Sweep, point: SweepPoint): number | null {
  const change = changePercent(sweep, point);
  return change && Number(change.toFixed(1)) + 0;
}

// Each threshold is rounded away from the range between the two, so that its sentence stays true.
export const down = (tti: number): number => Math.floor(1000 * tti + 1e-6) / 1000;
export const up = (tti: number): number => Math.ceil(1000 * tti - 1e-6) / 1000;

export const describeThresholds = (sweep: Sweep): string[] =>
  sweep.thresholds?.flatMap((found) => describeCurve(sweep, found)) ?? [];

/** Whether the roads as a whole stop mattering where the TTI limit does. */
export const isLastRoadLimit = ({ allowance, otherRoadLimits }: TtiThresholds): boolean =>
  allowance === undefined && !otherRoadLimits;

function describeFloor(sweep: Sweep, { feasibleFrom, allowance, highestTti }: TtiThresholds): string {
  if (allowance !== undefined)
    return (
      `The allowance governs wherever traffic with no EVs is past or near the limit: it may get ${formatNumber(100 * allowance)}% slower, however low the TTI limit is` +
      `${highestTti === undefined ? '' : `, and indices reach ${formatNumber(highestTti, 3)}`}. To see what those roads cost, sweep the allowance: --vary roads.ttiAllowance=0:0.1:0.02.`
    );
  return down(feasibleFrom) > 1
    ? `Below a TTI limit of ${down(feasibleFrom)} nothing is feasible: the ${cycleNoun(sweep)} with no EVs reaches that index.`
    : `The ${cycleNoun(sweep)} with no EVs rules out no TTI limit.`;
}

function describeCurve(sweep: Sweep, found: TtiThresholds): string[] {
  const { settings, feasibleFrom, freeFrom, bindsAt, capacityWithoutLimit, capacityWithoutTraffic, otherRoadLimits } =
    found;
  const effect = isLastRoadLimit(found) ? 'the roads stop mattering' : 'raising it further changes little';
  const sentences = [
    describeFloor(sweep, found),
    freeFrom !== null &&
      `From a TTI limit of ${up(freeFrom)} up ${effect}: the case hosts within 0.5% of the ${formatNumber(capacityWithoutLimit!)} EVs ${perCycle(sweep)} that it does with no limit` +
        (bindsAt > feasibleFrom ? `. At ${down(bindsAt)} the search finds fewer.` : '.'),
    otherRoadLimits === true && 'Other limits on the roads still bind there.',
    capacityWithoutTraffic !== null && `Without traffic the case hosts ${formatNumber(capacityWithoutTraffic)}.`,
  ].filter((sentence) => sentence !== false);
  const [other] = Object.entries(settings);
  return other ? [`With ${other.join(' = ')}: ${sentences.join(' ')}`] : sentences;
}
