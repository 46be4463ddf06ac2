import type { Case, Mode, Settings } from '../case/types.js';

/** One value for each period of the day. Periods are counted from 0, in the order of `case.profiles.times`. */
export type Series = readonly number[];

/** What `solve` returns: plain, JSON-safe data. */
export interface Result {
  /** The case as it was solved, with `settings` applied and any chosen ratings written in. */
  readonly case: Case;
  readonly settings: Settings;
  /** What the user added to the model, if anything. */
  readonly constraints?: readonly Constraint[];
  readonly method: 'fast' | 'nested';
  /** Whole EV charging trips a day, or in the cycle of the periods if that is not 24 hours. */
  readonly capacity: number;
  /** Only with the option `evs`: the fleet that `plan`, `operation`, `costs` and `indices` are of. */
  readonly evs?: number;
  /** No plan hosts more than this. Null where it was not asked for, or the relaxation has no finite optimum. */
  readonly upperBound: number | null;
  /**
   * About how many EVs 1% more of every load would cost, from the dual values. Absent where the user's own rows or objective
   * decide the answer.
   */
  readonly evsPerPercentLoad?: number;
  /** Only with an objective of the user's own. `capacity` is then the N of its best plan. */
  readonly objective?: Objective;
  /** Only with the option `certify`: whether `upperBound` came within the gap that was asked for. */
  readonly certified?: boolean;
  /** The plan kept every limit in the exact replay. */
  readonly verified: boolean;
  /** Anything but `converged` means that this is the best verified plan so far. */
  readonly status: 'converged' | 'iteration-limit' | 'time-limit';
  /** What limits the capacity, the most influential first. */
  readonly binding: readonly Binding[];
  readonly costs: Costs;
  readonly indices: Indices;
  readonly plan: Plan;
  readonly operation: Operation;
  readonly warnings: readonly string[];
  /** Wall time by stage, and `total`. The only part of a result that differs between runs. */
  readonly seconds: Readonly<Record<string, number>>;
  /** The relaxation gaps at the end of `nested`. */
  readonly gaps?: Gaps;
  readonly history?: readonly NestedIteration[];
}

export type LimitKind =
  | 'substation'
  | 'voltage'
  | 'line'
  | 'transformer'
  | 'sop'
  | 'generator'
  | 'battery'
  | 'road'
  | 'trip'
  | 'network'
  | 'station'
  | 'constraint';

/**
 * A limit, by the name of the column or setting that states it. `collapse` stands in for a missing `v_min`, `rated_mva` is a
 * transformer's `max_amps` as a power, and `switch_amps` is the rating of the switch at either end of a line.
 */
export type LimitName =
  | 'p_max_mw'
  | 'p_min_mw'
  | 'q_max_mvar'
  | 'q_min_mvar'
  | 'v_min'
  | 'v_max'
  | 'collapse'
  | 'max_amps'
  | 'rated_mva'
  | 'switch_amps'
  | 'mva'
  | 'p_mw'
  | 'mw'
  | 'mwh'
  | 'ttiMax'
  | 'tti_max'
  | 'ttiAllowance'
  | 'periodMinutes'
  | 'max_kw'
  | 'chargers'
  | 'max_queue_share'
  | 'constraint';

export interface Binding {
  readonly kind: LimitKind;
  /** The id of a bus (for `substation` and `voltage`), line, SOP, generator, battery, road link or station, a trip's two nodes, or a constraint's name. */
  readonly element: string;
  readonly limit: LimitName;
  /** The limit's value, in its own unit: the index for `ttiAllowance`, and two periods for `periodMinutes`. */
  readonly bound: number;
  /** Empty for a constraint that belongs to no period, such as a budget. */
  readonly periods: readonly number[];
  /** The same periods, as times of day: `19:00`, or `19:00 day 2` in a cycle of over 24 hours. */
  readonly times: readonly string[];
  /** The dual value: the vehicles, or the user's objective, gained for each unit by which the limit is loosened, all day. */
  readonly shadowPrice: number;
}

/** One addition of the user's to the model, as plain data. Without a `role` it is a row: min ≤ Σ terms ≤ max. */
export interface Constraint {
  readonly name: string;
  /** A `variable` lies between `min` and `max`. A `sum` adds its terms to `addsTo`. The other two are objectives. */
  readonly role?: 'variable' | 'sum' | 'maximise' | 'minimise';
  readonly terms: readonly ConstraintTerm[];
  readonly min?: number;
  readonly max?: number;
  /** Of a sum or an objective. */
  readonly constant?: number;
  readonly addsTo?: Omit<ConstraintTerm, 'factor'>;
  /** Of a variable. */
  readonly integer?: boolean;
  readonly scale?: number;
  /** The rating of the case that this variable stands for. */
  readonly rates?: Pick<Binding, 'kind' | 'element' | 'limit'>;
}

export interface ConstraintTerm {
  readonly factor: number;
  readonly variable:
    | 'vehicles'
    | 'cost'
    | 'own'
    | 'stationKw'
    | 'chargersInUse'
    | 'sopMw'
    | 'sopMvar'
    | 'converterMva'
    | 'generatorMw'
    | 'generatorMvar'
    | 'batteryChargeMw'
    | 'batteryDischargeMw'
    | 'batteryMwh'
    | 'busMw'
    | 'busMvar'
    | 'substationMw'
    | 'substationMvar'
    | 'lineMw'
    | 'lineMvar'
    | 'lineLossMw'
    | 'voltageSquaredPu';
  /** Of the element. For `own`, the whole name of the user's variable. */
  readonly id?: string;
  /** Of an SOP. */
  readonly end?: 'from' | 'to';
  readonly period?: number;
}

export interface Objective {
  /** As the replay finds it. */
  readonly value: number;
  /** No plan does better. Null where it was not asked for, or nothing could be proven. */
  readonly bound: number | null;
}

/** For all periods together, in the case's currency. */
export interface Costs {
  readonly purchase: number;
  readonly loss: number;
  /** What the user added to the sum `cost`, if anything. */
  readonly own?: number;
  readonly total: number;
}

/** Means over elements and periods. A rate is a fraction, and null where nothing is rated. */
export interface Indices {
  readonly voltageDeviationPu: number;
  readonly lineLoadRate: number | null;
  readonly substationLoadRate: number | null;
}

/** Every decision. The replay needs nothing else but the case. */
export interface Plan {
  readonly vehicles: number;
  /** Departures by preferred station: the paper's q°. */
  readonly demand: readonly TripDemand[];
  /** One for each station; empty without pricing. */
  readonly prices: readonly StationPrices[];
  readonly transfers: readonly Transfer[];
  /** Equilibrium fixes link flows but not who takes which route, and a vehicle's need depends on its route. */
  readonly routes: readonly EvRoute[];
  /** For the `vehicle` balance. */
  readonly schedules: readonly VehicleSchedule[];
  /** For the `pooled` balance. */
  readonly pools: readonly PoolSchedule[];
  /** In the order of the case's tables. */
  readonly sops: readonly SopSchedule[];
  /** Only those with a reactive range have `qMvar`. */
  readonly generators: readonly { readonly id: string; readonly pMw: Series; readonly qMvar?: Series }[];
  /** Absent if the case has no battery. */
  readonly storage?: readonly BatterySchedule[];
  /** The user's own variables and chosen ratings. Absent if there are none. */
  readonly variables?: readonly { readonly name: string; readonly value: number }[];
}

/** On the grid side. */
export interface BatterySchedule {
  readonly id: string;
  /** Held at the start of the day, and again at its end. */
  readonly startMwh: number;
  readonly chargeMw: Series;
  readonly dischargeMw: Series;
}

interface OfClass {
  /** The vehicle class of these EVs. Absent in a case without classes. */
  readonly class?: string;
}

export interface TripDemand extends OfClass {
  readonly origin: string;
  readonly station: string;
  readonly mode: Mode;
  readonly vehicles: Series;
}

export interface StationPrices {
  readonly station: string;
  readonly charge: Series;
  readonly discharge: Series;
}

export interface Transfer extends OfClass {
  readonly period: number;
  readonly origin: string;
  readonly mode: Mode;
  /** The preferred station. */
  readonly from: string;
  readonly to: string;
  readonly vehicles: number;
}

export interface EvRoute extends OfClass {
  readonly period: number;
  readonly origin: string;
  /** A station's road node. */
  readonly destination: string;
  /** Positions in `case.links`. */
  readonly links: readonly number[];
  /** Of the EVs between these two nodes in this period. */
  readonly share: number;
}

/** What each vehicle of one group does, for each period of its stay. */
export interface VehicleSchedule extends OfClass {
  readonly origin: string;
  readonly station: string;
  readonly mode: Exclude<Mode, 'fixed'>;
  readonly arrivalPeriod: number;
  readonly chargeKw: readonly number[];
  readonly dischargeKw: readonly number[];
}

/** What all vehicles of one mode at one station do together. */
export interface PoolSchedule extends OfClass {
  readonly station: string;
  readonly mode: Exclude<Mode, 'fixed'>;
  /** In the batteries of the vehicles that stay over from the last period to the first. */
  readonly startKwh: number;
  readonly chargeKw: Series;
  readonly dischargeKw: Series;
}

/** Power is positive from the converter into its bus. */
export interface SopSchedule {
  readonly id: string;
  readonly fromMw: Series;
  readonly fromMvar: Series;
  readonly toMw: Series;
  readonly toMvar: Series;
}

/** The physics of a plan, from the replay. Each list but `pairs` is in the order of the case's table. */
export interface Operation {
  /** The largest relative gap of a period's traffic equilibrium. */
  readonly equilibriumGap: number;
  readonly pairs: readonly PairOperation[];
  readonly links: readonly { readonly id: string; readonly flowPerHour: Series; readonly tti: Series }[];
  /** Each travel time index that has a limit. Results of the first release lack it: their links share `ttiMax`. */
  readonly ttis?: readonly TtiOperation[];
  readonly stations: readonly StationOperation[];
  readonly buses: readonly BusOperation[];
  readonly lines: readonly LineOperation[];
  readonly substations: readonly { readonly id: string; readonly pMw: Series; readonly qMvar: Series }[];
  readonly sops: readonly { readonly id: string; readonly lossMw: Series }[];
}

export interface TtiOperation extends Pick<Binding, 'kind' | 'element'> {
  readonly tti: Series;
  /** With the allowance, if there is one. */
  readonly limit: Series;
}

/** An OD pair of road nodes that has traffic. Counts are vehicles in the period. */
export interface PairOperation extends OfClass {
  readonly kind: 'ev' | 'fuel' | 'background';
  readonly origin: string;
  readonly destination: string;
  /** Departures after transfers. */
  readonly demand: Series;
  readonly modified: Series;
  readonly residual: Series;
  readonly arrivals: Series;
  readonly minutes: Series;
  readonly km: Series;
}

export interface StationOperation {
  readonly id: string;
  readonly arrivals: Series;
  readonly fixedKw: Series;
  readonly adjustableKw: Series;
  readonly v2gChargeKw: Series;
  readonly v2gDischargeKw: Series;
  /** Charging less discharging. */
  readonly netKw: Series;
  readonly chargersInUse: Series;
  /** The share of arrivals that find every charger taken, by Erlang C. Only at a station that has a number of chargers. */
  readonly queueShare?: Series;
}

export interface BusOperation {
  readonly id: string;
  readonly voltagePu: Series;
  readonly angleDeg: Series;
  /** Load and stations, less generators and SOPs. */
  readonly netMw: Series;
  readonly netMvar: Series;
}

export interface LineOperation {
  readonly id: string;
  /** Into the line at its `from` end. */
  readonly pMw: Series;
  readonly qMvar: Series;
  /** In the series impedance. */
  readonly amps: Series;
  /** At the fuller end, referred to the `to` end, which is what `maxAmps` limits. Results of the first release lack it. */
  readonly endAmps?: Series;
  readonly lossMw: Series;
}

/** Something that a plan breaks. */
export interface Violation {
  readonly kind: LimitKind | 'demand' | 'price' | 'transfer' | 'schedule' | 'equilibrium' | 'power-flow' | 'record';
  readonly element: string;
  readonly period?: number;
  /** How far past the limit, as a fraction of it. */
  readonly excess: number;
  readonly message: string;
}

export interface Replay {
  readonly verified: boolean;
  readonly violations: readonly Violation[];
  readonly operation: Operation;
  readonly costs: Costs;
  readonly indices: Indices;
  /** The value of the user's objective, if there is one. */
  readonly objective?: number;
}

/** Fractions. */
export interface Gaps {
  /** The largest relative error of a link's time. */
  readonly envelope: number;
  /** Σ r·|l − (P² + Q²)/v| over Σ r·l. */
  readonly cone: number;
}

export interface NestedIteration {
  readonly iteration: number;
  /** What was tightened before this solve. */
  readonly layer: 'relaxation' | 'sbt' | 'itlc';
  /** N of the relaxed model. */
  readonly vehicles: number;
  readonly gaps: Gaps;
  /** The boxes of the links that are in the model, in vehicles an hour. */
  readonly boxes: readonly LinkBox[];
  readonly seconds: number;
}

export interface LinkBox {
  readonly link: string;
  readonly period: number;
  readonly minPerHour: number;
  readonly maxPerHour: number;
  readonly flowPerHour: number;
}

export interface Progress {
  /** Such as `capacity`, `prices`, `cost`, `bound` or `replay`. */
  readonly stage: string;
  readonly message: string;
  readonly vehicles?: number;
}
