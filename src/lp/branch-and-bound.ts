import type { IntegerProgram } from './integer.js';
import { LinearProgram, type IntegerOutcome } from './program.js';
import { loadSolver } from './runtime.js';

/**
 * The aim is a proof, so heuristics only cost time. Presolve and restarts are off because, with them,
 * HiGHS 1.15 has cut feasible points off these models.
 */
const OPTIONS = {
  presolve: 'off',
  mip_allow_restart: false,
  mip_allow_cut_separation_at_nodes: false,
  mip_pool_soft_limit: 50,
  mip_pscost_minreliable: 2,
  mip_heuristic_effort: 0,
  mip_heuristic_run_rins: false,
  mip_heuristic_run_rens: false,
  mip_heuristic_run_root_reduced_cost: false,
  mip_heuristic_run_feasibility_jump: false,
};

async function solve({ columns, rows, seconds, gap }: IntegerProgram): Promise<IntegerOutcome> {
  const lp = new LinearProgram(await loadSolver(), { ...OPTIONS, mip_rel_gap: gap });
  try {
    for (const column of columns) lp.addColumn(column);
    for (const row of rows) lp.addRow(row.lower, row.upper, row);
    return lp.branchAndBound(seconds);
  } finally {
    lp.dispose();
  }
}

/** The task of an `IntegerSolver`'s thread. A failure proves nothing, so it gives no bound. */
export const branchAndBound = (program: IntegerProgram): Promise<IntegerOutcome> =>
  solve(program).catch(() => ({ bound: -Infinity, isFinished: true }));
