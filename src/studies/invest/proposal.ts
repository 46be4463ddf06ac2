import { SolverError } from '../../errors.js';
import { highest, total } from '../../lists.js';
import { LinearProgram } from '../../lp/program.js';
import { loadSolver } from '../../lp/runtime.js';
import { roundedDown, type Sizes } from './build.js';
import { inSteps, type Site } from './candidates.js';
import type { Sizing } from './sizing.js';
import type { Tangent } from './tasks.js';

/** The choice to try next: an integer programme over the sizes, in which the capacity lies under every tangent. */
export interface Outlook {
  /** For each scenario that has been solved. */
  readonly scenarios: readonly { readonly weight: number; readonly tangents: readonly Tangent[] }[];
  /** The weight of the scenarios that may fall short. */
  readonly spareWeight: number;
  /** Choices that host too few, as then do all smaller ones. A proposal must go beyond each in some way. */
  readonly tooSmall: readonly Sizing[];
  /** Goes far beyond them, and of equal choices takes the dearest, since that rules out the most if it fails. */
  readonly isBold: boolean;
  readonly budget: number;
  /** If given, the cheapest choice that promises this many. Otherwise the one that promises most. */
  readonly target?: number;
}

export interface Proposal {
  readonly sizes: Sizes;
  readonly promise: number;
}

type Terms = readonly (readonly [column: number, factor: number])[];

/** A choice on the very edge of feasibility could fall off it by rounding. */
const LEAST_MARGIN = 2e-4;
/** Of two choices that promise the same, the cheaper is better: the whole budget is worth this part of the EVs. */
const THRIFT = 2e-4;
/** How far a size with no step goes beyond one that is too small: a part of its `max`, or of the budget. */
const STRIDE = { fine: 1e-4, bold: 0.1 };
/** Far more than dozens of candidates take. With hundreds, the best choice by then will do. */
const MOST_SECONDS = 20;

export const valueAt = ({ value, sizes, slopes }: Tangent, other: Sizes): number =>
  value + total(slopes.map((slope, k) => slope * (other[k] - sizes[k])));

/** The capacity is only near concave, so each tangent is raised until no solved choice lies above it. */
function raised(tangent: Tangent, all: readonly Tangent[]): Tangent {
  const solved = all.filter(({ of }) => of === 'capacity');
  const wanted = (other: Tangent): number => (tangent.of === 'capacity' ? other.value : LEAST_MARGIN);
  return {
    ...tangent,
    value: tangent.value + highest([0, ...solved.map((other) => wanted(other) - valueAt(tangent, other.sizes))]),
  };
}

/** Nothing if no choice is left. */
export async function propose(sites: readonly Site[], outlook: Outlook): Promise<Proposal | undefined> {
  const { scenarios, spareWeight, tooSmall, isBold, budget, target } = outlook;
  const stride = isBold ? STRIDE.bold : STRIDE.fine;
  const lp = new LinearProgram(await loadSolver(), { mip_rel_gap: 1e-5 });
  try {
    const row = (lower: number, upper: number, terms: Terms): number =>
      lp.addRow(lower, upper, { indices: terms.map(([column]) => column), values: terms.map(([, factor]) => factor) });
    const binary = (): number => lp.addColumn({ upper: 1, integer: true });
    // A column counts steps, or else the part of the `max`.
    const units = sites.map(({ step, max }) => step ?? max);
    const counts = sites.map(({ step, max }) => (step ? Math.round(max / step) : 1));
    const amounts = sites.map(({ step }, k) => lp.addColumn({ upper: counts[k], integer: step !== undefined }));
    const built = sites.map(({ fixedCost }) => (fixedCost > 0 ? binary() : undefined));
    built.forEach(
      (column, k) =>
        column === undefined ||
        row(-Infinity, 0, [
          [amounts[k], 1],
          [column, -counts[k]],
        ]),
    );
    const inSizes = (factors: readonly number[]): Terms => factors.map((factor, k) => [amounts[k], factor * units[k]]);
    const costs: Terms = [
      ...inSizes(sites.map(({ cost }) => cost)),
      ...built.flatMap((column, k): Terms => (column === undefined ? [] : [[column, sites[k].fixedCost]])),
    ];
    const dearest = Math.min(budget, total(sites.map(({ cost, fixedCost, max }) => fixedCost + cost * max))) || 1;
    row(
      -Infinity,
      budget / dearest,
      costs.map(([column, cost]) => [column, cost / dearest]),
    );

    const extreme = (tangent: Tangent, sign: 1 | -1): number =>
      valueAt(
        tangent,
        sites.map(({ max }, k) => (sign * tangent.slopes[k] > 0 ? max : 0)),
      );
    const planes = scenarios.map(({ tangents }) => tangents.map((tangent) => raised(tangent, tangents)));
    const ofCapacity = planes.flat().filter(({ of }) => of === 'capacity');
    const most = highest([target ?? 1, ...ofCapacity.map((plane) => extreme(plane, 1))]);
    const vehicles = lp.addColumn({ lower: target ?? -Infinity, upper: most, cost: target === undefined ? -1 : 0 });
    const perCost =
      (target === undefined
        ? (isBold ? -THRIFT : THRIFT) * highest([1, ...ofCapacity.map(({ value }) => value)])
        : 1000) / dearest;
    for (const [column, cost] of costs) lp.setCost(column, perCost * cost);

    const spared = scenarios.map(({ weight }) => (weight <= spareWeight ? binary() : undefined));
    row(
      -Infinity,
      spareWeight,
      spared.flatMap((column, j): Terms => (column === undefined ? [] : [[column, scenarios[j].weight]])),
    );
    for (const [j, own] of planes.entries()) {
      for (const plane of own) {
        const [isCapacity, atZero] = [
          plane.of === 'capacity',
          valueAt(
            plane,
            sites.map(() => 0),
          ),
        ];
        const lifted: Terms =
          spared[j] === undefined ? [] : [[spared[j], (isCapacity ? most : 1) - extreme(plane, -1)]];
        const margin = isCapacity ? 0 : LEAST_MARGIN;
        row(margin - atZero, Infinity, [
          ...inSizes(plane.slopes),
          ...(isCapacity ? [[vehicles, -1] as const] : []),
          ...lifted,
        ]);
      }
    }

    const flags = new Map<string, number>();
    /** A column that can be 1 only if the terms reach `least`. They are never below `floor`. */
    const flag = (terms: Terms, least: number, floor: number = 0): number => {
      const key = JSON.stringify([terms, least]);
      if (!flags.has(key)) row(floor, Infinity, [...terms, [flags.set(key, binary()).get(key)!, floor - least]]);
      return flags.get(key)!;
    };
    for (const { sizes, free, money } of tooSmall) {
      const ways = sites.flatMap(({ kind, step, max }, k) => {
        if (free.includes(k) || max === 0) return [];
        const [count, by] = step ? [Math.round(sizes[k] / step), 1] : [sizes[k] / max, stride];
        // A wider road may draw traffic to a full one, so a narrower one may host more.
        const narrower = kind === 'road' && count >= by ? [flag([[amounts[k], -1]], by - count, -counts[k])] : [];
        return count + by <= counts[k] ? [...narrower, flag([[amounts[k], 1]], count + by)] : narrower;
      });
      const pooled = inSizes(sites.map(({ cost }, k) => (free.includes(k) ? cost / dearest : 0)));
      if (free.length > 0) ways.push(flag(pooled, money / dearest + stride));
      row(
        1,
        Infinity,
        ways.map((column) => [column, 1]),
      );
    }

    const { values, bound } = lp.branchAndBound(MOST_SECONDS);
    if (!values && bound < Infinity)
      throw new SolverError('The integer programme that chooses among the candidates failed.');
    if (!values) return undefined;
    const sizes = sites.map(({ step, max }, k) => {
      const amount = built[k] === undefined || values[built[k]] > 0.5 ? values[amounts[k]] : 0;
      return step
        ? inSteps(Math.round(amount), step) + 0
        : amount < 1e-7
          ? 0
          : Math.min(max, roundedDown(amount * max));
    });
    return { sizes, promise: values[vehicles] };
  } finally {
    lp.dispose();
  }
}
