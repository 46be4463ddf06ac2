import { DESCENT } from '../tuning.js';
import type { Column, Master, Method, Penalty, Row } from './master.js';
import { dot } from './sparse.js';

/** Columns whose values keep their sum. Those that make up N keep their part of it. */
interface Mix {
  readonly row: Row;
  readonly members: number[];
  /** Those in use, and the cheapest when all were last priced. */
  open: number[];
}

/** Stands for the part of a mix that is left unused. */
const NONE = -1;

/**
 * Moves the master towards its solution by the method of multipliers. Each row becomes a quadratic penalty round its last
 * dual, of this `stiffness`. `scale` is the column of N. Weight moves between two columns of a mix at a time, and the penalties' slopes are the new
 * duals. Rows may stay a little broken, but these duals do not swing as those of the simplex method do, so column generation
 * needs few rounds, and each costs only some passes over the coefficients.
 */
export const descent = (scale: Column, stiffness: () => number): Method => ({
  isExact: false,
  leastGain: DESCENT.leastGain,
  solve(master) {
    const state = new Descent(master, scale, stiffness());
    for (let pass = 0; pass < DESCENT.passes; pass++) {
      if (pass > 0 && pass % DESCENT.passesPerUpdate === 0) state.updateDuals();
      state.pass(pass);
    }
    state.finish();
    return true;
  },
});

class Descent {
  private readonly columns: readonly Column[];
  private readonly rows: readonly Row[];
  private readonly mixes: Mix[];
  /** The columns outside all mixes, and those that grow with the scale. */
  private readonly plain: number[] = [];
  private readonly growing: number[] = [];
  private readonly starts: Int32Array;
  private readonly rowAt: Int32Array;
  private readonly factorAt: Float64Array;
  /** By column. */
  private readonly x: Float64Array;
  private readonly costs: Float64Array;
  /** By row: its bounds, its last dual over the stiffness, its level plus that shift, and how far that is out of bounds. */
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private readonly shift: Float64Array;
  private readonly level: Float64Array;
  private readonly over: Float64Array;
  private readonly direction: Float64Array;
  private readonly scale: number;

  constructor(
    master: Master,
    scale: Column,
    private readonly stiffness: number,
  ) {
    const { columns, rows: all } = master.live();
    const mixes = new Map<Row, Mix>();
    columns.forEach(({ mix: row, upper }, column) => {
      if (row && !mixes.has(row)) mixes.set(row, { row, members: row.lower < row.upper ? [NONE] : [], open: [] });
      if (row) mixes.get(row)!.members.push(column);
      else if (columns[column] !== scale) this.plain.push(column);
      if (row ? row.upper === 0 : upper === Infinity || columns[column] === scale) this.growing.push(column);
    });
    const rows = (this.rows = all.filter((row) => !mixes.has(row)));
    [this.columns, this.mixes, this.scale] = [columns, [...mixes.values()], columns.indexOf(scale)];
    const weights = rows.map(({ penalty }) => penalty.weight);
    ({ starts: this.starts, rows: this.rowAt, factors: this.factorAt } = master.matrix(rows, columns, weights));
    // Costs are divided by the stiffness, so that the penalties need no factor.
    this.costs = new Float64Array(columns.map(({ entries }) => dot(entries, master.costs) / stiffness));
    this.lower = new Float64Array(rows.map(({ lower }, row) => lower * weights[row]));
    this.upper = new Float64Array(rows.map(({ upper }, row) => upper * weights[row]));
    this.shift = new Float64Array(rows.map(({ dual }, row) => -dual / stiffness / weights[row]));
    this.level = this.shift.slice();
    [this.over, this.direction] = [0, 1].map(() => new Float64Array(rows.length));
    this.x = new Float64Array(columns.length);
    this.start();
  }

  pass(count: number): void {
    const { mixes, plain, columns, x } = this;
    // A stride spreads the mixes of one period, which would undo each other's steps, over the pass.
    for (let k = 0; k < mixes.length; k++)
      this.exchange(mixes[(k * 7919 + count * 31) % mixes.length], count % DESCENT.passesPerPricing === 0);
    for (let k = 0; k < DESCENT.sweeps * plain.length; k++) {
      const column = plain[k % plain.length];
      const best = x[column] - this.slope(column) / this.curvature(column, NONE);
      this.move(column, Math.min(columns[column].upper, Math.max(columns[column].lower, best)) - x[column]);
    }
    this.rescale();
  }

  updateDuals(): void {
    const { over, shift, level } = this;
    for (let row = 0; row < over.length; row++) level[row] += over[row] - shift[row];
    shift.set(over);
    this.settle();
    this.rescale();
  }

  finish(): void {
    const { x, over, stiffness } = this;
    this.columns.forEach((column, index) => (column.value = x[index]));
    this.rows.forEach((row, index) => {
      const dual = -stiffness * over[index] * row.penalty.weight;
      adapt(row.penalty, (dual - row.dual) / row.penalty.weight ** 2, dual !== 0);
      row.dual = dual;
    });
    for (const { row, members } of this.mixes)
      row.dual = stiffness * members.reduce((least, column) => Math.min(least, this.slope(column)), Infinity);
  }

  /** From the last values, with each mix brought to its sum. */
  private start(): void {
    const { columns, scale } = this;
    const values = columns.map(({ value, lower, upper }) => Math.min(upper, Math.max(lower, value)));
    values[scale] ||= columns[scale].upper;
    for (const { row, members } of this.mixes) {
      const [wanted, own] = [row.upper || values[scale], members.filter((column) => column !== NONE)];
      const total = own.reduce((sum, column) => sum + values[column], 0);
      if (members[0] === NONE && total <= wanted) continue;
      if (total > 0) for (const column of own) values[column] *= wanted / total;
      else values[own[0]] = wanted;
    }
    values.forEach((value, column) => value !== 0 && this.move(column, value));
    this.settle();
    this.rescale();
  }

  /** Moves weight from the dearest column in use to the cheapest. */
  private exchange(mix: Mix, pricesAll: boolean): void {
    const { x } = this;
    const members = pricesAll ? mix.members : mix.open;
    if (members.length < 2) return;
    let unused = mix.row.upper || x[this.scale];
    let to = NONE;
    let from = NONE;
    let least = Infinity;
    let most = -Infinity;
    // Backwards, so that `NONE` comes last, when what is unused is known.
    for (let k = members.length - 1; k >= 0; k--) {
      const column = members[k];
      const slope = this.slope(column);
      const weight = column === NONE ? unused - 1e-12 : x[column];
      if (column !== NONE) unused -= weight;
      if (slope < least) {
        least = slope;
        to = column;
      }
      if (weight > 0 && slope > most) {
        most = slope;
        from = column;
      }
    }
    if (pricesAll) mix.open = members.filter((column) => column === NONE || column === to || x[column] > 0);
    if (most <= least) return;
    const step = Math.min(from === NONE ? unused : x[from], (most - least) / this.curvature(to, from));
    this.move(to, step);
    this.move(from, -step);
  }

  /** Grows or shrinks N, and all that goes with it. */
  private rescale(): void {
    const { x, starts, rowAt, factorAt, direction, level, over, shift } = this;
    let slope = 0;
    let curvature = 1e-30;
    for (let row = 0; row < level.length; row++) direction[row] = level[row] - shift[row];
    for (let column = 0, next = 0; column < x.length; column++) {
      if (column === this.growing[next]) {
        slope += this.costs[column] * x[column];
        next++;
      } else if (x[column] !== 0)
        for (let k = starts[column]; k < starts[column + 1]; k++) direction[rowAt[k]] -= factorAt[k] * x[column];
    }
    for (let row = 0; row < level.length; row++) {
      slope += direction[row] * over[row];
      curvature += direction[row] ** 2 * (over[row] === 0 ? DESCENT.slackCurvature : 1);
    }
    const step = Math.min(this.columns[this.scale].upper / x[this.scale] - 1, 0.5, Math.max(-0.5, -slope / curvature));
    for (const column of this.growing) x[column] *= 1 + step;
    for (let row = 0; row < level.length; row++) level[row] += step * direction[row];
    direction.fill(0);
    this.settle();
  }

  private settle(): void {
    const { level, over, lower, upper } = this;
    for (let row = 0; row < level.length; row++)
      over[row] = level[row] - Math.min(upper[row], Math.max(lower[row], level[row]));
  }

  private move(column: number, step: number): void {
    if (column === NONE) return;
    const { starts, rowAt, factorAt, level, over, lower, upper } = this;
    this.x[column] += step;
    for (let k = starts[column], end = starts[column + 1]; k < end; k++) {
      const row = rowAt[k];
      const now = (level[row] += step * factorAt[k]);
      over[row] = now > upper[row] ? now - upper[row] : now < lower[row] ? now - lower[row] : 0;
    }
  }

  private slope(column: number): number {
    if (column === NONE) return 0;
    const { starts, rowAt, factorAt, over } = this;
    let slope = this.costs[column];
    for (let k = starts[column], end = starts[column + 1]; k < end; k++) slope += factorAt[k] * over[rowAt[k]];
    return slope;
  }

  /** Along one column less another. A slack row counts in part, since the step may reach it. */
  private curvature(to: number, from: number): number {
    if (to === NONE) return this.curvature(from, NONE);
    const { starts, rowAt, factorAt, over, direction } = this;
    const slack = DESCENT.slackCurvature;
    let curvature = 0;
    for (let k = starts[to], end = starts[to + 1]; k < end; k++) {
      direction[rowAt[k]] = factorAt[k];
      curvature += factorAt[k] * factorAt[k] * (over[rowAt[k]] === 0 ? slack : 1);
    }
    if (from !== NONE) {
      for (let k = starts[from], end = starts[from + 1]; k < end; k++)
        curvature += factorAt[k] * (factorAt[k] - 2 * direction[rowAt[k]]) * (over[rowAt[k]] === 0 ? slack : 1);
    }
    for (let k = starts[to], end = starts[to + 1]; k < end; k++) direction[rowAt[k]] = 0;
    return Math.max(curvature, 1e-30);
  }
}

/** A row that stays broken gets a heavier weight, and one whose dual swings a lighter one. */
function adapt(penalty: Penalty, violation: number, isActive: boolean): void {
  const { stubborn, heavier, lighter, heaviest } = DESCENT.weights;
  const ratio = penalty.violation === 0 ? 0 : violation / penalty.violation;
  if (ratio > stubborn && isActive) penalty.weight = Math.min(penalty.weight * heavier, heaviest * penalty.least);
  else if (ratio < 0) penalty.weight = Math.max(penalty.weight * lighter, penalty.least);
  penalty.violation = violation;
}
