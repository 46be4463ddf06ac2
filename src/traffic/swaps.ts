import { LinkLists, withRoom } from './link-lists.js';
import type { LinkState } from './link-state.js';

/** The paths in use. Pair w has the slots first[w] up to first[w + 1], whose shares sum to 1. */
export interface RouteTable {
  readonly first: Int32Array;
  readonly path: Int32Array;
  readonly share: Float64Array;
}

/** The slot that carries most of a pair. */
export function mainSlot({ first, share }: RouteTable, pair: number): number {
  let main = first[pair];
  for (let slot = main + 1; slot < first[pair + 1]; slot++) if (share[slot] > share[main]) main = slot;
  return main;
}

/** Flow by active swap, and the shares by slot that it is made of. */
interface Room {
  readonly onA: Float64Array;
  readonly onB: Float64Array;
  readonly share: Float64Array;
}

/** Below this relative change of a link's flow, its cost follows the tangent, which saves a power. */
const SMALL_STEP = 1e-3;

/**
 * A swap is the difference between two paths of a pair: the links of one side only, and those of the other side only.
 * Many pairs face the same swap. Moving them together, each in proportion to its flow, takes one step instead of
 * many, and never turns a small pair over to settle the imbalance of a large one.
 */
export class Swaps {
  /** Each list is the number of links on side A, then those links, then the links of side B. */
  readonly lists = new LinkLists();
  /** The swaps found by `collect`: active[0] up to active[count]. */
  active: Int32Array = new Int32Array(256);
  count = 0;
  /** The largest cost difference that the last `pass` met. */
  worstDifference = 0;

  /** Four numbers for each member of an active swap: pair, slot on side A, slot on side B, next member. */
  private members: Int32Array = new Int32Array(1024);
  /** By swap: 1 + the position of its first member, or 0 if it is not active. */
  private firstMember: Int32Array = new Int32Array(256);
  /** Two numbers for each path: 1 + the path that it was last compared with, and the answer. */
  private lastCompared: Int32Array = new Int32Array(256);
  private readonly side: Int8Array;
  private readonly buffer: Int32Array;

  constructor(
    private readonly paths: LinkLists,
    links: number,
  ) {
    this.side = new Int8Array(links);
    this.buffer = new Int32Array(links + 1);
  }

  /** Finds the swaps between each pair's main path and its other ones (only those with flow, if `usedOnly`). */
  collect(table: RouteTable, rate: Float64Array, held: Uint8Array | undefined, usedOnly: boolean): void {
    const { first, path, share } = table;
    for (let i = 0; i < this.count; i++) this.firstMember[this.active[i]] = 0;
    this.count = 0;
    const most = path.length - rate.length;
    const members = (this.members = withRoom(this.members, 4 * most));
    const active = (this.active = withRoom(this.active, most));
    const firstMember = (this.firstMember = withRoom(this.firstMember, this.lists.count + most));
    this.lastCompared = withRoom(this.lastCompared, 2 * this.paths.count);
    let at = 0;
    for (let pair = 0; pair < rate.length; pair++) {
      if (first[pair + 1] - first[pair] < 2 || rate[pair] === 0 || (held !== undefined && held[pair])) continue;
      const main = mainSlot(table, pair);
      for (let slot = first[pair]; slot < first[pair + 1]; slot++) {
        if (slot === main || (usedOnly && share[slot] === 0)) continue;
        const oriented = this.between(path[slot], path[main]);
        const swap = oriented >> 1;
        if (firstMember[swap] === 0) active[this.count++] = swap;
        members[at] = pair;
        members[at + 1] = oriented & 1 ? main : slot;
        members[at + 2] = oriented & 1 ? slot : main;
        members[at + 3] = firstMember[swap] - 1;
        firstMember[swap] = at + 1;
        at += 4;
      }
    }
  }

  /**
   * One Newton step on each swap: flow goes from the dearer side to the cheaper until they cost the same or it runs
   * out. Differences up to `ignored` stay. Returns the excess cost that it met, Σ flow · difference.
   */
  pass(share: Float64Array, rate: Float64Array, links: LinkState, ignored: number): number {
    const { start, items } = this.lists;
    const { members, active, firstMember } = this;
    const { cost, slope } = links;
    let excess = 0;
    let worst = 0;
    for (let i = 0; i < this.count; i++) {
      const swap = active[i];
      const middle = start[swap] + 1 + items[start[swap]];
      const end = start[swap + 1];
      let costA = 0;
      let costB = 0;
      let curvature = 0;
      for (let k = start[swap] + 1; k < middle; k++) {
        costA += cost[items[k]];
        curvature += slope[items[k]];
      }
      for (let k = middle; k < end; k++) {
        costB += cost[items[k]];
        curvature += slope[items[k]];
      }
      const difference = Math.abs(costA - costB);
      if (difference <= ignored || difference <= 1e-15 * costA) continue;
      const dearer = costA > costB ? 1 : 2;
      let movable = 0;
      for (let m = firstMember[swap] - 1; m >= 0; m = members[m + 3])
        movable += rate[members[m]] * share[members[m + dearer]];
      if (movable === 0) continue;
      excess += movable * difference;
      if (difference > worst) worst = difference;

      const sign = dearer === 1 ? 1 : -1;
      let step = Math.min(movable, difference / curvature);
      if (this.move(swap, sign * step, links)) {
        // A tangent taken on a nearly empty road promises too much room.
        for (let tries = 0; tries < 60 && sign * this.across(swap, cost) < -0.5 * difference; tries++) {
          step /= 2;
          this.move(swap, -sign * step, links);
        }
      }
      const fraction = step / movable;
      for (let m = firstMember[swap] - 1; m >= 0; m = members[m + 3]) {
        const moved = fraction * share[members[m + dearer]];
        share[members[m + dearer]] -= moved;
        share[members[m + 3 - dearer]] += moved;
      }
    }
    this.worstDifference = worst;
    return excess;
  }

  /** The flow that each active swap may take from each side when all move at once: a main path serves its swaps equally. */
  room(table: RouteTable, rate: Float64Array): Room {
    const { members, active, firstMember, count } = this;
    const { first, share } = table;
    const room = { onA: new Float64Array(count), onB: new Float64Array(count), share: share.slice() };
    for (let pair = 0; pair < rate.length; pair++) {
      const others = first[pair + 1] - first[pair] - 1;
      if (others > 1) room.share[mainSlot(table, pair)] /= others;
    }
    for (let i = 0; i < count; i++) {
      for (let m = firstMember[active[i]] - 1; m >= 0; m = members[m + 3]) {
        room.onA[i] += rate[members[m]] * room.share[members[m + 1]];
        room.onB[i] += rate[members[m]] * room.share[members[m + 2]];
      }
    }
    return room;
  }

  /** Changes the shares so that each active swap moves part · toSideA of flow from its side B to its side A. */
  shiftAll({ share }: RouteTable, toSideA: Float64Array, room: Room, part: number): void {
    const { members, active, firstMember } = this;
    for (let i = 0; i < this.count; i++) {
      if (toSideA[i] === 0) continue;
      const from = toSideA[i] > 0 ? 2 : 1;
      const fraction = part * Math.min(toSideA[i] / (from === 2 ? room.onB[i] : -room.onA[i]), 1);
      for (let m = firstMember[active[i]] - 1; m >= 0; m = members[m + 3]) {
        const moved = Math.min(fraction * room.share[members[m + from]], share[members[m + from]]);
        share[members[m + from]] -= moved;
        share[members[m + 3 - from]] += moved;
      }
    }
  }

  /** Σ perLink on side A − Σ perLink on side B. */
  private across(swap: number, perLink: Float64Array): number {
    const { start, items } = this.lists;
    const middle = start[swap] + 1 + items[start[swap]];
    let sum = 0;
    for (let k = start[swap] + 1; k < start[swap + 1]; k++) sum += k < middle ? perLink[items[k]] : -perLink[items[k]];
    return sum;
  }

  /** Moves flow from side A to side B. True if that was a large step for some link. */
  private move(swap: number, step: number, links: LinkState): boolean {
    const { start, items } = this.lists;
    const { flow, cost, slope } = links;
    const middle = start[swap] + 1 + items[start[swap]];
    const largeBelow = Math.abs(step) / SMALL_STEP;
    let large = false;
    for (let k = start[swap] + 1, end = start[swap + 1]; k < end; k++) {
      const link = items[k];
      const change = k < middle ? -step : step;
      flow[link] += change;
      if (flow[link] > largeBelow) cost[link] += slope[link] * change;
      else {
        links.price(link);
        large = true;
      }
    }
    return large;
  }

  /** 2 · the swap between two paths, + 1 if `other` is its side A. Side A has the lowest link. */
  private between(path: number, other: number): number {
    const { lastCompared, side, buffer } = this;
    if (lastCompared[2 * path] === other + 1) return lastCompared[2 * path + 1];
    const { start, items } = this.paths;
    for (let k = start[path]; k < start[path + 1]; k++) side[items[k]]++;
    for (let k = start[other]; k < start[other + 1]; k++) side[items[k]]--;
    const flipped = this.lowestOwnLink(other) < this.lowestOwnLink(path);
    const middle = this.takeOwnLinks(flipped ? other : path, 1);
    buffer[0] = middle - 1;
    const swap = this.lists.intern(buffer, this.takeOwnLinks(flipped ? path : other, middle));
    lastCompared[2 * path] = other + 1;
    return (lastCompared[2 * path + 1] = 2 * swap + (flipped ? 1 : 0));
  }

  private lowestOwnLink(path: number): number {
    const { start, items } = this.paths;
    let lowest = this.side.length;
    for (let k = start[path]; k < start[path + 1]; k++) if (this.side[items[k]] && items[k] < lowest) lowest = items[k];
    return lowest;
  }

  private takeOwnLinks(path: number, at: number): number {
    const { start, items } = this.paths;
    for (let k = start[path]; k < start[path + 1]; k++) {
      if (this.side[items[k]]) this.buffer[at++] = items[k];
      this.side[items[k]] = 0;
    }
    return at;
  }
}
