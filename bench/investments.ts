import { defineCase, InfeasibleError, solve, type Candidate, type Case, type RoadLink } from '../src/index.js';
import { seeded } from '../test/support/random-case.js';

/** Made-up candidates of every kind for a case, each of one or two steps. `stepped` false leaves ratings and roads any size. */
export function seededCandidates(study: Case, count: number, seed: number, stepped: boolean): Candidate[] {
  const { between, pick, chance } = seeded(seed);
  const loadBuses = study.buses.filter(({ pMw }) => pMw > 0).map(({ id }) => id);
  const limited = study.stations.filter(({ chargers }) => chargers !== undefined);
  const round = (value: number): number => Number(value.toPrecision(2));
  const places: (() => Pick<Candidate, 'kind' | 'at' | 'to'> & { step: number })[] = [
    (at = pick(study.stations).bus) => ({
      kind: 'sop',
      at,
      to: pick(loadBuses.filter((id) => id !== at)) ?? study.substations[0].bus,
      step: 0.5,
    }),
    () => ({ kind: 'substation', at: pick(study.substations).bus, step: 0.5 }),
    ({ from, to, capacityPerHour } = pick(study.links)) => ({
      kind: 'road',
      at: from,
      to,
      step: round(0.4 * capacityPerHour),
    }),
    () => ({ kind: 'battery', at: pick(study.stations).bus, step: 1 }),
    ({ from, to } = pick(study.lines)) => ({ kind: 'line', at: from, to, step: 1 }),
    ...(limited.length > 0
      ? [
          ({ id, chargers } = pick(limited)) => ({
            kind: 'chargers' as const,
            at: id,
            step: Math.ceil(0.4 * chargers!),
          }),
        ]
      : []),
  ];
  const found = new Map<string, Candidate>();
  for (let k = 0; found.size < count; k++) {
    const { step, ...place } = (k < places.length ? places[k] : pick(places))();
    const [price, steps] = [between(50, 150), chance(0.25) ? 2 : 1];
    const isAnySize = !stepped && !['line', 'chargers'].includes(place.kind);
    const size = isAnySize ? { max: 4 * step } : { max: steps * step, step };
    found.set(JSON.stringify(place), { ...place, ...size, cost: round(price / step), fixedCost: chance(0.5) ? 40 : 0 });
  }
  return [...found.values()];
}

/** Roads that are drawn at random seldom matter. So all but two of these widen the roads that are fullest today. */
export async function roadCandidates(study: Case, count: number, seed: number): Promise<Candidate[]> {
  const { between } = seeded(seed);
  const { links } = (await solve(study, { leastCost: false, upperBound: false })).operation;
  const peakOf = (link: RoadLink): number => Math.max(...links[study.links.indexOf(link)].tti);
  const fullest = study.links.toSorted((a, b) => peakOf(b) - peakOf(a));
  const roads = fullest.filter(
    ({ from, to }, k) => !fullest.slice(0, k).some((link) => link.from === to && link.to === from),
  );
  return [
    ...seededCandidates(study, 2, seed, true),
    ...roads.slice(0, count - 2).map(({ from, to, capacityPerHour }): Candidate => {
      const step = Math.round(0.4 * capacityPerHour);
      return { kind: 'road', at: from, to, step, max: step, cost: Number((between(50, 150) / step).toPrecision(2)) };
    }),
  ];
}

export const priceOf = (candidates: readonly Candidate[], sizes: readonly number[]): number =>
  candidates.reduce((sum, { cost, fixedCost = 0 }, k) => sum + (sizes[k] > 0 ? fixedCost + cost * sizes[k] : 0), 0);

/** Written apart from the study's own code, so that it checks that too. */
function withBuilt(study: Case, { kind, at, to, hours = 2 }: Candidate, size: number): Case {
  const joins = (row: { from: string; to: string }): boolean =>
    [row.from, row.to].sort().join() === [at, to].sort().join();
  const changes = {
    sop: () => ({ sops: [...study.sops, { from: at, to, mva: size, loss: study.sops.find(joins)?.loss }] }),
    battery: () => ({ storage: [...(study.storage ?? []), { bus: at, mwh: size, mw: size / hours }] }),
    substation: () => ({
      substations: study.substations.map((row) => (row.bus === at ? { ...row, pMaxMw: row.pMaxMw! + size } : row)),
    }),
    line: () => ({ lines: [...study.lines, ...new Array(size).fill(study.lines.find(joins))] }),
    chargers: () => ({
      stations: study.stations.map((row) => (row.id === at ? { ...row, chargers: row.chargers! + size } : row)),
    }),
    road: () => ({
      links: study.links.map((row) => (joins(row) ? { ...row, capacityPerHour: row.capacityPerHour + size } : row)),
    }),
  };
  return size > 0 ? defineCase({ ...study, ...changes[kind]() } as Case) : study;
}

/** Solves every choice of stepped candidates that the budget allows. A choice that breaks a limit with no EVs hosts −1. */
export async function everyChoice(
  study: Case,
  candidates: readonly Candidate[],
  budget: number,
): Promise<{ sizes: number[]; cost: number; capacity: number }[]> {
  const choices = candidates.reduce<number[][]>(
    (sofar, { max, step = 1 }) =>
      sofar.flatMap((sizes) => Array.from({ length: Math.round(max / step) + 1 }, (_, k) => [...sizes, k * step])),
    [[]],
  );
  const solved = [];
  for (const sizes of choices.filter((each) => priceOf(candidates, each) <= budget)) {
    const built = candidates.reduce((next, candidate, k) => withBuilt(next, candidate, sizes[k]), study);
    const { capacity } = await solve(built, { leastCost: false, upperBound: false }).catch((error) =>
      error instanceof InfeasibleError ? { capacity: -1 } : Promise.reject(error),
    );
    solved.push({ sizes, cost: priceOf(candidates, sizes), capacity });
  }
  return solved;
}
