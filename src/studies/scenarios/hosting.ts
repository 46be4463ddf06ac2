import { highest } from '../../lists.js';
import { capacityAt, haveWeight, type Weighted } from './quantile.js';

/** For each of these scenarios, whether it has a verified plan for exactly that many EVs. */
export type FitTest<Scenario> = (scenarios: readonly Scenario[], evs: number) => Promise<boolean[]>;

export interface Hosting<Scenario> {
  readonly capacity: number | null;
  readonly hosts: ReadonlySet<Scenario>;
}

/**
 * The largest N found that scenarios of enough weight all host. A scenario need not host every N below its capacity, as
 * where drivers take other roads, so the quantile of the capacities is only the first N to try.
 */
export async function hostedAtConfidence<Scenario extends Weighted>(
  scenarios: readonly Scenario[],
  confidence: number,
  test: FitTest<Scenario>,
): Promise<Hosting<Scenario>> {
  const refusedOnce = new Set<Scenario>();
  /** Nothing if too few host that many. Those that have refused before go first, as they may settle it. */
  const hostsOf = async (evs: number): Promise<Set<Scenario> | undefined> => {
    const hosts = new Set(scenarios.filter(({ capacity }) => capacity !== null && capacity >= evs));
    // A scenario's own solve has verified its capacity, and has found that it can do without EVs.
    const open = [...hosts].filter(({ capacity }) => evs > 0 && capacity! > evs);
    for (const group of [true, false].map((first) => open.filter((each) => refusedOnce.has(each) === first))) {
      const fits = group.length > 0 ? await test(group, evs) : [];
      for (const refusing of group.filter((_, k) => !fits[k])) {
        hosts.delete(refusing);
        refusedOnce.add(refusing);
      }
      if (!haveWeight([...hosts], confidence)) return undefined;
    }
    return hosts;
  };

  const quantile = capacityAt(scenarios, confidence);
  if (quantile === null) return { capacity: null, hosts: new Set() };
  let [low, tooMany] = [quantile, quantile + 1];
  let hosts = await hostsOf(low);
  // Each lower capacity brings in one more scenario. With no EVs, all that have a capacity count.
  while (!hosts) {
    tooMany = low;
    low = highest([0, ...scenarios.flatMap(({ capacity }) => (capacity! < tooMany ? capacity! : []))]);
    hosts = await hostsOf(low);
  }
  while (tooMany - low > 1) {
    const middle = Math.floor((low + tooMany) / 2);
    const found = await hostsOf(middle);
    if (found) [low, hosts] = [middle, found];
    else tooMany = middle;
  }
  return { capacity: low, hosts };
}
