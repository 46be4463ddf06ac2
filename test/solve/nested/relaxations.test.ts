import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { splitNeed } from '../../../src/solve/nested/families/arrivals.js';
import { coneSlack, envelopeAt, tightenBox } from '../../../src/solve/nested/relaxations.js';

const unit = fc.double({ min: 0, max: 1, noNaN: true });

describe('the relaxations', () => {
  it('gives the envelopes of a box by hand', () => {
    // 4·2 − 3 = 5, and 10·5 − 9 = 41.
    expect(envelopeAt({ min: 1, max: 3 }, 2)).toEqual({ square: { min: 4, max: 5 }, fourth: { min: 16, max: 41 } });
  });

  it('holds x⁴, and no more loosely in a tightened box', () => {
    fc.assert(
      fc.property(unit, unit, unit, (min, width, part) => {
        const box = { min, max: min + width + 1e-3 };
        const x = min + part * width;
        const tight = envelopeAt(tightenBox(box, x, 0.3), x).fourth.max;
        expect(tight).toBeGreaterThanOrEqual(x ** 4 - 1e-9);
        expect(tight).toBeLessThanOrEqual(envelopeAt(box, x).fourth.max + 1e-9);
      }),
      { seed: 1 },
    );
  });

  it('tightens a box within the old one', () => {
    expect(tightenBox({ min: 0, max: 8 }, 4, 0.25)).toEqual({ min: 2, max: 6 });
    expect(tightenBox({ min: 0, max: 8 }, 7, 0.25)).toEqual({ min: 5, max: 8 });
  });

  it('measures the slack of a cone', () => {
    expect(coneSlack({ p: 3, q: 4, v: 1.25, l: 21 })).toBe(1);
  });

  it('splits a need between levels without changing it', () => {
    const levels = [20, 26.6, 33.25, 35];
    fc.assert(
      fc.property(unit, (part) => {
        const mix = splitNeed(levels, 20 + 15 * part);
        expect(mix.every(({ weight }) => weight >= 0)).toBe(true);
        expect(mix.reduce((sum, { weight }) => sum + weight, 0)).toBeCloseTo(1, 12);
        expect(mix.reduce((sum, { level, weight }) => sum + weight * levels[level], 0)).toBeCloseTo(20 + 15 * part, 9);
      }),
      { seed: 2 },
    );
  });
});
