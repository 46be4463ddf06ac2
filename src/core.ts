// The exports that run anywhere. `index.ts` adds those that need Node.

// Cases
export { defineCase, type CaseInput, type CaseOptions } from './case/define.js';
export type { Cycle } from './case/cycle.js';
export type { Given } from './case/input.js';
export { LIMITS } from './case/limits.js';
export { parseDays, type Day, type DaysOptions, type LongSeries } from './formats/dated/days.js';
export { parseMatpower } from './formats/matpower/index.js';
export { parsePandapower } from './formats/pandapower/index.js';
export { parseTntpNetwork, parseTntpTrips } from './formats/tntp/index.js';
export { MODES } from './case/types.js';
export type {
  Assumption,
  BackgroundTrip,
  Balance,
  Battery,
  Bus,
  Case,
  EvTrip,
  Fleet,
  FuelTrip,
  Generator,
  GridData,
  GridSettings,
  Line,
  Mode,
  Pricing,
  Profiles,
  RoadData,
  RoadLink,
  RoadNode,
  RoadSettings,
  Settings,
  Sop,
  Station,
  Substation,
  Tie,
  TntpScales,
  VehicleClass,
} from './case/types.js';
export { varyCase } from './case/vary.js';
export { warningsOf } from './case/warnings.js';

// Grid
export { powerFlow, type PowerFlow, type PowerFlowOptions } from './grid/power-flow.js';
export type { BusState, LineState } from './grid/state.js';
export type { SopPoint } from './grid/sop.js';

// Traffic
export { assignDay } from './traffic/assign-day.js';
export type { AssignDayOptions, DayAssignment, DayLink, DayPair, DayTrip } from './traffic/assign-day.js';
export { assign } from './traffic/assign.js';
export type { AssignedLink, AssignedPair, AssignedRoute, Assignment, AssignOptions, Trip } from './traffic/assign.js';
export { flowLimitPerHour, linkMinutes, travelTimeIndex, type CostWeights } from './traffic/network.js';
export type { TripEnds } from './traffic/trips.js';

// Fleet
export { arrivalSoc, chargingSchedule, needKwh, rangeKm } from './fleet/charging.js';
export type { ChargingRequest, ChargingSchedule } from './fleet/charging.js';
export { satisfaction, stationOffers, type StationOffer } from './fleet/choice.js';
export { originalDemand } from './fleet/demand.js';

// The model
export { linear, type Expression, type Operand } from './lp/algebra.js';
export { addCharging } from './model/charging.js';
export type { Constraints } from './model/constraints.js';
export type { ModelVariable, NestedModel } from './model/own-model.js';
export type { Period } from './model/places.js';
export type { RatingColumns } from './model/ratings.js';
export { addDemand } from './model/demand.js';
export { addDevices } from './model/devices.js';
export { addGrid } from './model/grid.js';
export type { Model, VariableOptions } from './model/model.js';
export { coneSlack, envelopeAt, tightenBox, type Box, type ConePoint } from './model/relaxations.js';
export { addSops } from './model/sops.js';
export { addTraffic } from './model/traffic.js';

// The paper's algorithm
export type { CapacityModel, Point } from './solve/nested/capacity-model.js';
export { completePlan } from './solve/nested/complete-plan.js';
export { addCurrentCuts, boxesAreTight, tightenBoxes } from './solve/nested/layers.js';
export type { NestedOptions } from './solve/nested/options.js';
export type { Solution } from './solve/nested/point.js';
export { createModel, solveRelaxation } from './solve/nested/relaxation.js';

// Capacity
export { describeBinding } from './result/describe.js';
export type {
  BatterySchedule,
  Binding,
  BusOperation,
  Constraint,
  ConstraintTerm,
  Costs,
  EvRoute,
  Gaps,
  Indices,
  LimitKind,
  LimitName,
  LineOperation,
  LinkBox,
  NestedIteration,
  Objective,
  Operation,
  PairOperation,
  Plan,
  PoolSchedule,
  Progress,
  Replay,
  Result,
  Series,
  SopSchedule,
  StationOperation,
  StationPrices,
  Transfer,
  TripDemand,
  TtiOperation,
  VehicleSchedule,
  Violation,
} from './result/types.js';
export type { FastOptions, SolveOptions } from './solve/options.js';
export type { RunOptions } from './solve/run.js';
export { solve } from './solve/solve.js';
export { replay } from './verify/replay.js';

// Studies
export { reinforce, type ReinforceOptions } from './studies/reinforce/reinforce.js';
export { reinforcementRows } from './studies/reinforce/rows.js';
export type { JointLift, Lift, MarginalValue, Reinforcement, SopSplit } from './studies/reinforce/types.js';
export { verifyResult, type Verification } from './studies/saved/verify.js';
export { scenarioCases, type ScenarioSource } from './studies/scenarios/make.js';
export { scenarios, type ScenarioOptions } from './studies/scenarios/scenarios.js';
export type { Distribution, ScenarioOutcome, ScenarioStudy } from './view/scenarios/types.js';
export { sensitivity, type SensitivityOptions } from './studies/sensitivity/sensitivity.js';
export type { FactorMove, Sensitivity, SensitivityFactor } from './view/sensitivity/types.js';
export { hostingMap, type HostingMapOptions } from './studies/map/map.js';
export type { BusCapacity, HostingMap } from './view/hosting-map/types.js';
export { outages, type OutageOptions } from './studies/outages/outages.js';
export type { CutOff, Outage, OutageStudy, Restoration } from './view/outages/types.js';
export { invest, type InvestOptions } from './studies/invest/invest.js';
export type { CandidateInput } from './studies/invest/candidates.js';
export type { Built, Candidate, CurvePoint, Investment } from './view/invest/types.js';
export type { CapacityOutcome } from './view/study-types.js';
export type { StudyOptions } from './studies/runner/options.js';
export type { SolvedPoint, SolvedSweep } from './studies/sweep/answer.js';
export type { SweepAxes, SweepRange } from './studies/sweep/axes.js';
export { sweep, type SweepOptions } from './studies/sweep/sweep.js';

// Tables and figures
export type { Chart, ChartSeries } from './view/figures/chart.js';
export type { Figure, FigureOptions } from './view/figures/figure.js';
export { figures } from './view/figures/index.js';
export type { BusValues } from './view/map/bus-colours.js';
export type { MapOptions } from './view/map/map.js';
export { reportHtml, type ReportOptions } from './view/report/report.js';
export type { Sweep, SweepPoint, TtiThresholds } from './view/sweep-types.js';
export type { CaseTableName } from './view/tables/case-rows.js';
export { toDanfo } from './view/tables/danfo.js';
export type { Results } from './view/tables/comparison.js';
export { compare, formatTable, tables, type Table, type TableFormat } from './view/tables/index.js';

// Errors
export { InfeasibleError, InputError, SolverError, type BrokenLimit, type Problem } from './errors.js';

// Older ways
export { startNested, type NestedSteps } from './solve/nested/steps.js';
