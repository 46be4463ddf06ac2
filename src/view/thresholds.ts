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

export function describeThresholds(found: TtiThresholds): string[] {
  const { settings, feasibleFrom, freeFrom, bindsAt, capacityWithoutLimit, capacityWithoutTraffic } = found;
  const sentences = [
    down(feasibleFrom) > 1
      ? `Below a TTI limit of ${down(feasibleFrom)} nothing is feasible: the day with no EVs reaches that index.`
      : 'The day with no EVs rules out no TTI limit.',
    freeFrom !== null &&
      `From a TTI limit of ${up(freeFrom)} up the roads stop mattering: the case hosts within 0.5% of the ${formatNumber(capacityWithoutLimit!)} EVs a day that it does with no limit` +
        (bindsAt > feasibleFrom ? `. At ${down(bindsAt)} the search finds fewer.` : '.'),
    capacityWithoutTraffic !== null && `Without traffic the case hosts ${formatNumber(capacityWithoutTraffic)}.`,
  ].filter((sentence) => sentence !== false);
  const [other] = Object.entries(settings);
  return other ? [`With ${other.join(' = ')}: ${sentences.join(' ')}`] : sentences;
}
