import type { Case } from '../../case/types.js';
import { InputError } from '../../errors.js';
import type { StoreLayout } from '../../host.js';
import type { Result } from '../../result/types.js';
import type { SolveOptions } from '../../solve/solve.js';
import { VERSION } from '../../version.js';
import { tableCsv } from '../../view/tables/format.js';
import { rowsOfObjects } from '../../view/tables/rows.js';
import type { StudyOptions } from '../runner/options.js';
import { runStudy, type Job, type Runner } from '../runner/runner.js';
import { figure, fittedFigures, layerFigures, nestedFigures, tableFigures, type PaperFigure } from './figures.js';
import { measureTargets, PAPER_CASES, targetsOf, type FittedScalar, type PaperCase } from './targets.js';

export type { PaperFigure } from './figures.js';

/** Options of {@link reproduce}. */
export interface ReproduceOptions extends StudyOptions {
  /** False leaves out the slow runs of the paper's algorithm, and with them the gaps and the comparison of layers. */
  readonly nested?: boolean;
}

/** What {@link reproduce} returns: plain, JSON-safe data. */
export interface Reproduction {
  /** What the figures can and cannot show. Quote it with them. */
  readonly notice: string;
  /** Empty for a shard, which only saves its solves. */
  readonly figures: readonly PaperFigure[];
}

const NOTICE =
  "The paper's networks are not published, so both cases are reconstructions. They were laid out to show the " +
  "paper's effects, and one scalar was then fitted to each of its two capacities and four effects. " +
  'Agreement on a fitted figure is calibration, not confirmation. The other figures are as they come out, from ' +
  "ordinary equipment that was chosen with the paper's tables in view.";

const HEADLINE_CASE = 'paper-24';
/** What the headline rests on: the paper's own energy balance, and our reading of its demand. */
const OTHER_READINGS = [
  {
    name: 'capacity if each car gets its own energy',
    settings: { balance: 'vehicle' },
    note: "The fitted capacity uses the paper's pooled balance, which lets one car leave with another's energy.",
  },
  {
    name: 'capacity with free demand',
    settings: { set: { 'fleet.demandFlexibility': 'free' } },
    note: "The fitted capacity holds demand to a daily pattern. Read literally, the paper's objective has none.",
  },
] as const;
const FEWER_LAYERS = {
  'no tightening': { sbt: false, itlc: false },
  'SBT alone': { itlc: false },
  'ITLC alone': { sbt: false },
} as const;

const LAYOUT: StoreLayout = {
  kind: 'reproduction',
  identity: VERSION,
  parts: ['solves'],
  summaryFiles: ['reproduction.json', 'reproduction.csv'],
};

type Solve = Job<'solve'>;

/** The solves of one case, and how its figures follow from their results. */
interface CaseStudy {
  readonly solves: readonly Solve[];
  readonly figures: (resultOf: (solve: Solve) => Result) => PaperFigure[];
}

/** The work of `reproduce`, on cases that are already read. */
export async function reproduceOn(
  cases: Readonly<Record<PaperCase, Case>>,
  fit: readonly FittedScalar[],
  options: ReproduceOptions,
): Promise<Reproduction> {
  if (options.shard && options.out === undefined)
    throw new InputError('A shard of the reproduction only saves its solves, so it needs a folder: give "out" too.');
  const studies = PAPER_CASES.map((name) => caseStudy(name, cases[name], fit, options.nested ?? true));
  const solves = studies.flatMap((study) => study.solves);
  const run = async (runner: Runner): Promise<Reproduction> => {
    const results = await runner.answerAll(solves);
    if (results.includes(undefined)) return { notice: NOTICE, figures: [] };
    const resultOf = (solve: Solve): Result => results[solves.indexOf(solve)]!;
    return { notice: NOTICE, figures: studies.flatMap((study) => study.figures(resultOf)) };
  };
  return runStudy({ layout: LAYOUT, run, summary }, options);
}

async function summary(found: Reproduction): Promise<string[]> {
  const json = `${JSON.stringify({ format: 1, evhost: VERSION, ...found }, null, 2)}\n`;
  const columns = ['name', 'unit', 'paper', 'ours', 'deviation', 'fitted', 'fittedBy', 'note'];
  return [json, tableCsv(rowsOfObjects(found.figures, columns))];
}

function caseStudy(name: PaperCase, study: Case, fit: readonly FittedScalar[], withNested: boolean): CaseStudy {
  const solveOf = (label: string, options?: SolveOptions): Solve => ({
    task: 'solve',
    question: { study, options: { ...options, upperBound: false } },
    name: `${name}, ${label}`,
  });
  const isHeadline = name === HEADLINE_CASE;
  const targets = targetsOf(name).map((target) => solveOf(target.name, target.settings));
  const readings = (isHeadline ? OTHER_READINGS : []).map(({ settings, ...row }) => ({
    row: { ...row, unit: 'EVs a day', paper: null },
    solve: solveOf(row.name, { ...settings, leastCost: false }),
  }));
  const nested = withNested ? [solveOf('nested', { method: 'nested' })] : [];
  const layers = Object.entries(withNested && isHeadline ? FEWER_LAYERS : {}).map(([label, options]) => ({
    label,
    solve: solveOf(label, { method: 'nested', nested: options as SolveOptions['nested'] }),
  }));
  return {
    solves: [...targets, ...readings.map(({ solve }) => solve), ...nested, ...layers.map(({ solve }) => solve)],
    figures(resultOf) {
      const measured = measureTargets(
        name,
        targets.map((solve) => resultOf(solve).capacity),
      );
      const base = measured.findIndex((target) => target.figure === 'capacity');
      return [
        ...fittedFigures(measured, fit),
        ...tableFigures(name, resultOf(targets[base])),
        ...readings.map(({ row, solve }) => figure(name, { ...row, ours: resultOf(solve).capacity })),
        ...nested.flatMap((solve) => nestedFigures(resultOf(solve), measured[base], fit)),
        ...layers.flatMap(({ label, solve }) => layerFigures(name, label, resultOf(solve))),
      ];
    },
  };
}
