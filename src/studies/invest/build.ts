import { defineCase } from '../../case/define.js';
import type { Case } from '../../case/types.js';
import { total } from '../../lists.js';
import { inSteps, type Site } from './candidates.js';

/** One size for each site. */
export type Sizes = readonly number[];

/** Lines and roads change the physics. The other kinds only loosen a rating, and so can be variables of a solve. */
export const isRating = ({ kind }: Site): boolean => kind !== 'line' && kind !== 'road';

export const spentOn = ({ cost, fixedCost }: Site, size: number): number => (size > 0 ? fixedCost + cost * size : 0);

export const costOf = (sites: readonly Site[], sizes: Sizes): number =>
  Number(total(sites.map((site, k) => spentOn(site, sizes[k]))).toPrecision(12));

/** To five digits, which is more than a solve can tell apart. */
export function roundedDown(size: number): number {
  if (size <= 0) return 0;
  const unit = 10 ** (Math.floor(Math.log10(size)) - 4);
  return inSteps(Math.floor(size / unit + 1e-9), unit);
}

/** The case with these sizes built. New rows follow those that are there, in the order of the sites. */
export function reinforced(study: Case, sites: readonly Site[], sizes: Sizes): Case {
  const built = sites.map((site, k) => ({ ...site, size: sizes[k] })).filter(({ size }) => size > 0);
  const of = (kind: Site['kind']): typeof built => built.filter((site) => site.kind === kind);
  const plus = (value: number | undefined, kind: Site['kind'], id: string): number => {
    const added = of(kind).flatMap(({ elements, size }) => (elements.includes(id) ? size : []));
    return added.length > 0 ? Number((value! + total(added)).toPrecision(12)) : value!;
  };
  const newSops = of('sop').filter(({ elements }) => elements.length === 0);
  const circuits = of('line').flatMap(({ elements, size }) =>
    new Array(size).fill(study.lines.find(({ id }) => id === elements[0])),
  );
  return defineCase({
    ...study,
    sops: [
      ...study.sops.map((sop) => ({ ...sop, mva: plus(sop.mva, 'sop', sop.id) })),
      ...newSops.map(({ at, to, size }) => ({ from: at, to: to!, mva: size })),
    ],
    storage: [
      ...(study.storage ?? []),
      ...of('battery').map(({ at, size, hours }) => ({ bus: at, mwh: size, mw: size / hours })),
    ],
    substations: study.substations.map((row) => ({ ...row, pMaxMw: plus(row.pMaxMw, 'substation', row.bus) })),
    lines: [...study.lines, ...circuits],
    stations: study.stations.map((row) => ({ ...row, chargers: plus(row.chargers, 'chargers', row.id) })),
    links: study.links.map((row) => ({ ...row, capacityPerHour: plus(row.capacityPerHour, 'road', row.id) })),
  });
}
