import type { Variable } from '../lp/algebra.js';
import type { DayFlows } from '../traffic/day.js';
import type { Passage } from '../traffic/residuals.js';
import type { Model } from './model.js';
import type { ByChoice } from './prices.js';
import type { Box } from './relaxations.js';
import type { Trip } from './system.js';

export type Path = readonly number[];

/** The numbers that make the paper's model linear. SBT and ITLC change these, and nothing else. Lists are by period. */
export interface Approximation {
  /** An exact equilibrium, which gives each trip's time and length. */
  readonly flows: DayFlows;
  /** By pair: the paths that drivers may take. */
  readonly paths: readonly (readonly (readonly Path[])[])[];
  /** True lets binaries choose among those paths. Otherwise all are in use. */
  readonly choosesPaths: boolean;
  /** The road limits that the model holds. A period with none has no traffic rows. */
  readonly watched: readonly ReadonlySet<number>[];
  /** By link, in flow over capacity. */
  readonly boxes: readonly (readonly Box[])[];
  /** 1 for the choices of station that the prices allow. */
  readonly open: readonly ByChoice<Uint8Array>[];
  /** By bus, for P and for Q: the ratios to v at which the cone has a tangent. */
  readonly tangents: readonly (readonly (readonly (readonly number[])[])[])[];
  /** By SOP and end: the angles of the corners of the polygon that stands for the converter's circle. */
  readonly corners: readonly (readonly (readonly (readonly number[])[])[])[];
  /** What it costs in vehicles to leave `flows`: for each relative error of a link's time, and each capacity's worth of flow. */
  readonly pull?: { readonly perError: number; readonly perShift: number };
  /** The ITLC caps on l, by bus, and the vehicles that each MW of loss past them costs. */
  readonly cuts?: { readonly caps: readonly Float64Array[]; readonly vehiclesPerMw: number };
}

/** The EVs of one trip that leave for one station in one period. */
export interface Departure {
  readonly trip: Trip;
  readonly station: number;
  readonly period: number;
  /** Its position in a {@link ByChoice}. */
  readonly choice: number;
  readonly vehicles: Variable;
  readonly passage: readonly Passage[];
}

/** A link's flow over its capacity, and the stand-in for its power. */
export interface LinkVariables {
  readonly period: number;
  readonly link: number;
  readonly load: Variable;
  readonly powered: Variable;
}

/** A model of the whole day, with what its sections hand on to each other. */
export interface RelaxedModel extends Model {
  readonly approximation: Approximation;
  readonly departures: Departure[];
  readonly links: LinkVariables[];
}
