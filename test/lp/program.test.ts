import { expect, it, onTestFinished, vi } from 'vitest';
import { SolverError } from '../../src/errors.js';
import { LinearProgram } from '../../src/lp/program.js';
import { loadSolver } from '../../src/lp/runtime.js';

const solver = await loadSolver();

/** The most x + 2y with x + y ≤ 4 and y ≤ 3. `run` stands in for the solver's own. */
function programme() {
  const model = solver.createModel();
  const run = vi.fn(model.run.bind(model));
  const spied = new Proxy(model, {
    get: (target, key) => {
      const value = key === 'run' ? run : Reflect.get(target, key);
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });
  const lp = new LinearProgram({ ...solver, createModel: () => spied });
  onTestFinished(() => lp.dispose());
  const indices = [lp.addColumn({ cost: -1 }), lp.addColumn({ cost: -2, upper: 3 })];
  lp.addRow(-Infinity, 4, { indices, values: [1, 1] });
  return { lp, run };
}

const fail = () => {
  throw new Error('numerical trouble');
};

it('gives values and duals, and tells an infeasible programme', () => {
  const { lp } = programme();
  const { objective, columnValues, rowDuals } = lp.solve();
  expect([objective, ...columnValues, ...rowDuals]).toEqual([-7, 1, 3, -1]);
  lp.addRow(5, Infinity, { indices: [0], values: [1] });
  expect(lp.solve().status).toBe('infeasible');
});

it('tries again cold after a failure or a wrong verdict', () => {
  const { lp, run } = programme();
  run.mockImplementationOnce(fail);
  expect(lp.solve().objective).toBe(-7);
  run.mockReturnValueOnce({ modelStatus: 8, status: 0, warnings: [] });
  expect(lp.solve().objective).toBe(-7);
});

it('reports a solver that keeps failing as that, and not as infeasibility', () => {
  const { lp, run } = programme();
  run.mockImplementation(fail);
  expect(() => lp.solve()).toThrow(SolverError);
});
