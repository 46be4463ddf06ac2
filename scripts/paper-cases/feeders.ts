import type { CaseInput } from '../../src/case/input.js';
import { distanceKm, rounded, scattered, steps, type Point, type Random } from './geometry.js';

export interface Conductor {
  readonly rOhmPerKm: number;
  readonly xOhmPerKm: number;
  readonly amps: number;
}

/** Lines follow streets, so they are this much longer than the straight line. */
const DETOUR = 1.15;

/** A straight stretch of feeder from a bus that has been laid, with `buses` loads at equal steps along it. */
export interface Stretch {
  readonly from: number;
  readonly to: Point;
  readonly buses: number;
  readonly conductor: Conductor;
  /** `load` is the profile of workshops and docks. */
  readonly profile: 'residential' | 'commercial' | 'load';
  /** The stretch's load relative to that of the others. */
  readonly weight: number;
}

export interface FeederPlan {
  readonly baseLoadMw: number;
  /** Numbered after the load buses, which are numbered from 1 in the order of `stretches`. */
  readonly substations: readonly Point[];
  readonly stretches: readonly Stretch[];
  readonly scatterKm: number;
}

export function layFeeders(plan: FeederPlan, random: Random): Required<Pick<CaseInput, 'buses' | 'lines'>> {
  const loadCount = sum(plan.stretches.map(({ buses }) => buses));
  const places = new Map(plan.substations.map((point, k) => [loadCount + k + 1, point]));
  const loads: { id: number; profile: string; weight: number }[] = [];
  const lines = plan.stretches.flatMap(({ from: start, to: end, buses, conductor, profile, weight }) => {
    const sizes = Array.from({ length: buses }, () => random(0.7, 1.3));
    return steps(places.get(start)!, end, buses).map((point, k) => {
      const to = loads.length + 1;
      const from = k === 0 ? start : to - 1;
      places.set(to, scattered(point, plan.scatterKm, random));
      loads.push({ id: to, profile, weight: (weight * sizes[k]) / sum(sizes) });
      const km = DETOUR * distanceKm(places.get(from)!, places.get(to)!);
      const [rOhm, xOhm] = [conductor.rOhmPerKm, conductor.xOhmPerKm].map((perKm) => rounded(perKm * km, 4));
      return { from, to, rOhm, xOhm, maxAmps: conductor.amps };
    });
  });
  const weights = loads.map(({ weight }) => weight);
  const loadsKw = apportion(Math.round(1000 * plan.baseLoadMw), weights);
  const buses = loads.map(({ id, profile }, k) => {
    const pMw = loadsKw[k] / 1000;
    const powerFactor = random(0.92, 0.97);
    return { id, pMw, qMvar: rounded(pMw * Math.tan(Math.acos(powerFactor)), 3), profile, ...places.get(id) };
  });
  const sources = plan.substations.map((point, k) => ({ id: loadCount + k + 1, pMw: 0, qMvar: 0, ...point }));
  return { buses: [...buses, ...sources], lines };
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** Whole numbers in proportion to the weights. Rounding the running sum makes them add up exactly. */
function apportion(total: number, weights: readonly number[]): number[] {
  const upTo = (count: number): number => Math.round((total * sum(weights.slice(0, count))) / sum(weights));
  return weights.map((_, k) => upTo(k + 1) - upTo(k));
}
