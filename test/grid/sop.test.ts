import fc from 'fast-check';
import { expect, it } from 'vitest';
import { balanceSop, cheapestSopPoint, sopLossMw, type SopPoint } from '../../src/grid/sop.js';

const rate = fc.oneof(
  fc.constant(0),
  fc.double({ min: -1, max: 1, noNaN: true }).map((x) => Math.round(x * 1e3) / 1e3),
);
const point = fc.record({ fromMw: rate, fromMvar: rate, toMw: rate, toMvar: rate });
const dot = (a: SopPoint, b: SopPoint) =>
  a.fromMw * b.fromMw + a.fromMvar * b.fromMvar + a.toMw * b.toMw + a.toMvar * b.toMvar;
const mva = (p: SopPoint) => Math.max(Math.hypot(p.fromMw, p.fromMvar), Math.hypot(p.toMw, p.toMvar));

it('delivers 0.98 / 1.02 of its rating with 2% loss in each converter', () => {
  const { point } = cheapestSopPoint({ loss: 0.02 }, { fromMw: 0, fromMvar: 0, toMw: -1, toMvar: 0 });
  expect(point.toMw).toBeCloseTo(0.98 / 1.02, 7);
  expect(point.fromMw).toBeCloseTo(-1, 7);
});

it('finds a balanced point within the rating, and no feasible point is below its bound', () => {
  fc.assert(
    fc.property(point, fc.array(point, { minLength: 30 }), fc.constantFrom(0, 0.02, 0.1), (prices, others, loss) => {
      const { point, least } = cheapestSopPoint({ loss }, prices);
      expect(point.fromMw + point.toMw + sopLossMw({ loss }, point)).toBeCloseTo(0, 12);
      expect(mva(point)).toBeLessThan(1 + 1e-7);
      for (const other of others.map((each) => balanceSop({ loss }, each)).filter((each) => mva(each) > 0)) {
        expect(dot(other, prices) / mva(other)).toBeGreaterThan(least - 1e-7);
      }
      // Where power is worth having at both ends, nothing is gained by burning it, and the point attains the bound.
      if (prices.fromMw < 0 && prices.toMw < 0) expect(dot(point, prices)).toBeCloseTo(least, 6);
    }),
    { seed: 1 },
  );
});
