import { SolverError } from '../errors.js';
import { LinkState } from './link-state.js';
import { newtonStep } from './newton.js';
import type { PathPool } from './path-pool.js';
import { Sensitivity } from './sensitivity.js';
import { mainSlot, type RouteTable, type Swaps } from './swaps.js';

export interface Route {
  readonly links: number[];
  readonly share: number;
}

/** A path of the pool and its weight among the paths of a pair. */
export interface WeightedPath {
  readonly path: number;
  readonly share: number;
}

/** A small pair hardly counts in the gap, so its own excess cost must also be within this many times the target. */
const PAIR_SLACK = 1000;
/** Passes between two exact pricings of the links and choices of the main paths. */
const PASSES_PER_ROUND = 10;
const MAX_ROUNDS = 20;

/**
 * Wardrop's user equilibrium for one set of rates, by paths. `balance` evens out the costs of the known paths;
 * `search` measures the true gap and adds the paths that are missing. Paths carry shares, not flows, so the
 * solution for one demand is a start for the next.
 */
export class Equilibrium {
  /** Vehicles an hour, by pair. */
  readonly rate: Float64Array;
  readonly links: LinkState;
  /** Each pair's least cost: over its known paths after `pricePaths`, over all allowed paths after `search`. */
  readonly leastCost: Float64Array;
  table: RouteTable;
  /** Pairs that must keep their shares. */
  private held?: Uint8Array;
  /** Total cost / total cost if everybody had their cheapest path − 1, at the last search. */
  gap = Infinity;
  /** What the last search left to do: the gap of the pairs that are not held, or more if one of them lags. */
  error = Infinity;
  /** Nothing has moved since the last search. */
  searched = false;
  private slotCost = new Float64Array(0);
  private loaded = false;
  private priced = false;
  private totalCost = 0;
  private sensitivity?: Sensitivity;

  /** Starts with each pair on one path. */
  constructor(
    private readonly pool: PathPool,
    private readonly swaps: Swaps,
    paths: Int32Array,
    links: LinkState = new LinkState(pool.network),
  ) {
    const pairs = paths.length;
    this.rate = new Float64Array(pairs);
    this.leastCost = new Float64Array(pairs);
    this.links = links;
    const first = new Int32Array(pairs + 1);
    for (let pair = 0; pair <= pairs; pair++) first[pair] = pair;
    this.table = { first, path: paths, share: new Float64Array(pairs).fill(1) };
  }

  setRates(rate: ArrayLike<number>): void {
    this.rate.set(rate);
    this.invalidate();
  }

  copyRoutes({ table }: Equilibrium): void {
    this.table = { ...table, share: table.share.slice() };
    this.invalidate();
  }

  /** Replaces the paths of some pairs. */
  setRoutes(routes: ReadonlyMap<number, readonly WeightedPath[]>): void {
    const first = new Int32Array(this.rate.length + 1);
    const path: number[] = [];
    const share: number[] = [];
    for (let pair = 0; pair < this.rate.length; pair++) {
      const given = routes.get(pair) ?? this.usedPaths(pair);
      const total = given.reduce((sum, route) => sum + route.share, 0);
      for (const route of given) {
        const slot = path.indexOf(route.path, first[pair]);
        if (slot >= 0) share[slot] += route.share / total;
        else share[path.push(route.path) - 1] = route.share / total;
      }
      first[pair + 1] = path.length;
    }
    this.table = { first, path: new Int32Array(path), share: new Float64Array(share) };
    this.invalidate();
  }

  /** Puts pairs on the given paths, and keeps them there until `release`. */
  hold(routes: ReadonlyMap<number, readonly WeightedPath[]>): void {
    this.setRoutes(routes);
    this.held = new Uint8Array(this.rate.length);
    for (const pair of routes.keys()) this.held[pair] = 1;
  }

  release(): void {
    this.held = undefined;
    this.error = Math.max(this.error, this.gap);
  }

  /** One iteration towards a target gap. It balances no more finely than the paths found so far deserve. */
  improve(target: number): void {
    this.balance(Math.max(target / 4, Math.min(this.error, 1) / 100));
    this.search(target);
  }

  /** Moves flow between the known paths until the gap among them is about `tolerance`, or the work allowed is done. */
  balance(tolerance: number): void {
    const { swaps, rate, links, table } = this;
    this.load();
    let vehicles = 0;
    for (let pair = 0; pair < rate.length; pair++) vehicles += rate[pair];
    for (let round = 0, slow = false; round < MAX_ROUNDS; round++) {
      swaps.collect(table, rate, this.held, false);
      if (swaps.count === 0) return;
      if (slow) newtonStep(swaps, table, rate, links);
      const allowedExcess = tolerance * this.totalCost;
      const allowedDifference = allowedExcess / vehicles;
      let passes = 0;
      for (let settled = false; !settled && passes < PASSES_PER_ROUND; passes++) {
        const excess = swaps.pass(table.share, rate, links, allowedDifference / 10);
        if (excess === 0 && passes === 0 && !slow) return;
        settled = excess <= allowedExcess && swaps.worstDifference <= PAIR_SLACK * allowedDifference;
      }
      this.invalidate();
      this.totalCost = links.priceAll();
      if (passes === 1) return;
      slow = passes === PASSES_PER_ROUND;
    }
  }

  /** Brings `leastCost` up to date for the pairs with traffic. */
  pricePaths(): void {
    if (this.priced) return;
    this.priced = true;
    const { first, path } = this.table;
    if (this.slotCost.length < path.length) this.slotCost = new Float64Array(2 * path.length);
    for (let pair = 0; pair < first.length - 1; pair++) if (this.rate[pair] > 0) this.pricePair(pair);
  }

  /** Sets `gap` and `error`, gives each pair its cheapest path as an option, and drops its other unused ones. */
  search(target: number): void {
    const { rate, leastCost, held } = this;
    this.load();
    this.pricePaths();
    for (let pair = 0; pair < rate.length; pair++) if (rate[pair] === 0) this.pricePair(pair);
    const found = this.pool.findCheaper(this.links.cost, leastCost);

    let least = 0;
    let vehicles = 0;
    for (let pair = 0; pair < rate.length; pair++) {
      least += rate[pair] * leastCost[pair];
      vehicles += rate[pair];
    }
    const { first, share } = this.table;
    const { slotCost } = this;
    let freeExcess = 0;
    let heldExcess = 0;
    let worstPair = 0;
    for (let pair = 0; pair < rate.length; pair++) {
      let excess = 0;
      for (let slot = first[pair]; slot < first[pair + 1]; slot++)
        excess += share[slot] * (slotCost[slot] - leastCost[pair]);
      if (excess === 0) continue;
      if (rate[pair] === 0) {
        // An empty pair stays while its path ties with the cheapest, so that its km does not flicker.
        if (excess <= target * leastCost[pair]) found[pair] = -1;
        else share.fill(0, first[pair], first[pair + 1]);
      } else if (held?.[pair]) heldExcess += rate[pair] * excess;
      else {
        freeExcess += rate[pair] * excess;
        worstPair = Math.max(worstPair, excess / Math.max(leastCost[pair], least / vehicles));
      }
    }
    this.gap = freeExcess + heldExcess === 0 ? 0 : (freeExcess + heldExcess) / least;
    this.error = Math.max(freeExcess === 0 ? 0 : freeExcess / least, worstPair / PAIR_SLACK);
    if (this.isStale(found)) this.renewTable(found);
    this.searched = true;
    this.sensitivity = undefined;
  }

  /** By pair, the flow-weighted mean length of its paths. */
  meanKm(): Float64Array {
    const { first, path, share } = this.table;
    const km = new Float64Array(this.rate.length);
    for (let pair = 0; pair < km.length; pair++)
      for (let slot = first[pair]; slot < first[pair + 1]; slot++) km[pair] += share[slot] * this.pool.km[path[slot]];
    return km;
  }

  /** By pair, the flow-weighted mean over its paths of a sum over their links. */
  meanOver(byLink: Float64Array): Float64Array {
    const { first, path, share } = this.table;
    const means = new Float64Array(this.rate.length);
    for (let pair = 0; pair < means.length; pair++)
      for (let slot = first[pair]; slot < first[pair + 1]; slot++)
        means[pair] += share[slot] * this.pool.paths.sum(path[slot], byLink);
    return means;
  }

  /** The links' flows if these rates took the present paths, in the present shares. */
  flowsOf(rate: Float64Array, flows: Float64Array = new Float64Array(this.links.flow.length)): Float64Array {
    const { first, path, share } = this.table;
    const { paths } = this.pool;
    flows.fill(0);
    for (let pair = 0; pair < rate.length; pair++) {
      if (rate[pair] === 0) continue;
      for (let slot = first[pair]; slot < first[pair + 1]; slot++)
        if (share[slot] > 0) paths.spread(path[slot], rate[pair] * share[slot], flows);
    }
    return flows;
  }

  /** By pair: ∂(Σ weight · link flow) / ∂(rate), with drivers staying at equilibrium. */
  flowSensitivity(weights: Float64Array): Float64Array {
    return (this.sensitivity ??= new Sensitivity(this.pool, this.swaps, this)).of(weights);
  }

  mainPath(pair: number): number {
    return this.table.path[mainSlot(this.table, pair)];
  }

  usedPaths(pair: number): WeightedPath[] {
    const { first, path, share } = this.table;
    const used: WeightedPath[] = [];
    for (let slot = first[pair]; slot < first[pair + 1]; slot++)
      if (share[slot] > 0) used.push({ path: path[slot], share: share[slot] });
    return used;
  }

  routes(pair: number): Route[] {
    return this.usedPaths(pair).map(({ path, share }) => ({ links: this.pool.paths.list(path), share }));
  }

  private invalidate(): void {
    this.loaded = this.priced = this.searched = false;
    this.sensitivity = undefined;
  }

  /** Link flows afresh from the paths, which also clears the rounding of many small steps. */
  private load(): void {
    if (this.loaded) return;
    this.flowsOf(this.rate, this.links.flow);
    this.totalCost = this.links.priceAll();
    if (!Number.isFinite(this.totalCost))
      throw new SolverError('travel times overflow: the demand is far beyond the capacity of the roads');
    this.loaded = true;
    this.priced = false;
  }

  private pricePair(pair: number): void {
    const { first, path } = this.table;
    let least = Infinity;
    for (let slot = first[pair]; slot < first[pair + 1]; slot++) {
      const cost = (this.slotCost[slot] = this.pool.paths.sum(path[slot], this.links.cost));
      if (cost < least) least = cost;
    }
    this.leastCost[pair] = least;
  }

  private isStale(found: Int32Array): boolean {
    const { first, share } = this.table;
    for (let pair = 0; pair < found.length; pair++) {
      if (found[pair] >= 0) return true;
      for (let slot = first[pair]; slot < first[pair + 1]; slot++) if (share[slot] === 0) return true;
    }
    return false;
  }

  private renewTable(found: Int32Array): void {
    const old = this.table;
    const first = new Int32Array(old.first.length);
    const path = new Int32Array(old.path.length + found.length);
    const share = new Float64Array(path.length);
    let slots = 0;
    for (let pair = 0; pair < found.length; pair++) {
      let total = 0;
      for (let slot = old.first[pair]; slot < old.first[pair + 1]; slot++) {
        if (old.share[slot] === 0 && this.slotCost[slot] > this.leastCost[pair]) continue;
        path[slots] = old.path[slot];
        total += share[slots++] = old.share[slot];
      }
      if (found[pair] >= 0) path[slots++] = found[pair];
      if (total === 0) share[slots - 1] = 1;
      else for (let slot = first[pair]; slot < slots; slot++) share[slot] /= total;
      first[pair + 1] = slots;
    }
    this.table = { first, path: path.subarray(0, slots), share: share.subarray(0, slots) };
    this.priced = false;
  }
}
