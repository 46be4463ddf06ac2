import { describe, expect, it } from 'vitest';
import { mostLoad, waitingShare } from '../../src/fleet/queue.js';
import { defineCase, loadCase, replay, reportHtml, solve, tables, verifyResult } from '../../src/index.js';
import { resultCaveats } from '../../src/view/caveats.js';
import { fixture } from '../support/fixtures.js';
import { seeded } from '../support/random-case.js';

const byHand = (name: string) => loadCase(fixture(`by-hand-studies/${name}/case`));

/** Arrivals at random, stays of random length, and one line. Gives the share of arrivals that had to wait. */
function simulatedShare(chargers: number, load: number, arrivals: number) {
  const { between } = seeded(chargers);
  const exponential = (mean: number) => -mean * Math.log(1 - between(0, 1));
  const freeAt = new Array<number>(chargers).fill(0);
  let [now, waited] = [0, 0];
  for (let count = 0; count < arrivals; count++) {
    now += exponential(1 / load);
    const first = freeAt.indexOf(Math.min(...freeAt));
    waited += Number(freeAt[first] > now);
    freeAt[first] = Math.max(now, freeAt[first]) + exponential(1);
  }
  return waited / arrivals;
}

describe('Erlang C', () => {
  it('is the load itself for one charger, and a third for two chargers at a load of 1', () => {
    expect(waitingShare(1, 0.3)).toBeCloseTo(0.3, 12);
    expect(waitingShare(2, 1)).toBeCloseTo(1 / 3, 12);
    expect(mostLoad(2, 1 / 3)).toBeCloseTo(1, 9);
    expect(mostLoad(5, 0)).toBe(0);
  });

  it.each([
    [3, 1.5],
    [10, 7],
    [25, 20],
  ])('agrees with a simulated queue at %i chargers and a load of %d', (chargers, load) => {
    expect(Math.abs(simulatedShare(chargers, load, 400_000) - waitingShare(chargers, load))).toBeLessThan(0.01);
  });
});

describe('max_queue_share', () => {
  it.each(['fast', 'nested'] as const)('leaves room for 38.4 EVs, by %s', async (method) => {
    const result = await solve(await byHand('queue'), { method });
    expect(result.capacity).toBe(38);
    expect(result.upperBound).toBeGreaterThanOrEqual(38);
    expect(result.binding[0]).toMatchObject({ kind: 'station', limit: 'max_queue_share', bound: 0.2 });
    // Each EV holds a charger for 30 / 7 hours.
    expect(result.operation.stations[0].queueShare![5]).toBeCloseTo(waitingShare(10, (38 * 30) / 7 / 24), 6);
    expect((await verifyResult(JSON.parse(JSON.stringify(result)))).verified).toBe(true);
  });

  it('fails the replay of a plan that fills the chargers, whose result warns of its queue', async () => {
    const study = await byHand('queue');
    const full = await solve({ ...study, stations: [{ ...study.stations[0], maxQueueShare: undefined }] });
    expect(full.capacity).toBe(56);
    expect(replay(study, full.plan).violations[0].message).toContain('the share that waits');
    expect(resultCaveats(full).join()).toContain('100% of the arrivals at station A would wait');
    expect(reportHtml(full)).toContain('Arrivals that wait');
    expect(tables.stations(full).columnNames()).toContain('queue_share');
  });

  it('needs a number of chargers, which cannot then be a variable', async () => {
    const study = await byHand('queue');
    const stations = [{ ...study.stations[0], chargers: undefined }];
    expect(() => defineCase({ ...study, stations })).toThrow('a queue needs a number of chargers');
    const sized = solve(study, { constraints: (model) => void model.rating('station', 'A', 'chargers', { max: 20 }) });
    await expect(sized).rejects.toThrow('not linear');
  });
});

describe('free choice of station', () => {
  const set = { 'fleet.stationChoice': 'free' };

  // A free MW hosts 800 EVs. Station A has 4 MW, and B has 2.
  it.each(['fast', 'nested'] as const)('adds the room of a station that nobody prefers, by %s', async (method) => {
    const study = await byHand('free-choice');
    const free = await solve(study, { method, set });
    expect(Math.abs(free.capacity - 4800)).toBeLessThanOrEqual(0.002 * 4800 + 1);
    expect(free.upperBound).toBeGreaterThanOrEqual(4799);
    expect(Math.abs((await solve(study, { method })).capacity - 3200)).toBeLessThanOrEqual(0.002 * 3200 + 1);
    expect(replay(study, free.plan).violations[0].kind).toBe('transfer');
  });

  it('needs no pricing', async () => {
    const { capacity, plan } = await solve(await byHand('free-choice'), { set, pricing: false });
    expect(Math.abs(capacity - 4800)).toBeLessThanOrEqual(0.002 * 4800 + 1);
    expect(plan.prices).toEqual([]);
  });
});
