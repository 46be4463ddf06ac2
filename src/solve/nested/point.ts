import { InputError } from '../../errors.js';
import type { BranchFlow } from '../../grid/branch-flow.js';
import type { Operand } from '../../lp/algebra.js';
import type { LpSolution } from '../../lp/program.js';
import type { RelaxedModel } from '../../model/approximation.js';
import { demandBand } from '../../model/demand.js';
import { flowVariable } from '../../model/grid.js';
import type { LimitValue } from '../../model/limits.js';
import { limitValueOf, THOUSAND } from '../../model/model.js';
import { coneSlack } from '../../model/relaxations.js';
import type { System } from '../../model/system.js';
import type { Binding, Gaps, LinkBox } from '../../result/types.js';
import { gatherBinding } from '../binding.js';
import { partsOf, preferredPattern, type Pattern } from '../pattern.js';
import { anchorAt, type Anchor } from './anchor.js';

/** A solution of a model. It is a relaxed one: only `completePlan` makes it a plan that has passed the replay. */
export class Solution<M extends RelaxedModel> {
  /** N. A model in which nothing limits it stops at 10⁸. */
  readonly vehicles: number;
  readonly objective: number;
  /** How far the relaxations are from the exact equations. */
  readonly gaps: Gaps;
  /** @internal By period; empty without the grid. */
  readonly flows: readonly BranchFlow[];
  private readonly rowIndex: Map<string, number>;
  private exact?: Anchor;

  /** @internal The solver's objective, times `unit`, is the model's. */
  constructor(
    readonly model: M,
    private readonly solution: LpSolution,
    private readonly unit: number,
    /** @internal */
    readonly seconds: number,
  ) {
    const { system } = model;
    this.rowIndex = new Map([...model.rows.keys()].map((name, index) => [name, index]));
    this.vehicles = Math.max(0, this.value(model.vehicles));
    this.objective = this.value(model.objective.expression);
    const hasGrid = model.variables.has(flowVariable(system, 'v', 0, 0).name);
    this.flows = (hasGrid ? system.times : []).map((_, period) => {
      const [p, q, v, l] = (['p', 'q', 'v', 'l'] as const).map((name) =>
        Float64Array.from(system.case.buses, (_, bus) => this.value(flowVariable(system, name, bus, period))),
      );
      return { p, q, v, l };
    });
    this.gaps = { envelope: this.envelopeGap(), cone: coneGap(system, this.flows) };
  }

  /** Of a variable, a sum or a formula, or of the one with this name. */
  value(of: string | Operand): number {
    const { indices, values, constant } = this.model.flatten(typeof of === 'string' ? { name: of } : of);
    return indices.reduce((sum, index, k) => sum + values[k] * this.solution.columnValues[index], constant);
  }

  /** The change of the objective for each unit by which the right side of a row, or the bound that holds a variable, rises. */
  dual(name: string): number {
    const [row, variable] = [this.rowIndex.get(name), this.model.variables.get(name)];
    if (row !== undefined) return this.unit * this.solution.rowDuals[row] + 0;
    if (variable) return (this.unit * this.solution.reducedCosts[variable.index]) / (variable.scale ?? 1) + 0;
    throw new InputError(`${this.model.format(name).split(' = ')[0]} is a sum, which has no dual value.`);
  }

  /** @internal By how much the objective improves for each unit of a variable that its bound holds, whatever the sense. */
  gain(name: string): number {
    return -this.model.objective.sense * this.dual(name);
  }

  /** The limits of the case that have a dual value, the most influential first. */
  get binding(): Binding[] {
    return gatherBinding(this.model.system, this.limits);
  }

  /** @internal Their dual values, by period. */
  get limits(): LimitValue[] {
    const { rows, variables } = this.model;
    const values = [
      ...[...rows.values()].flatMap(({ name, limit }) =>
        limit ? limitValueOf(limit, this.dual(name) / THOUSAND) : [],
      ),
      ...[...variables.values()].flatMap(({ name, atMin, atMax }) => {
        const dual = atMin || atMax ? this.dual(name) : 0;
        return limitValueOf(dual * this.unit > 0 ? atMin : atMax, dual / THOUSAND);
      }),
    ];
    return values.filter(({ shadowPrice }) => shadowPrice > 1e-6);
  }

  /** The box and the flow of each link that the model holds. */
  get boxes(): LinkBox[] {
    const { links, system, approximation } = this.model;
    return links.map(({ link, period, load }) => {
      const [{ id, capacityPerHour: capacity }, { min, max }] = [
        system.roads.links[link],
        approximation.boxes[period][link],
      ];
      const maxPerHour = Math.min(max * capacity, system.roadLimits.maxFlowPerHour[period][link]);
      return {
        link: id,
        period,
        minPerHour: min * capacity,
        maxPerHour,
        flowPerHour: Math.max(0, this.value(load)) * capacity,
      };
    });
  }

  /** How many of these EVs the roads carry at their exact equilibrium. */
  get carriedVehicles(): number {
    return this.anchor.vehicles;
  }

  /** @internal */
  get anchor(): Anchor {
    return (this.exact ??= anchorAt(this.model.system, this.pattern(), this.vehicles));
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return { vehicles: this.vehicles, objective: this.objective, gaps: this.gaps };
  }

  /** Who goes where, as parts of N, with the solver's rounding taken out. */
  private pattern(): Pattern {
    const { system, departures } = this.model;
    const [stations, usual] = [system.case.stations.length, preferredPattern(system)];
    if (this.vehicles < 1e-3 || departures.length === 0) return usual;
    const pattern = usual.map(() => new Float64Array(system.trips.length * stations));
    for (const { choice, period, vehicles } of departures) {
      const count = this.value(vehicles);
      if (count > 1e-6) pattern[period][choice] = count / this.vehicles;
    }
    pattern.forEach((parts, period) =>
      system.trips.forEach((trip, index) => {
        const own = parts.subarray(index * stations, (index + 1) * stations);
        const [found, [least, most]] = [own.reduce((a, b) => a + b), demandBand(system.case.fleet, trip.parts[period])];
        const allowed = Math.min(Math.max(found, least), most);
        if (found === 0) own[trip.station] = allowed;
        else own.forEach((part, to) => (own[to] = (part * allowed) / found));
      }),
    );
    return pattern.map(partsOf);
  }

  /** The largest relative error of a link's time. */
  private envelopeGap(): number {
    return this.model.links.reduce((most, { link, load, powered }) => {
      const { b, power } = this.model.system.roads.links[link];
      const exact = Math.max(0, this.value(load)) ** power;
      return Math.max(most, (b * Math.abs(this.value(powered) - exact)) / (1 + b * exact));
    }, 0);
  }
}

/** The squared voltage at the start of the branch into a bus. */
export const sendingVoltage = ({ grid }: System, { v }: BranchFlow, bus: number): number =>
  v[grid.parent[bus]] / grid.parentTapSquared[bus];

/** (P² + Q²)/v of the branch into a bus. */
export function impliedCurrent(system: System, flow: BranchFlow, bus: number): number {
  return -coneSlack({ p: flow.p[bus], q: flow.q[bus], l: 0, v: Math.max(sendingVoltage(system, flow, bus), 1e-6) });
}

/** Σ r·|l − (P² + Q²)/v| over Σ r·l. */
function coneGap(system: System, flows: readonly BranchFlow[]): number {
  let [error, loss] = [0, 0];
  for (const flow of flows) {
    system.grid.r.forEach((r, bus) => {
      if (r === 0) return;
      error += r * Math.abs(flow.l[bus] - impliedCurrent(system, flow, bus));
      loss += r * flow.l[bus];
    });
  }
  return error < 1e-9 ? 0 : error / Math.max(loss, 1e-9);
}
