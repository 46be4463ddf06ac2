import { pairOf } from '../../case/checks/topology.js';
import type { Case } from '../../case/types.js';
import { formatCsv } from '../../formats/csv-write.js';
import { groupBy } from '../../lists.js';

/** Made up, in the currency that `init` assumes. A low-voltage converter is far smaller. */
const EXAMPLE = { costPerMva: 200_000, fixedCost: { low: 10_000, medium: 100_000 }, maxMva: { low: 0.25, medium: 5 } };

/** The text of a table of candidates with an SOP at each tie. */
export function exampleCandidates({ ties = [], buses, grid }: Case): string {
  const kvOf = (bus: string): number => buses.find(({ id }) => id === bus)!.baseKv ?? grid.baseKv!;
  const rows = [...groupBy(ties, ({ from, to }) => pairOf(from, to)).values()].map(([{ from, to }]) => {
    const level = Math.min(kvOf(from), kvOf(to)) <= 1 ? 'low' : 'medium';
    return ['sop', from, to, EXAMPLE.costPerMva, EXAMPLE.fixedCost[level], EXAMPLE.maxMva[level], 'yes'];
  });
  return formatCsv(['kind', 'at', 'to', 'cost', 'fixed_cost', 'max', 'cost_is_example'], rows);
}
