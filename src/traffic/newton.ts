import type { LinkState } from './link-state.js';
import { SwapMatrix } from './swap-matrix.js';
import type { RouteTable, Swaps } from './swaps.js';

const MAX_ITERATIONS = 100;
/** The conjugate gradients stop when the squared cost differences have fallen to this part. */
const REDUCTION = 1e-4;

/**
 * One Newton step on all swaps together. Swaps that share a steep link and differ on flat ones undo each other's
 * work when they are taken in turn, and would need thousands of passes.
 */
export function newtonStep(swaps: Swaps, table: RouteTable, rate: Float64Array, links: LinkState): void {
  const matrix = new SwapMatrix(swaps);
  const room = swaps.room(table, rate);
  const toSideA = solveWithinRoom(matrix, links, room.onA, room.onB);
  const flowChange = new Float64Array(links.flow.length);
  matrix.along(toSideA, flowChange);
  swaps.shiftAll(table, toSideA, room, descend(links, flowChange));
}

/** Lowers the quadratic model of Beckmann's objective by conjugate gradients. A swap that runs out of flow drops out. */
function solveWithinRoom(
  matrix: SwapMatrix,
  { cost, slope }: LinkState,
  onA: Float64Array,
  onB: Float64Array,
): Float64Array {
  const { columns } = matrix;
  // Swaps with little room get little of the step, or each of them would soon stop it.
  const room = onA.map((flow, i) => Math.min(flow, onB[i]));
  const meanRoom = room.reduce((sum, flow) => sum + flow, 0) / columns;
  const scale = matrix
    .diagonal(slope)
    .map((value, i) => (value > 0 && room[i] > 0 ? room[i] / (room[i] + meanRoom) / value : 0));
  const [toSideA, direction, difference, change] = Array.from({ length: 4 }, () => new Float64Array(columns));
  const perLink = new Float64Array(cost.length);
  matrix.across(cost, difference);
  let [first, previous] = [0, Infinity];
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    let norm = 0;
    for (let i = 0; i < columns; i++) norm += scale[i] * difference[i] * difference[i];
    first ||= norm;
    if (!(norm > REDUCTION * first)) break;
    let descent = 0;
    let step = Infinity;
    let blocking = -1;
    for (let i = 0; i < columns; i++) {
      const way = (direction[i] = (norm / previous) * direction[i] - scale[i] * difference[i]);
      if (way === 0) continue;
      descent -= way * difference[i];
      const limit = ((way > 0 ? onB[i] : -onA[i]) - toSideA[i]) / way;
      if (limit < step) {
        step = limit;
        blocking = i;
      }
    }
    if (!(descent > 0)) break;
    previous = norm;
    matrix.along(direction, perLink);
    let curvature = 0;
    for (let link = 0; link < perLink.length; link++) {
      curvature += slope[link] * perLink[link] * perLink[link];
      perLink[link] *= slope[link];
    }
    matrix.across(perLink, change);
    const blocked = step * curvature < descent;
    if (!blocked) step = descent / curvature;
    for (let i = 0; i < columns; i++) {
      toSideA[i] += step * direction[i];
      difference[i] += step * change[i];
    }
    if (blocked) {
      toSideA[blocking] = direction[blocking] > 0 ? onB[blocking] : -onA[blocking];
      scale[blocking] = 0;
      previous = Infinity;
    }
  }
  return toSideA;
}

/** Moves the link flows by the largest of 1, ½, ¼, … of a change that does not overshoot much, and returns that part. */
function descend(links: LinkState, flowChange: Float64Array): number {
  const { flow, cost } = links;
  const derivative = (): number => flowChange.reduce((sum, change, link) => sum + change * cost[link], 0);
  const [start, atStart] = [flow.slice(), derivative()];
  for (let part = 1; ; part = part > 1e-3 ? part / 2 : 0) {
    for (let link = 0; link < flow.length; link++) flow[link] = start[link] + part * flowChange[link];
    links.priceAll();
    if (part === 0 || derivative() <= Math.abs(atStart) / 2) return part;
  }
}
