import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatTable, initCase, invest, loadCase, type Candidate, type Case } from '../src/index.js';
import { randomCase } from '../test/support/random-case.js';
import { everyChoice, priceOf, roadCandidates, seededCandidates } from './investments.js';
import { medians, timedEvhost, type Row } from './process.js';
import { detourTown } from './towns.js';

export const PLANNING_COLUMNS = ['Study', 'Seconds', 'One solve (s)', 'Ratio', 'Target'];
export const CHOICE_COLUMNS = ['Town', 'Candidates', 'Choices', 'Present', 'Best of all', '`invest`', '%', 'Trials'];

const TOWN = fileURLToPath(new URL('cases/town-24', import.meta.url));
/** Of what it would cost to build everything. */
const BUDGET_PART = 0.4;

/** Each study runs on one worker, by turns with a solve of its case. */
export async function planningRows(publicData: string, runs: number): Promise<Row[]> {
  const folder = mkdtempSync(join(tmpdir(), 'evhost-bench-'));
  const made = async (file: string, stations: number[], open?: string[]): Promise<string> => {
    const path = join(folder, file.replace(/\W/g, ''));
    await initCase(path, { grid: join(publicData, file), stations, open, onWarning: () => undefined });
    return path;
  };
  const row = (label: string, target: number, command: string, path: string, ...flags: string[]): Row => {
    const [study, one] = medians(
      runs,
      () => timedEvhost([command, path, ...flags, '--workers', '1']),
      () => timedEvhost(['solve', path]),
    );
    return [label, ...[study.seconds, one.seconds, study.seconds / one.seconds].map((x) => x.toFixed(1)), target];
  };
  try {
    const oberrhein = await made('pandapower/mv_oberrhein.json', [319, 58, 100]);
    const schutterwald = await made('pandapower/lv_schutterwald.json', [100], ['3005-3209']);
    const town = await loadCase(TOWN);
    const investRow = (label: string, isStepped: boolean): Row => {
      const [candidates, file] = [seededCandidates(town, 20, 1, isStepped), join(folder, 'candidates.csv')];
      writeFileSync(file, formatTable(candidates, 'csv'));
      const budget =
        BUDGET_PART *
        priceOf(
          candidates,
          candidates.map(({ max }) => max),
        );
      return row(label, 20, 'invest', TOWN, '--candidates', file, '--budget', `${budget}`);
    };
    return [
      row('`map --no-evs`, Oberrhein', 2, 'map', oberrhein, '--no-evs'),
      row('`map`, Oberrhein', 15, 'map', oberrhein),
      row('`map --no-evs`, Schutterwald', 10, 'map', schutterwald, '--no-evs'),
      row('`outages`, `case33bw`', 15, 'outages', await made('matpower/case33bw.m', [18, 25, 33])),
      investRow('`invest`, `town-24`, 20 candidates in steps', true),
      investRow('`invest`, `town-24`, 20 candidates of any size', false),
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The benchmark fails if `invest` is more than 2% below the best of all choices. */
async function choiceRow(study: Case, candidates: readonly Candidate[]): Promise<Row> {
  const budget =
    BUDGET_PART *
    priceOf(
      candidates,
      candidates.map(({ max }) => max),
    );
  const all = await everyChoice(study, candidates, budget);
  const best = Math.max(...all.map(({ capacity }) => capacity));
  if (best < 0) return [study.name, candidates.length, all.length, 'none is feasible', '', '', '', ''];
  const { capacity, presentCapacity, trials } = await invest(study, { candidates, budget, curvePoints: 0 });
  if (capacity < 0.98 * best) process.exitCode = 1;
  return [
    study.name,
    candidates.length,
    all.length,
    presentCapacity,
    best,
    capacity,
    ((100 * capacity) / best).toFixed(1),
    trials,
  ];
}

/** Small towns that mix every feature, and larger ones in which roads with detours bind. */
export async function choiceRows(): Promise<Row[]> {
  const [town, rows] = [await loadCase(TOWN), [] as Row[]];
  for (let seed = 101; seed <= 130; seed++) {
    const study = randomCase(seed);
    rows.push(await choiceRow(study, seededCandidates(study, 6 + (seed % 3), seed, true)));
  }
  for (let seed = 101; seed <= 106; seed++) {
    const study = detourTown(town, seed, 'link');
    rows.push(await choiceRow(study, await roadCandidates(study, 6 + (seed % 3), seed)));
  }
  return rows;
}
