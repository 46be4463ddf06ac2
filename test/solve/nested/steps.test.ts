import { describe, expect, it } from 'vitest';
import { startNested } from '../../../src/solve/nested/steps.js';
import { InfeasibleError } from '../../../src/errors.js';
import { mixed, nested, small, twoRoutes } from '../../support/small-cases.js';

describe('stepping', () => {
  it('takes the same path as solve', async () => {
    const steps = await startNested(mixed(), { balance: 'pooled', upperBound: false });
    expect(steps.next).toBe('relaxation');
    const taken = [];
    while (steps.next) taken.push(await steps.step());
    expect(await steps.step()).toBeUndefined();
    const [result, whole] = [await steps.finish(), await nested(mixed(), {}, { balance: 'pooled' })];
    expect(result.history).toEqual(taken);
    expect(result.plan).toEqual(whole.plan);
    expect(result.settings).toEqual({ balance: 'pooled' });
    expect(await steps.finish()).toBe(result);
  });

  it('records boxes that follow the literal update', async () => {
    const steps = await startNested(twoRoutes().study, { nested: { alpha: 0.4, literalBoxes: true, bigM: true } });
    const [first, second] = await Promise.all([steps.step(), steps.step()]);
    expect(first!.boxes).toHaveLength(12);
    first!.boxes.forEach(({ minPerHour: min, maxPerHour: max, flowPerHour: x }, k) => {
      expect(second!.boxes[k].minPerHour).toBeCloseTo(Math.max(min, x - 0.4 * (max - min)), 1);
      expect(second!.boxes[k].maxPerHour).toBeCloseTo(Math.min(max, x + 0.4 * (max - min)), 1);
    });
  });

  it('stops early with a verified plan, and not after disposal', async () => {
    const steps = await startNested(mixed(), { upperBound: false });
    await steps.step();
    expect(await steps.stop()).toMatchObject({
      verified: true,
      status: 'iteration-limit',
      history: [{ iteration: 1 }],
    });
    const dropped = await startNested(small());
    dropped.dispose();
    await expect(dropped.finish()).rejects.toThrow(/disposed/);
  });

  it('checks the day with no EVs first', async () => {
    const overloaded = small({ substations: [{ bus: 1, voltagePu: 1.05, pMaxMw: 5 }] });
    await expect(startNested(overloaded)).rejects.toThrow(InfeasibleError);
  });
});
