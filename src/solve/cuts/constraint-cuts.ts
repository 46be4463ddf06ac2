import { valueOf } from '../../grid/branch-flow.js';
import { highest } from '../../lists.js';
import { limitOfRow, rowsToKeep } from '../../model/additions.js';
import { gridPartsOf, type GridPart } from '../../model/grid.js';
import type { LimitValue } from '../../model/limits.js';
import { limitValueOf, type LimitTag } from '../../model/model.js';
import type { ConstraintTerm } from '../../result/types.js';
import type { Problem } from '../problem.js';
import { OWN } from '../tuning.js';
import type { Cut, GridCuts } from './grid-cuts.js';
import { linearPartOf, type OwnObjective } from '../master/layout.js';
import { dot, joined, multiplied, type Entries } from '../master/sparse.js';

/** One side of a user's row, as Σ parts ≤ most. */
interface Side {
  readonly limit?: LimitTag;
  readonly most: number;

  /** The least size against which an excess is measured. */
  readonly leastScale: number;
  readonly leastTolerance: number;
  /** On the user's own variables. They do not count towards the size, since they can be anywhere before they have a row. */
  readonly own: Entries;
  readonly linear: readonly Entries[];
  readonly onGrid: readonly GridPart[];
  cuts: Cut[];
  opposite?: Side;
}

/** The user's rows. Like the grid's limits, each enters as a tangent to the exact power flow where it is broken. */
export class ConstraintCuts {
  private readonly sides: Side[] = [];

  constructor(
    { system, layout, constraints }: Problem,
    private readonly grid: GridCuts,
  ) {
    if (constraints.length === 0) return;
    const partsOnGrid = gridPartsOf(system);
    const linearParts = (terms: readonly ConstraintTerm[]): Entries[] =>
      terms.map((term) => linearPartOf(layout.model, term));
    for (const row of rowsToKeep(system, constraints)) {
      for (const [sign, bound] of [
        [-1, row.min],
        [1, row.max],
      ] as const) {
        if (bound === undefined) continue;
        const terms = row.terms.map((term) => ({ ...term, factor: sign * term.factor }));
        const side: Side = {
          limit: limitOfRow(system, row, bound),
          most: sign * bound,

          leastScale: highest([Math.abs(bound), ...terms.map(({ factor }) => 0.1 * Math.abs(factor))]) || 1,
          leastTolerance: 0,
          own: joined(linearParts(terms.filter(({ variable }) => variable === 'own'))),
          linear: linearParts(terms.filter(({ variable }) => variable !== 'own')),
          onGrid: terms.flatMap(partsOnGrid),
          cuts: [],
        };
        if (sign > 0 && row.min !== undefined) [side.opposite, this.sides.at(-1)!.opposite] = [this.sides.at(-1), side];
        this.sides.push(side);
        // The user's variables may have no other bound, so their linear rows are there from the start, and stay.
        if (side.own.indices.length === 0 || side.onGrid.length > 0) continue;
        const tangent = { terms: joined([side.own, ...side.linear]), constant: 0, isLowerBound: true };
        side.cuts.push(grid.addCut(tangent, side.most, OWN.rowGive * side.leastScale, true)!);
      }
    }
  }

  /**
   * The live cuts with their duals. Both sides of an equation can have a large dual, of which only the difference means
   * anything, so what they have in common is taken out.
   */
  get duals(): { cut: Cut; dual: number; limit?: LimitTag }[] {
    const live = ({ cuts }: Side): Cut[] => cuts.filter(({ row }) => !row.removed);
    const total = (side?: Side): number =>
      (side ? live(side) : []).reduce((sum, cut) => sum - cut.row.dual / cut.norm, 0);
    return this.sides.flatMap((side) => {
      const share = total(side) > 0 ? Math.max(0, 1 - total(side.opposite) / total(side)) : 0;
      return live(side).map((cut) => ({ cut, dual: share * cut.row.dual, limit: side.limit }));
    });
  }

  /** From now on, each of the objective's variables stays above its part of the power flow. */
  addObjective({ parts }: OwnObjective, values: Float64Array): void {
    for (const { above, ...part } of parts) {
      const sizes = { leastScale: above.values[0], leastTolerance: OWN.objectiveTolerance };
      const side = { ...sizes, most: 0, own: multiplied(above, -1), linear: [], onGrid: [part], cuts: [] };
      this.sides.push(side);
      this.cutOff(side, values, 0, true);
    }
  }

  /** Gives the number of new rows. */
  separate(values: Float64Array, tolerance: number): number {
    return this.sides.filter((side) => this.cutOff(side, values, Math.max(tolerance, side.leastTolerance))).length;
  }

  limitValues(): LimitValue[] {
    return this.duals.flatMap(({ cut, dual, limit }) => limitValueOf(limit, dual / cut.norm));
  }

  /** Adds a tangent if the side is broken, or has lost one. Gives whether it did. */
  private cutOff(side: Side, values: Float64Array, tolerance: number, isNeeded: boolean = false): boolean {
    const { grid } = this;
    side.cuts = side.cuts.filter(({ row }) => !row.removed);
    const tangents = side.onGrid.map(({ quantity, period }) => {
      const feeder = grid.feederOf(quantity);
      grid.solveAt(values, feeder, period);
      return { ...grid.tangent(quantity, feeder, period), value: valueOf(quantity, grid.flow) };
    });
    const parts = [...side.linear.map((entries) => dot(entries, values)), ...tangents.map(({ value }) => value)];
    const value = parts.reduce((a, b) => a + b, dot(side.own, values));
    const scale = parts.reduce((most, part) => Math.max(most, Math.abs(part) / 2), side.leastScale);
    const hasMoved = side.cuts.filter((cut) => grid.dropIfOverstated(cut, values, value, tolerance)).length > 0;
    const allowed = Math.max(scale, ...side.cuts.map((cut) => cut.scale)) * grid.allowedExcess(values, tolerance);
    if (value - side.most <= allowed && !hasMoved && !isNeeded) return false;
    const tangent = {
      terms: joined([side.own, ...side.linear, ...tangents.map(({ terms }) => terms)]),
      constant: tangents.reduce((sum, { constant }) => sum + constant, 0),
      isLowerBound: tangents.every(({ isLowerBound }) => isLowerBound),
    };
    const cut = grid.addCut(tangent, side.most, scale);
    if (cut) side.cuts.push(cut);
    return cut !== undefined;
  }
}
