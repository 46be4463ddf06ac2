import { tightenBox } from '../../model/relaxations.js';
import type { NestedIteration } from '../../result/types.js';
import { centredBoxes } from './boxes.js';
import { rebuilt, type CapacityModel, type Point, type Tightening } from './capacity-model.js';
import { exactFlows } from './facets.js';
import { follow, holdIdle, priced, promising } from './follow.js';
import { nestedSettings, type NestedOptions, type NestedSettings } from './options.js';
import { impliedCurrent } from './point.js';

/** How often boxes that shut out every solution are made three times as wide. */
const WIDENINGS = 3;
/** As parts of N, from the first point that overloads a road. Iterates would jump between equally good ones that all do. */
const PULL = { perError: 3e-3, perShift: 1e-4 };

/**
 * Sequential bound tightening, the inner layer (§5.2): the point's model with smaller boxes round its link flows.
 * While a box holds back a point that exact traffic bears out, the boxes travel with it and do not shrink.
 */
export function tightenBoxes(point: Point, options: NestedOptions = {}): CapacityModel {
  const settings = nestedSettings(options);
  const { alpha, literalBoxes, envelopeTolerance } = settings;
  const { system, links, approximation } = point.model;
  const next = follow(point, settings);
  const [gain, overshoot] = [next.vehicles - approximation.vehicles, point.vehicles - next.vehicles];
  const isHeld = links.some(({ period, link, load }) => {
    const [{ min, max }, x] = [next.boxes[period][link], point.value(load)];
    return (min > 0 && x < min + 1e-6) || x > max - 1e-6;
  });
  const travels = !literalBoxes && isHeld && gain > Math.max(overshoot, (envelopeTolerance / 2) * point.vehicles);
  const isRefused = !travels && point.gaps.envelope < envelopeTolerance && !fitsRoads(point, envelopeTolerance / 4);
  const refusals = next.refusals + Number(isRefused);
  const part = !travels ? alpha : overshoot < gain / 4 ? 0.75 : 0.5;
  const boxes = literalBoxes
    ? next.boxes.map((byLink) => [...byLink])
    : centredBoxes(system, { ...next, refusals }, part, envelopeTolerance);
  for (const { period, link, load } of literalBoxes ? links : []) {
    boxes[period][link] = tightenBox(boxes[period][link], Math.max(0, point.value(load)), alpha);
  }
  const { perError, perShift } = PULL;
  const isPulled = !literalBoxes && (next.pull !== undefined || !fitsRoads(point, envelopeTolerance));
  const pull = isPulled ? { perError: perError * next.vehicles, perShift: perShift * next.vehicles } : undefined;
  return nextModel(point, { ...next, boxes, refusals, pull, layer: 'sbt' }, settings);
}

/**
 * The increasingly tight linear cuts, the outer layer (§5.2): the point's model with l ≤ (P² + Q²)/v of that point.
 * False losses distort the point's own P and Q, so they are taken from the exact power flow at its set-points.
 */
export function addCurrentCuts(point: Point, options: NestedOptions = {}): CapacityModel {
  const settings = nestedSettings(options);
  const { system, approximation } = point.model;
  const { parent, r } = system.grid;
  const room = 1 + settings.coneTolerance / 10;
  const caps = exactFlows(point).map((flow) =>
    flow.l.map((_, bus) => (parent[bus] < 0 ? 0 : room * impliedCurrent(system, flow, bus))),
  );
  const lossMw = caps.reduce((sum, byBus) => byBus.reduce((total, cap, bus) => total + r[bus] * cap, sum), 1e-6);
  // Passing a cut starts cheap, so that it costs no capacity, and gets dearer for as long as the gap holds out.
  const { cuts, layer, history, limits = point.limits } = approximation;
  const rise = layer === 'itlc' && point.gaps.cone > 0.5 * history.at(-1)!.gaps.cone ? 10 : 1;
  const vehicles = Math.max(point.vehicles, 1);
  const price = cuts ? rise * cuts.vehiclesPerMw : (0.01 * vehicles) / lossMw;
  const next = {
    ...follow(point, settings, true),
    limits,
    cuts: { caps, vehiclesPerMw: Math.min(price, (1e4 * vehicles) / Math.max(lossMw, 1e-3)) },
  };
  const boxes =
    settings.sbt && !settings.literalBoxes ? centredBoxes(system, next, 0.5, settings.envelopeTolerance) : next.boxes;
  return nextModel(point, { ...next, boxes, layer: 'itlc' }, settings);
}

/** Whether the inner layer is done: the envelopes are tight, exact traffic carries the point, and N has stopped moving. */
export function boxesAreTight(point: Point, options: NestedOptions = {}): boolean {
  const { envelopeTolerance } = nestedSettings(options);
  const { cuts, refusals, history } = point.model.approximation;
  // The stricter test is worth a few tries, and only before ITLC has begun.
  const tolerance = envelopeTolerance / (cuts || refusals > 1 ? 1 : 4);
  const change = Math.abs(point.vehicles - (history.at(-1)?.vehicles ?? Infinity));
  return (
    point.gaps.envelope < envelopeTolerance &&
    fitsRoads(point, tolerance) &&
    change <= tolerance * Math.max(point.vehicles, 1)
  );
}

/** Whether exact traffic carries the point's N, to within this fraction. */
export const fitsRoads = (point: Point, tolerance: number): boolean =>
  point.carriedVehicles >= point.vehicles * (1 - tolerance) - 0.01;

/** The iterations that led to a point, and its own. */
export function historyOf({ model, vehicles, gaps, boxes, seconds }: Point): NestedIteration[] {
  const { history, layer } = model.approximation;
  return [...history, { iteration: history.length + 1, layer, vehicles, gaps, boxes, seconds }];
}

/** Chooses prices again. A point that has little way left to go gets only the promising choices of station. */
function nextModel(point: Point, tightened: Tightening, settings: NestedSettings): CapacityModel {
  const { system, approximation: before } = point.model;
  const whole = { ...tightened, ...priced(point), history: historyOf(point) };
  const widened = (last: Tightening, times: number): Tightening => {
    const boxes = centredBoxes(system, last, 1.5, settings.envelopeTolerance);
    return { ...last, boxes, looser: times > 1 ? () => widened({ ...last, boxes }, times - 1) : undefined };
  };
  const hasMoved = before.history.length > 0 && Math.abs(whole.vehicles - before.vehicles) >= 0.01 * point.vehicles;
  const isLevel = Math.abs(point.vehicles - (before.history.at(-1)?.vehicles ?? 0)) < 0.01 * point.vehicles;
  const hasSettled = point.vehicles >= 1 && (isLevel || (!hasMoved && fitsRoads(point, settings.envelopeTolerance)));
  const looser = settings.literalBoxes ? undefined : (): Tightening => widened(whole, WIDENINGS);
  const model = rebuilt(point.model, {
    ...whole,
    open: hasSettled ? promising(point, whole.open) : whole.open,
    looser,
  });
  if (looser) holdIdle(model, point);
  return model;
}
