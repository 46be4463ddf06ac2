import type { Case } from '../case/types.js';
import { InputError } from '../errors.js';
import { sum } from '../fleet/demand.js';
import type { Costs, Indices, Operation, Plan, Replay, Series } from '../result/types.js';
import { buildSystem, type System } from '../solve/system.js';
import { replayCharging } from './charging.js';
import { replayDemand } from './demand.js';
import { Findings } from './findings.js';
import { replayGrid } from './grid.js';
import { replayTraffic } from './traffic.js';

/**
 * Plays a plan through exact traffic equilibrium and exact AC power flow, and lists what it breaks, worst first.
 * It uses nothing of the optimiser.
 */
export function replay(study: Case, plan: Plan): Replay {
  return replayOn(buildSystem(study), plan);
}

export function replayOn(system: System, plan: Plan): Replay {
  if (!(plan.vehicles >= 0 && plan.vehicles < Infinity)) {
    throw new InputError(`A plan's number of vehicles must be at least 0, not ${plan.vehicles}.`);
  }
  const findings = new Findings(system.case.profiles.times);
  const streams = replayDemand(system, plan, findings);
  const traffic = replayTraffic(system, plan, streams, findings);
  const stations = replayCharging(system, plan, streams, traffic.flows, findings);
  const operation = { ...traffic.operation, stations, ...replayGrid(system, plan, stations, findings) };
  return {
    verified: findings.violations.length === 0,
    violations: findings.violations.sort((a, b) => b.excess - a.excess),
    operation,
    costs: costsOf(system, operation),
    indices: indicesOf(system.case, operation),
  };
}

/** The paper's total adds the loss cost to a purchase that already includes the losses (Tables 1 and 3). */
function costsOf({ case: study, periodHours }: System, { substations, lines, sops }: Operation): Costs {
  const { tariff } = study.profiles.series;
  const priced = (mw: Series): number => sum(mw.map((value, period) => value * 1000 * periodHours * tariff[period]));
  const purchase = sum(substations.map(({ pMw }) => priced(pMw)));
  const loss = sum([...lines, ...sops].map(({ lossMw }) => priced(lossMw)));
  return { purchase, loss, total: purchase + loss };
}

function indicesOf(study: Case, { buses, lines, substations }: Operation): Indices {
  const mean = (values: number[]): number | null => (values.length > 0 ? sum(values) / values.length : null);
  const rates = (values: Series, rating?: number): number[] => (rating ? values.map((value) => value / rating) : []);
  return {
    voltageDeviationPu: mean(buses.flatMap(({ voltagePu }) => voltagePu.map((voltage) => Math.abs(voltage - 1))))!,
    lineLoadRate: mean(lines.flatMap(({ amps }, line) => rates(amps, study.lines[line].maxAmps))),
    substationLoadRate: mean(substations.flatMap(({ pMw }, feeder) => rates(pMw, study.substations[feeder].pMaxMw))),
  };
}
