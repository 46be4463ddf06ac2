import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { coneSlack, envelopeAt, tightenBox } from '../../src/model/relaxations.js';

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
});
