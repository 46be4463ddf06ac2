import { readText } from '../io/disk.js';
import { parseTntpDemand } from '../formats/tntp/index.js';
import { readTntpNetwork } from '../io/networks.js';
import { type Assignment, equilibrate } from '../traffic/assign.js';
import type { CostWeights } from '../traffic/network.js';
import { print, printError } from './print.js';
import { columns } from './terminal.js';

interface AssignFlags extends CostWeights {
  readonly gap?: number;
  readonly json?: boolean;
}

const LINKS_SHOWN = 10;

/** `evhost assign`: the user equilibrium of a TNTP network and its trips. */
export async function run(netPath: string, tripsPath: string, { json, ...options }: AssignFlags = {}): Promise<void> {
  const roads = await readTntpNetwork(netPath);
  const { trips, weights } = parseTntpDemand(await readText(tripsPath), tripsPath);
  const { summary } = equilibrate(roads, trips, {
    ...weights,
    ...options,
    onProgress: ({ iteration, gap }) => {
      if (process.stderr.isTTY) printError(`iteration ${iteration}: gap ${gap.toExponential(1)}`);
    },
  });
  print(json ? JSON.stringify(summary, null, 2) : describe(summary));
}

function describe({ gap, objective, iterations, links }: Omit<Assignment, 'pairs'>): string {
  const worst = links.toSorted((a, b) => b.tti - a.tti || b.flow - a.flow).slice(0, LINKS_SHOWN);
  const rows = [
    ['link', 'flow', 'time', 'TTI'],
    ...worst.map(({ id, flow, minutes, tti }) => [id, flow.toFixed(1), minutes.toFixed(3), tti.toFixed(3)]),
  ];
  return [
    `User equilibrium: relative gap ${gap.toExponential(1)} after iteration ${iterations}`,
    `Beckmann objective: ${objective.toPrecision(12)}`,
    `Total travel time: ${links.reduce((sum, link) => sum + link.flow * link.minutes, 0).toPrecision(9)}`,
    '',
    links.length > worst.length
      ? `The ${worst.length} most congested of ${links.length} links, in the units of the files (--json lists all):`
      : 'Links, most congested first, in the units of the files:',
    ...columns(rows),
  ].join('\n');
}
