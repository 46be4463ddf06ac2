#!/usr/bin/env node
import { Command, CommanderError, Option } from 'commander';
import { InfeasibleError, InputError, SolverError } from '../errors.js';
import '../io/host.js';
import { VERSION } from '../version.js';
import { collect, numberFlag, withScenarioFlags, withSettingFlags, withSolveFlags } from './flags.js';
import { isAnswered, print, printError } from './print.js';

const CASE = 'a folder, a case.json, an .xlsx workbook, or paper-24, paper-56, tutorial or detours';
const SHARD = new Option(
  '--shard <i/n>',
  'solve only part i of n, counted from 1; a last run without it merges the parts',
);
const WORKERS = new Option('--workers <count>', 'threads; the default is one for each core, up to 8').argParser(
  numberFlag,
);

const program = new Command('evhost')
  .description('How many EVs can a distribution grid with soft open points host, once road traffic is counted?')
  .version(VERSION)
  .showSuggestionAfterError()
  .exitOverride();

/** Each command's code is loaded only when it runs. */
function command(
  name: string,
  description: string,
  load: () => Promise<{ run: (...args: never[]) => Promise<void> }>,
): Command {
  return program
    .command(name)
    .description(description)
    .option('--json', 'print one JSON document')
    .action(async (...args: unknown[]) => (await load()).run(...(args.slice(0, -1) as never[])));
}

withSolveFlags(command('solve', 'find and verify the hosting capacity of a case', () => import('./solve.js')))
  .argument('<case>', CASE)
  .option('--evs <count>', 'operate this many EVs at least cost, or say what they would break', numberFlag)
  .option('--out <dir>', 'save the result, its tables, a report and MATPOWER files');

withSolveFlags(command('sweep', 'find the capacity over one or two settings', () => import('./sweep.js')))
  .argument('<case>', CASE)
  .requiredOption('--vary <name=from:to:step>', 'tti, sop-mva or a path in case.json; give it once or twice', collect)
  .option('--out <dir>', 'save each point, a table and a report there, and resume from it')
  .addOption(SHARD)
  .option('--upper-bound', 'also bound each point from above')
  .addOption(WORKERS);

/** A study that compares the capacities of many variations of one case. */
const capacityStudy = (...args: Parameters<typeof command>): Command =>
  withSettingFlags(command(...args))
    .argument('<case>', CASE)
    .option('--time-limit <seconds>', 'stop each solve then, with the best verified plan so far', numberFlag)
    .option('--out <dir>', 'save each solve, a table and a report there, and resume from it')
    .addOption(SHARD)
    .addOption(WORKERS);

capacityStudy('sensitivity', 'move each main assumption down and up', () => import('./sensitivity.js')).option(
  '--step <fraction>',
  'how far each moves; the default is 0.05',
  numberFlag,
);

withScenarioFlags(
  capacityStudy(
    'scenarios',
    'find the capacity at a confidence, over many days or random draws',
    () => import('./scenarios.js'),
  ),
).option(
  '--case-of <name>',
  'solve nothing, but write this scenario, such as 2016-01-12 or "draw 7", as a case in --out',
);

capacityStudy('map', 'find the kW and the EVs that each bus can take', () => import('./map.js'))
  .option('--no-evs', 'find only the kW')
  .option('--case-of <bus>', 'solve nothing, but write the case with all EVs at this bus in --out');

capacityStudy('outages', 'find the capacity with each element out, and the firm capacity', () => import('./outages.js'))
  .option('--of <kinds>', 'of lines, substations, sops and roads; the default is all but roads', collect)
  .option('--case-of <outage>', 'solve nothing, but write an outage, such as "line 1-2, tie 2-4", as a case in --out');

withScenarioFlags(
  withSettingFlags(command('invest', 'choose what to build, for a budget or a target', () => import('./invest.js'))),
)
  .argument('<case>', CASE)
  .requiredOption('--candidates <file>', 'what could be built and what it costs, as CSV or .xlsx')
  .option('--budget <cost>', 'find the most EVs for this cost', numberFlag)
  .option('--target <evs>', 'find the least cost for this many EVs', numberFlag)
  .option('--curve-points <count>', 'smaller budgets at which to search for the curve; the default is 3', numberFlag)
  .option('--max-trials <count>', 'the most choices to try; the default is 60', numberFlag)
  .option('--time-limit <seconds>', 'stop each solve then, with the best verified plan so far', numberFlag)
  .option('--out <dir>', 'save each solve, the reinforced case, a table and a report there, and resume from it')
  .option(
    '--workers <count>',
    'threads, which pay over scenarios; the default there is one for each core, up to 8',
    numberFlag,
  );

withSettingFlags(command('reinforce', 'rank the binding limits, and split the SOPs', () => import('./reinforce.js')))
  .argument('<case>', CASE)
  .option('--max-limits <count>', 'confirm this many limits by solving again; the default is 12', numberFlag)
  .option('--total-sop-mva <total>', 'split this SOP capacity instead of the present total', numberFlag)
  .option('--no-sop-split', 'skip the search for the best split')
  .option('--out <dir>', 'save each solve, a table and a report there, and resume from it')
  .option(
    '--workers <count>',
    'threads, which pay on large cases; by default it solves one case at a time',
    numberFlag,
  );

command('reproduce', "compute every figure of the paper beside the paper's own", () => import('./reproduce.js'))
  .option('--no-nested', "skip the slow runs of the paper's algorithm")
  .option('--out <dir>', 'save each solve and the figures there, and resume from it')
  .addOption(SHARD)
  .addOption(WORKERS);

command('verify', 'replay a saved result without the optimiser', () => import('./verify.js')).argument(
  '<dir>',
  'the folder that solve --out wrote, or its result.json',
);

command('compare', 'set saved results side by side', () => import('./compare.js'))
  .argument('<dirs...>', 'folders that solve --out wrote')
  .addOption(
    new Option('--format <kind>', 'of the table').choices(['text', 'markdown', 'latex', 'csv']).default('text'),
  );

command('check', 'list every problem of a case, without solving it', () => import('./check.js')).argument(
  '<case>',
  CASE,
);

command('powerflow', 'run the exact AC power flow of a grid', () => import('./powerflow.js'))
  .argument('<grid>', `a MATPOWER .m file, a pandapower .json file, or ${CASE}`)
  .option(
    '--period <time>',
    'use the loads at this time of day, such as 19:00 or "19:00 day 2", instead of the table values',
  );

command('assign', 'find the user equilibrium of a TNTP network', () => import('./assign.js'))
  .argument('<net.tntp>', 'the network')
  .argument('<trips.tntp>', 'the trips')
  .addOption(new Option('--gap <gap>', 'the relative gap to reach').argParser(numberFlag).default(1e-10))
  .option('--toll-weight <weight>', 'time for each unit of toll', numberFlag)
  .option('--distance-weight <weight>', 'time for each unit of length', numberFlag);

command('init', 'write a case round your own grid, or a starter case, with a notebook', () => import('./init.js'))
  .argument('<dir>', 'the folder to fill; no file in it is overwritten')
  .option('--grid <file>', 'your grid: a MATPOWER .m file, or a pandapower .json file')
  .option(
    '--stations <bus,bus,...>',
    "the buses of its charging stations; with roads, BUS@NODE also gives a station's node",
  )
  .option('--open <from-to,...>', 'lines to open, so that the grid is radial; they become ties', collect)
  .option('--roads <net.tntp>', 'a road network')
  .option('--road-units <time,length>', 'its units, such as hours,miles; by default they are guessed')
  .option('--trips <trips.tntp>', 'the traffic on it')
  .option('--sessions <file>', 'a charging log with start, end and kWh, which gives the classes and their times')
  .option('--series', 'also copy the series of notebooks, and the manual')
  .option('--xlsx', 'write the case as one workbook');

function exitStatusOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof InputError) return 2;
  return error instanceof InfeasibleError ? 3 : 1;
}

function report(error: unknown, status: number): void {
  const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
  const isExpected = status !== 1 || error instanceof SolverError || 'syscall' in Object(error);
  // Commander has already printed its own message.
  if (!(error instanceof CommanderError))
    printError(isExpected ? message.replace(/^(?!warning: )/gm, 'error: ') : String(stack));
  if (status === 0 || isAnswered() || !process.argv.includes('--json')) return;
  const problems = error instanceof InputError ? error.problems : undefined;
  const limit = error instanceof InfeasibleError ? error.limit : undefined;
  print(JSON.stringify({ error: { type: name, message, problems, ...limit }, capacity: limit?.capacity }, null, 2));
}

// A reader such as `head` may close a pipe early. The work goes on, so that its status and its files are the same.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (!['EPIPE', 'ERR_STREAM_DESTROYED'].includes(error.code ?? '')) process.exitCode = 1;
  });
}
try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = exitStatusOf(error);
  report(error, process.exitCode);
}
// Node 20 can deadlock on a natural exit while V8 still compiles in the background, so flush and leave.
process.stderr.write('', () => process.stdout.write('', () => process.exit()));
