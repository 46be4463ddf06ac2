import { LinearProgram, type IntegerOutcome, type LpColumn, type LpSolution } from './program.js';
import type { SolveOptions, Sparse } from './program.js';
import { loadSolver } from './runtime.js';

/** A minimisation that is solved once, as plain data that can be sent to another thread. */
export interface WholeProgram {
  readonly columns: readonly LpColumn[];
  readonly rows: readonly (Sparse & { readonly lower: number; readonly upper: number })[];
  /** HiGHS options, by their own names. */
  readonly highs: Readonly<Record<string, string | number | boolean>>;
  readonly seconds: number;
  readonly algorithm?: SolveOptions['algorithm'];
}

/**
 * The aim is a proof, so heuristics only cost time. Presolve and restarts are off because, with them, HiGHS 1.15 has cut
 * feasible points off these models.
 */
const FOR_PROOF = {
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

async function loaded<T>({ columns, rows, highs }: WholeProgram, work: (lp: LinearProgram) => T): Promise<T> {
  const lp = new LinearProgram(await loadSolver(), highs);
  try {
    for (const column of columns) lp.addColumn(column);
    for (const row of rows) lp.addRow(row.lower, row.upper, row);
    return work(lp);
  } finally {
    lp.dispose();
  }
}

export const solveProgram = (program: WholeProgram, meanwhile?: () => void): Promise<LpSolution> =>
  loaded(program, (lp) => lp.solve({ algorithm: program.algorithm, seconds: program.seconds, meanwhile }));

/** A failure proves nothing, so it gives no bound. */
export const branchAndBound = (program: WholeProgram): Promise<IntegerOutcome> =>
  loaded({ ...program, highs: { ...FOR_PROOF, ...program.highs } }, (lp) => lp.branchAndBound(program.seconds)).catch(
    () => ({ bound: -Infinity, isFinished: true }),
  );
