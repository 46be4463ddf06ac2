import { highest, total } from '../../lists.js';
import type { Result } from '../../result/types.js';
import { defineCase } from '../../case/define.js';
import { InfeasibleError, SolverError } from '../../errors.js';
import { LinearProgram } from '../../lp/program.js';
import { loadSolver } from '../../lp/runtime.js';
import { resolution, type Resolver } from './resolver.js';
import type { SopSplit } from './types.js';

const ratingsOf = (result: Result): number[] => result.case.sops.map(({ mva }) => mva);

const totalMvaOf = (result: Result): number => Number(total(ratingsOf(result)).toPrecision(12));

/** The best split of the total SOP capacity of `present`, which is the case of `asItIs` with its SOPs scaled. */
export async function bestSopSplit(asItIs: Result, present: Result, resolve: Resolver): Promise<SopSplit> {
  const [totalMva, caseMva] = [totalMvaOf(present), totalMvaOf(asItIs)];
  let best = present.case.sops.length > 1 && totalMva > 0 ? await climb(present, totalMva, resolve) : present;
  if (best !== present) {
    // Better prices found on the way would serve the present split too, and are no gain of the new one.
    const again = await resolve(present.case, best.plan, 'solving the present split from the best plan');
    if (again.capacity > present.capacity) present = again;
    if (best.capacity <= present.capacity + resolution(present.capacity)) best = present;
  }
  if (caseMva === 0) present = asItIs;
  return {
    totalMva,
    caseMva,
    sops: present.case.sops.map(({ id, mva }, k) => ({ id, presentMva: mva, bestMva: best.case.sops[k].mva })),
    presentCapacity: present.capacity,
    capacity: best.capacity,
    gain: Math.max(0, best.capacity - present.capacity),
    plan: best.plan,
  };
}

/**
 * Cutting planes. The capacity is near concave in the ratings s, so each solve k gives N ≤ N_k + duals_k · (s − s_k).
 * The next trial lies between the best split so far and the highest point under all planes.
 */
async function climb(present: Result, totalMva: number, resolve: Resolver): Promise<Result> {
  const { sops } = present.case;
  const lp = new LinearProgram(await loadSolver());
  try {
    const ratings = sops.map(() => lp.addColumn({}));
    const vehicles = lp.addColumn({ cost: -1, lower: -Infinity });
    lp.addRow(totalMva, totalMva, { indices: ratings, values: ratings.map(() => 1) });
    const addPlane = ({ binding, capacity, case: study }: Result): void => {
      const duals = sops.map(({ id }) => binding.find((b) => b.kind === 'sop' && b.element === id)?.shadowPrice ?? 0);
      const level = capacity - total(duals.map((dual, k) => dual * study.sops[k].mva));
      lp.addRow(-Infinity, level, { indices: [vehicles, ...ratings], values: [1, ...duals.map((dual) => -dual)] });
    };
    addPlane(present);
    let [best, reach] = [present, 0.5];
    for (let trial = 1; trial <= Math.min(10 + 4 * sops.length, 40); trial++) {
      const peak = lp.solve().columnValues;
      if (peak[vehicles] <= best.capacity + resolution(best.capacity)) break;
      const mva = rounded(
        ratingsOf(best).map((from, k) => from + reach * (peak[k] - from)),
        totalMva,
      );
      const study = defineCase({ ...present.case, sops: sops.map((sop, k) => ({ ...sop, mva: mva[k] })) });
      try {
        const result = await resolve(study, best.plan, `trying SOP split ${trial}`);
        addPlane(result);
        // Where the planes proved right, go all the way next time: the best split often leaves an SOP at 0.
        reach = result.capacity - best.capacity >= 0.9 * reach * (peak[vehicles] - best.capacity) ? 1 : 0.5;
        if (result.capacity > best.capacity) best = result;
      } catch (error) {
        if (!(error instanceof InfeasibleError || error instanceof SolverError)) throw error;
        reach /= 2;
      }
    }
    return best;
  } finally {
    lp.dispose();
  }
}

/** To about four digits of the total, which they still add up to. */
function rounded(ratings: readonly number[], totalMva: number): number[] {
  const decimals = Math.min(12, Math.max(0, 3 - Math.floor(Math.log10(totalMva))));
  const short = ratings.map((mva) => Number(Math.max(0, mva).toFixed(decimals)));
  const largest = short.indexOf(highest(short));
  return short.with(largest, Number((short[largest] + totalMva - total(short)).toPrecision(12)));
}
