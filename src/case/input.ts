import type {
  Assumption,
  BackgroundTrip,
  Battery,
  Bus,
  Case,
  EvTrip,
  Fleet,
  FuelTrip,
  Generator,
  GridSettings,
  Line,
  Mode,
  Pricing,
  RoadLink,
  RoadNode,
  RoadSettings,
  Sop,
  Station,
  Substation,
  Tie,
  VehicleClass,
} from './types.js';

type IdKey = 'id' | 'from' | 'to' | 'bus' | 'node' | 'origin' | 'destination' | 'station' | 'class';

/** A part of a case as code gives it: ids may be numbers, and the keys `Optional` may be left out. */
export type Given<T, Optional extends keyof T = never> = {
  readonly [K in keyof T as Exclude<K, Optional>]: K extends IdKey ? string | number : T[K];
} & { readonly [K in Optional]?: K extends IdKey ? string | number : T[K] };

/**
 * A case as code gives it to `defineCase`: a {@link Case}, less whatever has a default or can be derived.
 * The ids of lines, ties, links, SOPs, generators and batteries are always derived from their ends.
 */
export interface CaseInput extends Partial<Pick<Case, 'format' | 'name' | 'description' | 'currency'>> {
  readonly periodMinutes: number;
  readonly grid?: GridSettings;
  /** Without it and `links` the case is a study of the grid alone. */
  readonly roads?: Given<RoadSettings, 'traffic'>;
  readonly fleet: Given<Omit<Fleet, 'modes'>, 'balance' | 'demandFlexibility'> & {
    readonly modes: Readonly<Partial<Record<Mode, number>>>;
  };
  readonly pricing?: Pricing;
  readonly buses: readonly Given<Bus, 'profile'>[];
  readonly lines?: readonly Given<Line, 'id'>[];
  readonly ties?: readonly Given<Tie, 'id'>[];
  /** `pMinMw` is 0 unless given; `-Infinity` lifts it. */
  readonly substations: readonly Given<Substation>[];
  readonly sops?: readonly Given<Sop, 'id' | 'loss'>[];
  readonly generators?: readonly Given<Generator, 'id'>[];
  readonly storage?: readonly Given<Battery, 'id' | 'chargeEfficiency' | 'dischargeEfficiency'>[];
  /** Only needed for positions and end-only nodes. */
  readonly nodes?: readonly Given<RoadNode>[];
  /** A `twoWay` road becomes two links. */
  readonly links?: readonly (Given<RoadLink, 'id' | 'b' | 'power'> & { readonly twoWay?: boolean })[];
  readonly vehicles?: readonly Given<VehicleClass>[];
  readonly stations: readonly Given<Station, 'node' | 'waitMinutes' | 'quality'>[];
  /** Without roads it may be left out, and the stations then have equal shares. */
  readonly evTrips?: readonly Given<EvTrip, 'origin'>[];
  readonly fuelTrips?: readonly Given<FuelTrip>[];
  readonly background?: readonly Given<BackgroundTrip>[];
  /** `series` needs `load`, `ev` and `tariff`. Without `times` the first period starts at 00:00. */
  readonly profiles: {
    readonly times?: readonly string[];
    readonly series: Readonly<Record<string, readonly number[]>>;
  };
  readonly assumptions?: readonly Assumption[];
}
