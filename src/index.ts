/**
 * Everything that `import { … } from 'evhost'` gives. It keeps working in later releases.
 * @module evhost
 */

// Cases
export { defineCase, type CaseInput, type CaseOptions } from './case/define.js';
export type { Given } from './case/input.js';
export { LIMITS } from './case/limits.js';
export { checkCase, loadCase, type LoadOptions } from './case/load.js';
export { parseMatpower, readMatpower } from './case/matpower/index.js';
export { parseTntpNetwork, parseTntpTrips, readTntpNetwork, readTntpTrips } from './case/tntp.js';
export * from './case/types.js';
export { varyCase } from './case/vary.js';
export { writeCase } from './case/write.js';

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

// Capacity
export { describeBinding } from './result/describe.js';
export type { ModelVariable, NestedModel, Period } from './solve/nested/constraints.js';
export type { NestedOptions } from './solve/nested/options.js';
export { coneSlack, envelopeAt, tightenBox, type Box, type ConePoint } from './solve/nested/relaxations.js';
export { startNested, type NestedSteps } from './solve/nested/steps.js';
export { replay } from './verify/replay.js';
export type * from './result/types.js';
export type { RunOptions } from './solve/run.js';
export type { FastOptions } from './solve/fast/solve.js';
export { solve, type SolveOptions } from './solve/solve.js';

// Studies
export { reinforce, type ReinforceOptions } from './studies/reinforce/reinforce.js';
export { reinforcementRows } from './studies/reinforce/rows.js';
export type * from './studies/reinforce/types.js';
export { reproduce, type PaperFigure, type ReproduceOptions, type Reproduction } from './studies/reproduce.js';
export { loadResult } from './studies/saved/load.js';
export { saveResult } from './studies/saved/save.js';
export { verifyResult, type Verification } from './studies/saved/verify.js';
export type { SolvedPoint, SolvedSweep } from './studies/sweep/answer.js';
export type { SweepAxes, SweepRange } from './studies/sweep/axes.js';
export { sweep, type SweepOptions } from './studies/sweep/sweep.js';

// Tables, figures and display
export * from './view/index.js';

export { InfeasibleError, InputError, SolverError, type BrokenLimit, type Problem } from './errors.js';
