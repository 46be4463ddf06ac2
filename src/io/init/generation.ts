import { listed } from '../../case/checks/topology.js';
import { OTHER_GENERATION, sourceOf, type Source } from '../../formats/generator-types.js';
import type { GridFile } from '../../formats/grid-file.js';
import { plainName, rounded } from '../../case/spelling.js';
import type { Assumption } from '../../case/types.js';
import { groupBy, total } from '../../lists.js';
import { assumed, changed, DAY } from './defaults.js';

const allDay = (factor: number): number[] => DAY.pv.map(() => factor);

const SOURCES: Record<Source | 'unknown', { hourly: readonly number[]; fate: string }> = {
  solar: { hourly: DAY.pv, fate: 'Solar generation follows a clear day, up to its power in the file' },
  wind: { hourly: allDay(0), fate: 'There is no wind, so wind generation gives nothing' },
  firm: {
    hourly: allDay(1),
    fate: 'Generation that does not depend on the weather can give its power in the file at any time',
  },
  unknown: {
    hourly: allDay(0),
    fate: 'Generation whose source the file does not name is not counted on, and gives nothing',
  },
};

/** An hourly series for each type of generator, by the name that makes those generators follow it. */
export function generationOf({ generatorTypes }: GridFile): {
  series: Map<string, readonly number[]>;
  assumptions: Assumption[];
} {
  const byType = groupBy(generatorTypes, ([, type]) => (sourceOf(type) ? plainName(type) : ''));
  const found = { series: new Map<string, readonly number[]>(), assumptions: [] as Assumption[] };
  for (const own of byType.values()) {
    const [[, type]] = own;
    const source = sourceOf(type) ?? 'unknown';
    const name = source === 'unknown' ? OTHER_GENERATION : type.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '_');
    const { hourly, fate } = SOURCES[source];
    const mw = total(own.map(([{ pMw }]) => pMw));
    const buses = [...new Set(own.map(([{ bus }]) => bus))];
    const isLeftOut = hourly.every((factor) => factor === 0);
    const text = `${fate}: ${rounded(mw)} MW at ${buses.length > 1 ? 'buses' : 'bus'} ${listed(buses)} (${name} in the profiles${isLeftOut ? '; 1 there counts it in full' : ''}).`;
    found.series.set(name, hourly);
    if (mw > 0) found.assumptions.push((isLeftOut ? changed : assumed)(text, `profiles.${name}`));
  }
  return found;
}
