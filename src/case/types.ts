/**
 * A case is plain, frozen, JSON-safe data: the settings of `case.json` beside the tables.
 * Ids are labels. A limit that is absent is no limit.
 */
export interface Case extends GridData, Omit<RoadData, 'weights'> {
  readonly format: 1;
  readonly name: string;
  readonly description: string;
  readonly currency: string;
  readonly periodMinutes: number;
  readonly roads: RoadSettings;
  readonly fleet: Fleet;
  /** Without pricing nobody switches station. */
  readonly pricing?: Pricing;
  /** Absent: all vehicles are as `fleet` says. */
  readonly vehicles?: readonly VehicleClass[];
  readonly stations: readonly Station[];
  readonly evTrips: readonly EvTrip[];
  readonly fuelTrips: readonly FuelTrip[];
  readonly background: readonly BackgroundTrip[];
  readonly profiles: Profiles;
  /** What the case rests on that its author did not state. Absent if nothing does. */
  readonly assumptions?: readonly Assumption[];
}

/** A statement about some values of a case. It leaves the case as soon as one of them is replaced. */
export interface Assumption {
  readonly text: string;
  /** The values, with spaces between them: settings such as `fleet.chargerKw`, or parts of tables such as `profiles.load`. */
  readonly about: string;
  /** Of those values as they were assumed. Absent: the statement stays until it is deleted. */
  readonly checksum?: string;
  /** Whether it replaces something that the user's own files say, and does not only fill a gap. */
  readonly isChange?: boolean;
}

/** The electrical part of a case, which is also what a MATPOWER or pandapower file gives. */
export interface GridData {
  readonly grid: GridSettings;
  readonly buses: readonly Bus[];
  readonly lines: readonly Line[];
  /** Lines that are normally open, and so carry nothing. Absent if there is none. */
  readonly ties?: readonly Tie[];
  readonly substations: readonly Substation[];
  readonly sops: readonly Sop[];
  readonly generators: readonly Generator[];
  /** Absent if there is no battery. */
  readonly storage?: readonly Battery[];
}

/** Defaults for the buses that do not state their own values, and factors on the tables. */
export interface GridSettings {
  /** Line to line. */
  readonly baseKv?: number;
  readonly voltageMin?: number;
  readonly voltageMax?: number;
  /** Multiplies P and Q of every load. Absent: 1. */
  readonly loadScale?: number;
  /** Multiplies every generator's available power. Absent: 1. */
  readonly generationScale?: number;
}

export interface Bus {
  readonly id: string;
  readonly pMw: number;
  readonly qMvar: number;
  /** The series of {@link Profiles} that scales this load. */
  readonly profile: string;
  readonly baseKv?: number;
  readonly vMinPu?: number;
  readonly vMaxPu?: number;
  /** Drawn at 1 p.u. (MATPOWER's Gs). */
  readonly shuntMw?: number;
  /** The part of `shuntMw` that lines and transformers lose while they are open at their other end. A power flow counts it as a loss. */
  readonly shuntLossMw?: number;
  /** Injected at 1 p.u. (MATPOWER's Bs). */
  readonly shuntMvar?: number;
  readonly x?: number;
  readonly y?: number;
}

/** A line or transformer. Ohms, siemens and amperes refer to the voltage level of the `to` bus. */
export interface Line {
  /** `from-to`; a parallel one is `from-to#2`. */
  readonly id: string;
  readonly from: string;
  readonly to: string;
  readonly rOhm: number;
  readonly xOhm: number;
  /** At both ends. Of a transformer, the rated current of its `to` winding. */
  readonly maxAmps?: number;
  /** Total charging susceptance, half at each end. That of a transformer's core is negative. */
  readonly chargingSiemens?: number;
  /** Total conductance to earth, half at each end, such as that of a transformer's iron losses. */
  readonly conductanceSiemens?: number;
  /**
   * The rated voltages of a transformer's windings. Either one makes the line a transformer, and the other is then that
   * of its bus. Both windings have the same rated power.
   */
  readonly fromWindingKv?: number;
  readonly toWindingKv?: number;
  /** The rating of a switch at that end, in the amperes that flow at that bus. */
  readonly fromSwitchAmps?: number;
  readonly toSwitchAmps?: number;
  /** Off-nominal ratio at the `from` end. */
  readonly tap?: number;
  /** Phase shift at the `from` end. On a radial grid it changes angles only. */
  readonly shiftDeg?: number;
}

/** A line that is normally open. */
export interface Tie extends Line {
  /** The end that stays connected, if only the other is open. That bus's shunt then includes what the tie draws. */
  readonly liveEnd?: 'from' | 'to';
}

export interface Substation {
  readonly bus: string;
  readonly voltagePu: number;
  readonly pMaxMw?: number;
  readonly pMinMw?: number;
  /** Stands in for `pMinMw` where there is no such limit, because a `pMinMw` that is merely left out becomes 0. */
  readonly unlimitedExport?: boolean;
  readonly qMinMvar?: number;
  readonly qMaxMvar?: number;
}

/** A soft open point: two back-to-back converters of `mva` each. */
export interface Sop {
  /** `from-to`; a parallel one is `from-to#2`. */
  readonly id: string;
  readonly from: string;
  readonly to: string;
  readonly mva: number;
  /** Each converter loses this fraction of its apparent power. */
  readonly loss: number;
  /** What it holds where it feeds an island, which is a tree of buses with no substation. Absent: 1. */
  readonly voltagePu?: number;
}

/** Runs between 0 and `pMw` times its profile, at unity power factor unless it has a reactive range. */
export interface Generator {
  /** Its bus; a second one there is `bus#2`. */
  readonly id: string;
  readonly bus: string;
  readonly pMw: number;
  /** Absent: `pMw` is available all day. */
  readonly profile?: string;
  /** The reactive power that it may inject in any period. Absent: 0. */
  readonly qMinMvar?: number;
  readonly qMaxMvar?: number;
  /** The voltage that it holds in a power flow. A solve chooses its reactive power instead. */
  readonly voltagePu?: number;
}

/** A stationary battery at unity power factor. It holds 0 to `mwh`, and ends the day as it began. */
export interface Battery {
  /** Its bus; a second one there is `bus#2`. */
  readonly id: string;
  readonly bus: string;
  /** The most that charge and discharge add up to, on the grid side. */
  readonly mw: number;
  readonly mwh: number;
  readonly chargeEfficiency: number;
  readonly dischargeEfficiency: number;
  /** What it draws in a power flow of the table values. A solve chooses its power instead. */
  readonly powerFlowMw?: number;
}

/** The road network of a case, which is also what a TNTP network file gives. */
export interface RoadData {
  /** Every node that a link touches. */
  readonly nodes: readonly RoadNode[];
  readonly links: readonly RoadLink[];
  /** The minutes that a TNTP file adds for each unit of toll and each km. They count only in a steady assignment. */
  readonly weights?: { readonly tollWeight?: number; readonly distanceWeight?: number };
}

export interface RoadNode {
  readonly id: string;
  /** Trips may start or end here, but no path crosses it (a TNTP zone below FIRST THRU NODE). */
  readonly endOnly?: boolean;
  readonly x?: number;
  readonly y?: number;
}

/** One direction of a road: time = minutes · (1 + b · (flow / capacity)^power). */
export interface RoadLink {
  /** `from-to`; a parallel one is `from-to#2`. */
  readonly id: string;
  readonly from: string;
  readonly to: string;
  readonly km: number;
  readonly minutes: number;
  readonly capacityPerHour: number;
  readonly b: number;
  readonly power: number;
  readonly toll?: number;
  /** Replaces `roads.ttiMax` on this link; `none` lifts its limit. */
  readonly ttiMax?: number | 'none';
}

export interface RoadSettings {
  readonly ttiMax: number;
  /** What the index is taken of: each link, each trip of the case, or the whole network. Absent: `link`. */
  readonly ttiOf?: 'link' | 'trip' | 'network';
  /** Each limit becomes at least 1 + this times the index that it has, in that period, with no EVs. */
  readonly ttiAllowance?: number;
  readonly fuelPerEv: number;
  /** Multiplies the background traffic. Absent: 1. */
  readonly backgroundScale?: number;
  /** False: no travel time, residuals or TTI limit, and shortest distances (§6.3). */
  readonly traffic: boolean;
  /** The factors that have been applied to the links and the background traffic of a TNTP file. */
  readonly tntp?: TntpScales;
}

export interface TntpScales {
  readonly minutesPerTimeUnit: number;
  readonly kmPerLengthUnit: number;
  readonly capacityScale: number;
  readonly tripScale: number;
}

/** The paper's e1, e2 and e3. */
export const MODES = ['fixed', 'adjustable', 'v2g'] as const;
export type Mode = (typeof MODES)[number];
export type Balance = 'vehicle' | 'pooled';

export interface Fleet {
  readonly batteryKwh: number;
  readonly kwhPerKm: number;
  readonly socStart: number;
  readonly socMin: number;
  readonly socTarget: number;
  readonly socMax: number;
  readonly chargerKw: number;
  readonly chargeEfficiency: number;
  readonly dischargeEfficiency: number;
  readonly dwellHours: number;
  /** Relative shares: they need not sum to 1. */
  readonly modes: Readonly<Record<Mode, number>>;
  readonly balance: Balance;
  /** Demand may lie within (1 ± this) of its pattern; `free` drops the pattern. */
  readonly demandFlexibility: number | 'free';
  /** `free` lets any driver be sent to any station in range. Absent: `prices`, by which only prices move drivers. */
  readonly stationChoice?: 'prices' | 'free';
}

/** A kind of vehicle. Each value that is absent comes from `fleet`. */
export interface VehicleClass {
  readonly id: string;
  /** Relative: the shares need not sum to 1. */
  readonly share: number;
  readonly batteryKwh?: number;
  readonly kwhPerKm?: number;
  readonly socStart?: number;
  readonly socMin?: number;
  readonly socTarget?: number;
  readonly socMax?: number;
  readonly chargerKw?: number;
  readonly dwellHours?: number;
  /** With `adjustable` and `v2g`, the relative shares of the modes. */
  readonly fixed?: number;
  readonly adjustable?: number;
  readonly v2g?: number;
  /** The series of {@link Profiles} by which it departs. Absent: `ev`. */
  readonly profile?: string;
}

export interface Pricing {
  /** [min, max], in currency a kWh. */
  readonly charge: readonly [number, number];
  readonly discharge: readonly [number, number];
  readonly satisfactionMin: number;
  readonly weights: Readonly<Record<'price' | 'distance' | 'wait' | 'quality', number>>;
  readonly distanceKm: number;
  readonly waitMinutes: number;
}

export interface Station {
  readonly id: string;
  /** Empty in a case without roads. */
  readonly node: string;
  readonly bus: string;
  readonly chargers?: number;
  /** At most this share of a period's arrivals may find all `chargers` taken. */
  readonly maxQueueShare?: number;
  readonly maxKw?: number;
  /** A vehicle charges and discharges at up to the lower of this and its own `chargerKw`. */
  readonly chargerKw?: number;
  readonly waitMinutes: number;
  readonly quality: number;
}

export interface EvTrip {
  /** Empty in a case without roads. */
  readonly origin: string;
  /** The preferred station. */
  readonly station: string;
  readonly share: number;
  /** Absent: split by `fleet.modes`. */
  readonly mode?: Mode;
  /** Absent: made by every class that has no trips of its own. */
  readonly class?: string;
}

export interface FuelTrip {
  readonly origin: string;
  readonly destination: string;
  readonly share: number;
}

export interface BackgroundTrip {
  readonly origin: string;
  readonly destination: string;
  readonly vehiclesPerHour: number;
}

export interface Profiles {
  /** The start of each period, as `HH:MM`. */
  readonly times: readonly string[];
  /** One value a period. Always has `load`, `ev`, `fuel`, `background` and `tariff`. */
  readonly series: Readonly<Record<string, readonly number[]>>;
}

/** A variation of a case, as the flags of `evhost solve` give it. */
export interface Settings {
  /** Replaces `roads.ttiMax`. */
  readonly tti?: number;
  /** Scales all SOPs to this total. */
  readonly sopMva?: number;
  readonly traffic?: boolean;
  readonly pricing?: boolean;
  readonly balance?: Balance;
  /** Paths in `case.json` and their new values, such as `{ 'fleet.chargerKw': 11 }`. */
  readonly set?: Readonly<Record<string, unknown>>;
}
