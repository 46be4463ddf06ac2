import { SolverError } from '../../errors.js';
import { highest, total } from '../../lists.js';
import { LinearProgram } from '../../lp/program.js';
import { loadSolver } from '../../lp/runtime.js';
import { roundedDown, spentOn, type Sizes } from './build.js';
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

const valueAt = ({ value, sizes, slopes }: Tangent, other: Sizes): number =>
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
  const lp = new LinearProgram(await loadSolver(), { mip_rel_gap: 1e-5 });
  try {
    const choices = new Choices(lp, sites, outlook.budget);
    const vehicles = addPromise(choices, outlook);
    for (const sizing of outlook.tooSmall) choices.goBeyond(sizing, outlook.isBold ? STRIDE.bold : STRIDE.fine);
    const { values, bound } = lp.branchAndBound(MOST_SECONDS);
    if (!values && bound < Infinity)
      throw new SolverError('The integer programme that chooses among the candidates failed.');
    return values && { sizes: choices.sizesIn(values), promise: values[vehicles] };
  } finally {
    lp.dispose();
  }
}

/** The objective, and the column of the EVs, which lies under the tangents of each scenario that counts. */
function addPromise(choices: Choices, { scenarios, spareWeight, isBold, target }: Outlook): number {
  const { lp, sites } = choices;
  const nothing = sites.map(() => 0);
  const extreme = (plane: Tangent, sign: 1 | -1): number =>
    valueAt(
      plane,
      sites.map(({ max }, k) => (sign * plane.slopes[k] > 0 ? max : 0)),
    );
  const planes = scenarios.map(({ tangents }) => tangents.map((tangent) => raised(tangent, tangents)));
  const ofCapacity = planes.flat().filter(({ of }) => of === 'capacity');
  const most = highest([target ?? 1, ...ofCapacity.map((plane) => extreme(plane, 1))]);
  const vehicles = lp.addColumn({ lower: target ?? -Infinity, upper: most, cost: target === undefined ? -1 : 0 });
  const thrift = (isBold ? -THRIFT : THRIFT) * highest([1, ...ofCapacity.map(({ value }) => value)]);
  for (const [column, cost] of choices.costs) lp.setCost(column, (target === undefined ? thrift : 1000) * cost);

  const spared = scenarios.map(({ weight }): Terms => (weight <= spareWeight ? [[choices.binary(), weight]] : []));
  choices.row(-Infinity, spareWeight, spared.flat());
  for (const [j, own] of planes.entries()) {
    for (const plane of own) {
      const [least, top, below]: [number, number, Terms] =
        plane.of === 'capacity' ? [0, most, [[vehicles, -1]]] : [LEAST_MARGIN, 1, []];
      const lifted: Terms = spared[j].map(([column]) => [column, top - extreme(plane, -1)]);
      choices.row(least - valueAt(plane, nothing), Infinity, [...choices.inSizes(plane.slopes), ...below, ...lifted]);
    }
  }
  return vehicles;
}

/** The choices within a budget, as columns of a programme. A site's column counts its steps, or else the part of its `max`. */
class Choices {
  /** As parts of the most that can be spent. */
  readonly costs: Terms;
  private readonly mostSpent: number;
  private readonly counts: readonly number[];
  private readonly amounts: readonly number[];
  private readonly built: Map<number, number> = new Map();
  private readonly flags: Map<string, number> = new Map();

  constructor(
    readonly lp: LinearProgram,
    readonly sites: readonly Site[],
    budget: number,
  ) {
    this.mostSpent = Math.min(budget, total(sites.map((site) => spentOn(site, site.max)))) || 1;
    this.counts = sites.map(({ step, max }) => (step ? Math.round(max / step) : 1));
    this.amounts = sites.map(({ step }, k) => lp.addColumn({ upper: this.counts[k], integer: step !== undefined }));
    for (const [k, { fixedCost }] of sites.entries()) {
      if (fixedCost === 0) continue;
      this.built.set(k, this.binary());
      this.row(-Infinity, 0, [
        [this.amounts[k], 1],
        [this.built.get(k)!, -this.counts[k]],
      ]);
    }
    const fixed: Terms = [...this.built].map(([k, column]) => [column, sites[k].fixedCost / this.mostSpent]);
    this.costs = [...this.inSizes(sites.map(({ cost }) => cost / this.mostSpent)), ...fixed];
    this.row(-Infinity, budget / this.mostSpent, this.costs);
  }

  binary(): number {
    return this.lp.addColumn({ upper: 1, integer: true });
  }

  row(lower: number, upper: number, terms: Terms): void {
    this.lp.addRow(lower, upper, {
      indices: terms.map(([column]) => column),
      values: terms.map(([, factor]) => factor),
    });
  }

  /** The sum of the sizes times these factors. */
  inSizes(factors: readonly number[]): Terms {
    return this.sites.map(({ step, max }, k) => [this.amounts[k], factors[k] * (step ?? max)]);
  }

  /** Requires a size that was held to be larger, or more money for those that were free. */
  goBeyond({ sizes, free, money }: Sizing, stride: number): void {
    const { sites, amounts, counts, mostSpent } = this;
    const ways = sites.flatMap(({ kind, step, max }, k) => {
      if (free.includes(k) || max === 0) return [];
      const [count, by] = step ? [Math.round(sizes[k] / step), 1] : [sizes[k] / max, stride];
      // A wider road may draw traffic to a full one, so a narrower one may host more.
      const narrower = kind === 'road' && count >= by ? [this.flag([[amounts[k], -1]], by - count, -counts[k])] : [];
      return count + by <= counts[k] ? [...narrower, this.flag([[amounts[k], 1]], count + by)] : narrower;
    });
    const pooled = this.inSizes(sites.map(({ cost }, k) => (free.includes(k) ? cost / mostSpent : 0)));
    if (free.length > 0) ways.push(this.flag(pooled, money / mostSpent + stride));
    this.row(
      1,
      Infinity,
      ways.map((column) => [column, 1]),
    );
  }

  sizesIn(values: Float64Array): Sizes {
    return this.sites.map(({ step, max }, k) => {
      const amount = this.built.has(k) && values[this.built.get(k)!] < 0.5 ? 0 : values[this.amounts[k]];
      if (amount < 1e-7) return 0;
      return step ? inSteps(Math.round(amount), step) : Math.min(max, roundedDown(amount * max));
    });
  }

  /** A column that can be 1 only if the terms reach `least`. They are never below `floor`. */
  private flag(terms: Terms, least: number, floor: number = 0): number {
    const key = JSON.stringify([terms, least]);
    if (!this.flags.has(key)) {
      this.flags.set(key, this.binary());
      this.row(floor, Infinity, [...terms, [this.flags.get(key)!, floor - least]]);
    }
    return this.flags.get(key)!;
  }
}
