import { periodNames } from '../case/cycle.js';
import type { Case } from '../case/types.js';
import { InputError } from '../errors.js';
import type { Constraint, Costs, Indices, Operation, Plan, Replay, Series } from '../result/types.js';
import { replayCharging } from './charging.js';
import { Additions } from './constraints.js';
import { replayDemand } from './demand.js';
import { checkEntries } from './entries.js';
import { Findings } from './findings.js';
import { replayGrid } from './grid.js';
import { RouteFinder } from './routes.js';
import { replayTraffic } from './traffic.js';

/**
 * Plays a plan through exact traffic equilibrium and exact AC power flow, and lists what it breaks, worst first.
 * It reads the case itself and restates every rule, so that no mistake of a solver can repeat here.
 */
export function replay(study: Case, plan: Plan, constraints: readonly Constraint[] = []): Replay {
  if (!(plan.vehicles >= 0 && plan.vehicles < Infinity)) {
    throw new InputError(`A plan's number of vehicles must be at least 0, not ${plan.vehicles}.`);
  }
  const findings = new Findings(periodNames(study));
  const finder = new RouteFinder(study);
  const additions = new Additions(study, plan, constraints);
  checkEntries(study, plan, constraints, findings);
  const traffic = replayTraffic(study, finder, plan, replayDemand(study, finder, plan, findings), findings);
  const stations = replayCharging(study, plan, traffic.arriving, additions, findings);
  additions.known.stations = stations;
  const operation = { ...traffic.operation, stations, ...replayGrid(study, plan, stations, additions, findings) };
  const costs = costsOf(study, operation, additions);
  Object.assign(additions.known, operation, { costs });
  additions.check(findings);
  const { objective } = additions;
  return {
    verified: findings.violations.length === 0,
    violations: findings.violations.sort((a, b) => b.excess - a.excess),
    operation,
    costs,
    indices: indicesOf(study, operation),
    ...(objective !== undefined && { objective }),
  };
}

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

/** The paper's total adds the loss cost to a purchase that already includes the losses (Tables 1 and 3). */
function costsOf(
  { profiles, periodMinutes, buses: stated }: Case,
  { substations, lines, sops, buses }: Operation,
  additions: Additions,
): Costs {
  const kwhPerMw = (1000 * periodMinutes) / 60;
  const priced = (mw: Series): number =>
    sum(mw.map((value, period) => value * kwhPerMw * profiles.series.tariff[period]));
  const purchase = sum(substations.map(({ pMw }) => priced(pMw)));
  const iron = buses.map(({ voltagePu }, k) => ({
    lossMw: voltagePu.map((pu) => (stated[k].shuntLossMw ?? 0) * pu ** 2),
  }));
  const loss = sum([...lines, ...sops, ...iron].map(({ lossMw }) => priced(lossMw)));
  const own = additions.addedTo('cost').map(({ amount }) => amount);
  return { purchase, loss, ...(own.length > 0 && { own: sum(own) }), total: purchase + loss + sum(own) };
}

export function indicesOf(study: Case, { buses, lines, substations }: Operation): Indices {
  const mean = (values: number[]): number | null => (values.length > 0 ? sum(values) / values.length : null);
  const rates = (values: Series, rating?: number): number[] => (rating ? values.map((value) => value / rating) : []);
  return {
    voltageDeviationPu: mean(buses.flatMap(({ voltagePu }) => voltagePu.map((voltage) => Math.abs(voltage - 1))))!,
    lineLoadRate: mean(lines.flatMap(({ amps, endAmps = amps }, line) => rates(endAmps, study.lines[line].maxAmps))),
    substationLoadRate: mean(substations.flatMap(({ pMw }, feeder) => rates(pMw, study.substations[feeder].pMaxMw))),
  };
}
