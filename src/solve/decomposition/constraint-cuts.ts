import { valueOf, type Quantity } from '../../grid/branch-flow.js';
import { scaled } from '../../grid/quantities.js';
import { times } from '../../lp/algebra.js';
import { periodOf, variableOf } from '../../model/constraints.js';
import { namedQuantities } from '../../model/grid.js';
import type { Limit, LimitValue } from '../../model/limits.js';
import { limitValueOf } from '../../model/model.js';
import type { Problem } from '../problem.js';
import type { Cut, GridCuts } from './grid-cuts.js';
import { dot, type Entries } from './sparse.js';

/** One side of a user's constraint, as Σ terms ≤ most. A term is linear in the master, or a quantity of the grid. */
interface Side {
  readonly limit: Limit;
  readonly most: number;
  readonly leastScale: number;
  readonly linear: readonly Entries[];
  readonly onGrid: readonly { readonly quantity: Quantity; readonly period: number }[];
  cuts: Cut[];
}

/** The user's constraints. Like the grid's limits, each enters as a tangent to the exact power flow where it is broken. */
export class ConstraintCuts {
  private readonly sides: Side[];

  constructor(
    { system, layout, constraints }: Problem,
    private readonly grid: GridCuts,
  ) {
    const quantities = constraints.length > 0 ? namedQuantities(system) : {};
    this.sides = constraints.flatMap((constraint) =>
      [constraint.min, constraint.max].flatMap((bound, side): Side[] => {
        if (bound === undefined) return [];
        const [{ name, terms }, sign] = [constraint, 2 * side - 1];
        const limit = {
          kind: 'constraint',
          element: name,
          limit: 'constraint',
          bound,
          period: periodOf(constraint),
        } as const;
        const linear = terms
          .filter(({ variable }) => !quantities[variable])
          .map((term) => layout.model.flatten(times(sign * term.factor, variableOf(system, term))));
        const onGrid = terms.flatMap(({ variable, id, period, factor }) => {
          const quantity = quantities[variable]?.get(id!);
          return quantity && factor !== 0 ? { quantity: scaled(quantity, sign * factor), period: period! } : [];
        });
        const leastScale =
          terms.reduce((most, { factor }) => Math.max(most, 0.1 * Math.abs(factor)), Math.abs(bound)) || 1;
        return [{ limit, most: sign * bound, leastScale, linear, onGrid, cuts: [] }];
      }),
    );
  }

  get live(): Cut[] {
    return this.sides.flatMap(({ cuts }) => cuts.filter(({ row }) => !row.removed));
  }

  /** Gives the number of new rows. */
  separate(values: Float64Array, tolerance: number): number {
    let added = 0;
    for (const side of this.sides) {
      side.cuts = side.cuts.filter(({ row }) => !row.removed);
      const tangents = side.onGrid.map(({ quantity, period }) => {
        const feeder = this.grid.feederOf(quantity);
        this.grid.solveAt(values, feeder, period);
        return { ...this.grid.tangent(quantity, feeder, period), value: valueOf(quantity, this.grid.flow) };
      });
      const parts = [...side.linear.map((entries) => dot(entries, values)), ...tangents.map(({ value }) => value)];
      const value = parts.reduce((a, b) => a + b, 0);
      const scale = parts.reduce((most, part) => Math.max(most, Math.abs(part) / 2), side.leastScale);
      const hasMoved = side.cuts.filter((cut) => this.grid.dropIfOverstated(cut, values, value, tolerance)).length > 0;
      const allowed =
        Math.max(scale, ...side.cuts.map((cut) => cut.scale)) * this.grid.allowedExcess(values, tolerance);
      if (value - side.most <= allowed && !hasMoved) continue;
      const all = [...side.linear, ...tangents.map(({ terms }) => terms)];
      const tangent = {
        terms: { indices: all.flatMap(({ indices }) => indices), values: all.flatMap((entries) => entries.values) },
        constant: tangents.reduce((sum, { constant }) => sum + constant, 0),
        isLowerBound: tangents.every(({ isLowerBound }) => isLowerBound),
      };
      const cut = this.grid.addCut(tangent, side.most, scale);
      if (cut) added += Math.sign(side.cuts.push(cut));
    }
    return added;
  }

  limitValues(): LimitValue[] {
    return this.sides.flatMap(({ limit, cuts }) =>
      cuts.flatMap(({ row, norm }) => (row.removed ? [] : limitValueOf(limit, row.dual / norm))),
    );
  }
}
