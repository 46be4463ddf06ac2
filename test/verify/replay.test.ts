import { describe, expect, it } from 'vitest';
import { replay } from '../../src/verify/replay.js';
import type { Plan, Result } from '../../src/result/types.js';
import { solve } from '../../src/solve/solve.js';
import { defineCase } from '../../src/case/define.js';
import { loadCase } from '../../src/io/case/load.js';
import { varyCase } from '../../src/case/vary.js';
import { byHand } from '../support/by-hand.js';

type Mutable<T> = { -readonly [K in keyof T]: Mutable<T[K]> };

const tutorial = await loadCase('tutorial');
const good = await solve(tutorial, { upperBound: false });
const pooled = await solve(tutorial, { balance: 'pooled', upperBound: false });

/** The kinds of violation after `spoil` has edited a copy of the plan. */
function broken(result: Result, spoil: (plan: Mutable<Plan>) => unknown, study = result.case) {
  const plan = structuredClone(result.plan) as Mutable<Plan>;
  spoil(plan);
  const { verified, violations } = replay(study, plan);
  expect(verified).toBe(violations.length === 0);
  return [...new Set(violations.map(({ kind }) => kind))];
}

const grown = (factor: number) => (plan: Mutable<Plan>) => {
  plan.vehicles *= factor;
  for (const trip of plan.demand) trip.vehicles = trip.vehicles.map((count) => count * factor);
};

describe('the replay', () => {
  it('passes a good plan', () => {
    expect(broken(good, () => {})).toEqual([]);
    expect(broken(pooled, () => {})).toEqual([]);
  });

  it.each([
    ['road', 'road'],
    ['two-routes', 'road'],
    ['substation', 'substation'],
    ['voltage', 'voltage'],
    ['current', 'line'],
    ['chargers', 'station'],
  ])('catches a few more EVs than case %s hosts', async (name, kind) => {
    expect(broken(await solve(await byHand(name), { upperBound: false }), grown(1.005))).toEqual([kind]);
  });

  it('catches a transfer that the prices do not buy', () => {
    const { period } = good.plan.transfers[0];
    const levelPrices = (plan: Mutable<Plan>) => {
      for (const { charge, discharge } of plan.prices) [charge[period], discharge[period]] = [1, 1];
    };
    expect(broken(good, levelPrices)).toEqual(['transfer']);
    expect(broken(good, () => {}, varyCase(tutorial, { pricing: false }))).toContain('transfer');
  });

  it('catches a price out of bounds, and more switches than drivers', () => {
    expect(broken(good, (plan) => (plan.prices[0].charge[3] = 1.7))).toEqual(['price']);
    expect(broken(good, (plan) => (plan.transfers[0].vehicles += 200))).toContain('transfer');
  });

  it('catches a car left short, one with no schedule, and one charged too fast', () => {
    const short = ({ schedules: [{ chargeKw }] }: Mutable<Plan>) =>
      (chargeKw[chargeKw.findIndex((kw) => kw > 1)] -= 0.01);
    expect(broken(good, short)).toEqual(['schedule']);
    expect(broken(good, (plan) => plan.schedules.shift())).toContain('schedule');
    const hurried = ({ schedules: [schedule] }: Mutable<Plan>) => {
      schedule.chargeKw = schedule.chargeKw.map((_, k, all) => (k === 0 ? all.reduce((a, b) => a + b) : 0));
    };
    expect(broken(good, hurried)).toContain('schedule');
  });

  it('catches a pool left short, or holding more than its batteries', () => {
    const short = ({ pools: [{ chargeKw }] }: Mutable<Plan>) => (chargeKw[chargeKw.findIndex((kw) => kw > 5)] -= 5);
    expect(broken(pooled, short)).toEqual(['schedule']);
    expect(broken(pooled, (plan) => (plan.pools[0].startKwh += 1e5))).toEqual(['schedule']);
  });

  it('catches an SOP over its rating, or making power from nothing', async () => {
    const result = await solve(await byHand('sop'), { upperBound: false });
    expect(broken(result, () => {}, varyCase(result.case, { sopMva: 0.99 }))).toEqual(['sop']);
    expect(broken(result, (plan) => (plan.sops[0].toMw[0] += 0.01))).toEqual(['sop']);
  });

  it('catches a generator above its profile', () => {
    const study = defineCase({ ...tutorial, generators: [{ bus: 3, pMw: 0.1 }] });
    const running = (pMw: number) => (plan: Mutable<Plan>) =>
      (plan.generators = [{ id: '3', pMw: Array(24).fill(pMw) }]);
    expect(broken(good, running(0.1), study)).toEqual([]);
    expect(broken(good, running(0.11), study)).toEqual(['generator']);
  });

  it('catches demand off its pattern, a route that is none, and what is not a number', () => {
    expect(broken(good, (plan) => (plan.vehicles *= 1.02))).toContain('demand');
    expect(broken(good, (plan) => (plan.routes[0].links = [7, 0]))).toContain('equilibrium');
    expect(broken(good, (plan) => (plan.sops[0].toMvar[5] = NaN))).toContain('sop');
    expect(broken(good, (plan) => (plan.demand[0].vehicles[8] = NaN))).toContain('demand');
  });
});
