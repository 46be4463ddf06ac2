import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import type { Result } from '../src/result/types.js';
import type { Case } from '../src/case/types.js';
import { loadCase } from '../src/io/case/load.js';
import { writeCase } from '../src/io/case/write.js';
import { timeAssign } from './assign.js';
import { DAYS_COLUMNS, decadeRows, withOberrhein, yearRows } from './days.js';
import { detourRows, DETOURS, townRows } from './detours.js';
import { PATIENCE_COLUMNS, patienceRow } from './patience.js';
import { CHOICE_COLUMNS, choiceRows, PLANNING_COLUMNS, planningRows } from './planning.js';
import { medians, timed, timedEvhost, type Row, type Timing } from './process.js';
import { CERTIFY_COLUMNS, linkRows, MISLED_COLUMNS, misledRows, roadRows } from './proofs.js';
import { SCALED, withFleetsAndBatteries } from './scaled.js';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    tapb: { type: 'string' },
    release: { type: 'string' },
    runs: { type: 'string', default: '3' },
    outside: { type: 'string', default: here('../../shared') },
  },
});
const runs = Number(flags.runs);
const STAGES = ['set-up', 'capacity', 'cost', 'replay', 'bound'];
const TIME_COLUMNS = ['Seconds', 'Peak MB', 'Start-up and output', ...STAGES];
const ORDER_COLUMNS = ['Best known', 'Least of five orders', 'Most', 'Least (% of the best)'];
const PAIR_COLUMNS = ['On paper-24', 'Measured (s)', 'Compared with (s)', 'Ratio'];

function print(header: string[], rows: Iterable<Row>): void {
  for (const row of [header, header.map((_, column) => (column === 0 ? '---' : '--:'))])
    console.log(`| ${row.join(' | ')} |`);
  for (const row of rows) console.log(`| ${row.join(' | ')} |`);
}

function solved(...args: string[]): { result: Result; times: Row } {
  const [{ seconds, peakMb, output }] = medians(runs, () => timedEvhost(['solve', ...args]));
  const result = JSON.parse(output) as Result;
  const stages = [seconds - result.seconds.total, ...STAGES.map((stage) => result.seconds[stage] ?? 0)];
  return { result, times: [seconds.toFixed(1), peakMb.toFixed(0), ...stages.map((time) => time.toFixed(2))] };
}

const ratio = (a: Timing, b: Timing): Row => [
  a.seconds.toFixed(2),
  b.seconds.toFixed(2),
  (a.seconds / b.seconds).toFixed(2),
];

function pair(first: string[], second: string[]): Row {
  const [a, b] = medians(
    runs,
    () => timedEvhost(first),
    () => timedEvhost(second),
  );
  return ratio(a, b);
}

const sweep = (range: string, workers: number): string[] => [
  'sweep',
  'paper-24',
  '--vary',
  range,
  '--workers',
  `${workers}`,
];

interface Job {
  readonly label: string;
  readonly args: readonly string[];
  /** For a solve that would take minutes. */
  readonly limitSeconds?: number;
}

const job = (name: string): Job => ({ label: name, args: [here(`cases/${name}`)] });
const NESTED: Job = { label: 'congested-24 --method nested', args: [here('cases/congested-24'), '--method', 'nested'] };
const LARGE: Job[] = ['village-288-periods', 'village-60-stations'].map((name) => ({
  label: name,
  args: [join(flags.outside, 'cases', name)],
}));
const NO_RELEASE = 'Skipped: --release names no built checkout to compare with.';

function besideRelease(jobs: readonly Job[]): void {
  if (!flags.release) return console.log(NO_RELEASE);
  function* rows(): Iterable<Row> {
    for (const { label, args } of jobs) {
      const both = medians(
        runs,
        () => timedEvhost(['solve', ...args]),
        () => timedEvhost(['solve', ...args], undefined, flags.release),
      );
      yield [label, ...both.map(({ output }) => (JSON.parse(output) as Result).capacity), ...ratio(both[0], both[1])];
    }
  }
  print(['Case', 'Capacity', 'Released', 'Seconds', 'Released (s)', 'Ratio'], rows());
}

/** Works on a changed `town-24` in a folder of its own. */
async function withVariant(change: (study: Case) => Case, work: (path: string) => void | Promise<void>): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'evhost-bench-'));
  try {
    await writeCase(change(await loadCase(here('cases/town-24'))), join(folder, 'case'));
    await work(join(folder, 'case'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function onPublicData(rowsOf: typeof yearRows): Promise<void> {
  const folder = join(flags.outside, 'public');
  if (!existsSync(folder)) return console.log(`Skipped: no public data in ${folder}.`);
  print(DAYS_COLUMNS, await withOberrhein(folder, (inputs) => rowsOf(inputs, runs)));
}

const SECTIONS: Record<string, () => void | Promise<void>> = {
  solve() {
    const known = readFileSync(here('cases/expected.csv'), 'utf8').trim().split(/\r?\n/).slice(1);
    function* rows(): Iterable<Row> {
      for (const [name, options, best] of known.map((row) => row.split(','))) {
        const path = [here(`cases/${name}`), join(flags.outside, 'cases', name)].find((each) => existsSync(each));
        if (!path) continue;
        const { result, times } = solved(path, ...options.split(' ').filter(Boolean));
        if (!result.verified || result.capacity < 0.99 * Number(best)) process.exitCode = 1;
        yield [`${name} ${options}`.trim(), result.capacity, best, result.upperBound ?? 'none', ...times];
      }
    }
    print(['Case', 'Capacity', 'Best known', 'Bound', ...TIME_COLUMNS], rows());
  },

  compare() {
    const fast = ['solve', 'paper-24'];
    print(PAIR_COLUMNS, [
      ['`nested` against `fast`', ...pair([...fast, '--method', 'nested'], fast)],
      ['Nine TTI points against one solve', ...pair(sweep('tti=1.1:1.5:0.05', 2), fast)],
    ]);
  },

  rush() {
    const folder = join(flags.outside, 'cases');
    if (!existsSync(folder)) return console.log(`Skipped: no cases in ${folder}.`);
    function* rows(): Iterable<Row> {
      for (const name of readdirSync(folder).filter((each) => each.endsWith('-rush'))) {
        yield [name, ...pair(['solve', join(folder, name)], ['solve', join(folder, name.replace(/-rush$/, ''))])];
      }
    }
    print(['Case', 'At its published demand (s)', 'Its twin (s)', 'Ratio'], rows());
  },

  release: () => besideRelease(['town-24', 'feeder-56', 'town-24-quarter-hours', 'city-500'].map(job)),

  detours: () => besideRelease(DETOURS),

  nested: () => besideRelease([NESTED]),

  async large() {
    if (!flags.release) return console.log(NO_RELEASE);
    const jobs = LARGE.filter(({ args }) => existsSync(args[0]));
    const [city, ...timings] = medians(
      runs,
      () => timedEvhost(['solve', ...job('city-500').args], undefined, flags.release),
      ...jobs.map(
        ({ args }) =>
          () =>
            timedEvhost(['solve', ...args]),
      ),
    );
    const rows = timings.map((timing, k) => {
      const { capacity, status } = JSON.parse(timing.output) as Result;
      return [jobs[k].label, capacity, status, timing.peakMb.toFixed(0), ...ratio(timing, city)];
    });
    print(['Case', 'Capacity', 'Status', 'Peak MB', 'Seconds', 'Released `city-500` (s)', 'Ratio'], rows);
    console.log();
    await withVariant(withFleetsAndBatteries, (path) =>
      print(
        ['On town-24', ...PAIR_COLUMNS.slice(1)],
        [['Five classes and two batteries against none', ...pair(['solve', path], ['solve', ...job('town-24').args])]],
      ),
    );
  },

  patience: () =>
    withVariant(withFleetsAndBatteries, async (path) => {
      const mixed = { label: 'town-24, five classes and two batteries', args: [path] };
      const rows: Row[] = [];
      for (const { label, args, limitSeconds } of [
        ...['town-24', 'town-24-quarter-hours', 'city-500'].map(job),
        ...LARGE,
        mixed,
        NESTED,
        { label: 'city-500 --method nested', args: [here('cases/city-500'), '--method', 'nested'], limitSeconds: 15 },
        ...['ieee33-siouxfalls-rush', 'caracas141-anaheim-rush'].map((name) => {
          const args = [join(flags.outside, 'cases', name), '--certify'];
          return { label: `${name} --certify`, args, limitSeconds: 20 };
        }),
      ] as Job[])
        if (existsSync(args[0])) rows.push(await patienceRow(label, args, limitSeconds));
      print(PATIENCE_COLUMNS, rows);
    }),

  'nested-detours'() {
    const rows = DETOURS.filter(({ args }) => args[2] === '1.12').map(({ label, args, released }) => {
      const { seconds, output } = timedEvhost(['solve', ...args, '--method', 'nested']);
      const { capacity, status } = JSON.parse(output) as Result;
      if (capacity < 0.985 * released) process.exitCode = 1;
      return [label, capacity, released, status, seconds.toFixed(0)];
    });
    print(['Case', '`nested`', 'Released `fast`', 'Status', 'Seconds'], rows);
  },

  orders: async () => print(['Case', ...ORDER_COLUMNS], await detourRows()),
  'orders-link': async () => print(['Seeded town', ...ORDER_COLUMNS], await townRows('link')),
  'orders-trip': async () => print(['Seeded town', ...ORDER_COLUMNS], await townRows('trip')),
  'orders-network': async () => print(['Seeded town', ...ORDER_COLUMNS], await townRows('network')),

  certify: () => print(CERTIFY_COLUMNS, linkRows()),
  'certify-roads': () => print(CERTIFY_COLUMNS, roadRows(join(flags.outside, 'cases'))),
  misled: async () => print(MISLED_COLUMNS, await misledRows()),

  workers() {
    const oneAgainstTwo = (range: string): Row => pair(sweep(range, 1), sweep(range, 2));
    print(PAIR_COLUMNS, [
      ['One worker against two, 61 SOP ratings', ...oneAgainstTwo('sop-mva=0:12:0.2')],
      ['One worker against two, nine TTI points', ...oneAgainstTwo('tti=1.1:1.5:0.05')],
    ]);
  },

  year: () => onPublicData(yearRows),

  decade: () => onPublicData(decadeRows),

  async planning() {
    const folder = join(flags.outside, 'public');
    if (!existsSync(folder)) return console.log(`Skipped: no public data in ${folder}.`);
    print(PLANNING_COLUMNS, await planningRows(folder, runs));
  },

  choices: async () => print(CHOICE_COLUMNS, await choiceRows()),

  assign() {
    const folder = join(flags.outside, 'public', 'tntp');
    if (!existsSync(folder)) return console.log(`Skipped: no TNTP files in ${folder}.`);
    const rows = ['Barcelona', 'Winnipeg'].map((network) => {
      const [ours, theirs] = timeAssign(folder, network, runs, flags.tapb);
      return [network, ...(theirs ? ratio(ours, theirs) : [ours.seconds.toFixed(2), '', ''])];
    });
    print(['Network', 'evhost (s)', 'tap-b (s)', 'Ratio'], rows);
  },

  async growth() {
    const rows = [['The case as it is', ...solved(here('cases/town-24')).times]];
    for (const [name, scale] of Object.entries(SCALED))
      await withVariant(scale, (path) => void rows.push([name, ...solved(path).times]));
    print(['Made ten times larger', ...TIME_COLUMNS], rows);
  },

  periods: () =>
    withVariant(SCALED.periods, (path) =>
      print(
        ['On town-24', ...PAIR_COLUMNS.slice(1)],
        [['240 periods against 24', ...pair(['solve', path], ['solve', here('cases/town-24')])]],
      ),
    ),

  memory() {
    const batches = JSON.parse(timed(process.execPath, ['--expose-gc', here('repeat.js')]).output) as number[][];
    print(
      ['Solves in one process', 'Heap MB', 'Resident MB'],
      batches.map((row) => row.map(Math.round)),
    );
  },
};

const unknown = positionals.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown || !(Number.isInteger(runs) && runs > 0)) {
  console.error(
    `Usage: npm run bench -- [${Object.keys(SECTIONS).join('] [')}] [--runs N] [--tapb BINARY] [--release CHECKOUT] [--outside DIR]`,
  );
  process.exit(2);
}
console.log(
  `Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}; the median of ${runs} runs.`,
);
for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  console.log(`\n## ${name}\n`);
  await SECTIONS[name]();
}
