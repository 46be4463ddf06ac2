import { afterEach, describe, expect, it, vi } from 'vitest';
import { loadCase, solve, SolverError, type Replay } from '../../src/index.js';
import { fixture } from '../support/fixtures.js';

type Fault = 'flow limit' | 'travel time index' | 'link time' | 'power flow';

const bench = vi.hoisted(() => ({
  spoilt: undefined as string | undefined,
  replays: [] as (Replay & { vehicles: number })[],
}));

vi.mock('../../src/traffic/network.js', async (original) => {
  const real = await original<typeof import('../../src/traffic/network.js')>();
  const factor = (fault: Fault) => (bench.spoilt === fault ? 1.1 : 1);
  return {
    ...real,
    flowLimitPerHour: (link, tti) => factor('flow limit') * real.flowLimitPerHour(link, tti),
    travelTimeIndex: (link, flow) => factor('travel time index') * real.travelTimeIndex(link, flow),
    buildRoadNetwork: (...args) => {
      const network = real.buildRoadNetwork(...args);
      return { ...network, delayAtCapacity: network.delayAtCapacity.map((delay) => factor('link time') * delay) };
    },
  } satisfies typeof real;
});

vi.mock('../../src/grid/branch-flow.js', async (original) => {
  const real = await original<typeof import('../../src/grid/branch-flow.js')>();
  return {
    ...real,
    solveFeeder: (network, ...rest) =>
      real.solveFeeder(
        bench.spoilt === 'power flow' ? { ...network, r: network.r.map((r) => 0.9 * r) } : network,
        ...rest,
      ),
  } satisfies typeof real;
});

// Only listens: a solver repairs or withholds a plan that fails, so its verdict shows nowhere else.
vi.mock('../../src/verify/replay.js', async (original) => {
  const real = await original<typeof import('../../src/verify/replay.js')>();
  return {
    ...real,
    replay: (study, plan) => {
      const replayed = real.replay(study, plan);
      bench.replays.push({ ...replayed, vehicles: plan.vehicles });
      return replayed;
    },
  } satisfies typeof real;
});

afterEach(() => void Object.assign(bench, { spoilt: undefined, replays: [] }));

describe.each(['fast', 'nested'] as const)('the replay of a plan by %s', (method) => {
  async function solvedWith(fault: Fault | undefined, name: string) {
    const study = await loadCase(fixture(name));
    bench.spoilt = fault;
    const outcome = await solve(study, { method, upperBound: false }).catch((error) => error);
    return { outcome, first: bench.replays[0], kinds: bench.replays[0]?.violations.map(({ kind }) => kind) };
  }

  it('passes while nothing is spoilt', async () => {
    expect((await solvedWith(undefined, 'by-hand/road')).first).toMatchObject({ verified: true, vehicles: 600 });
  });

  it.each<[Fault, string, number]>([
    ['flow limit', 'by-hand/road', 600],
    ['flow limit', 'by-hand-roads/own-tti', 600],
    ['travel time index', 'by-hand-roads/already-congested', 1616],
  ])('fails on a road if the %s is 10%% too high in %s', async (fault, name, capacity) => {
    const { outcome, first, kinds } = await solvedWith(fault, name);
    expect(first.vehicles).toBeGreaterThan(1.09 * capacity);
    expect([first.verified, new Set(kinds)]).toEqual([false, new Set(['road'])]);
    expect(outcome instanceof SolverError || outcome.capacity <= capacity).toBe(true);
  });

  it("fails Wardrop's conditions if the links' delay is 10% too long", async () => {
    const { first } = await solvedWith('link time', 'by-hand/two-routes');
    expect(first.verified).toBe(false);
    expect(first.violations.map(({ message }) => message)).toContainEqual(expect.stringMatching(/relative gap stays/));
  });

  it('fails the AC equations if the power flow takes resistances for 10% less', async () => {
    const { outcome, first, kinds } = await solvedWith('power flow', 'by-hand/voltage');
    expect([first.verified, kinds]).toEqual([false, expect.arrayContaining(['power-flow'])]);
    expect(outcome instanceof SolverError || outcome.capacity === 0).toBe(true);
  });
});
