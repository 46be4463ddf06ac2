import type { Result } from '../../result/types.js';
import type { RunOptions } from '../../solve/run.js';
import { solve, type SolveOptions } from '../../solve/solve.js';
import { loadCase } from '../../io/case/load.js';
import { figure, fittedFigures, layerFigures, nestedFigures, tableFigures, type PaperFigure } from './figures.js';
import { measureTargets, PAPER_CASES, readFit, TARGETS } from './targets.js';

export type { PaperFigure } from './figures.js';

/** Options of {@link reproduce}. */
export interface ReproduceOptions extends Pick<RunOptions, 'onProgress' | 'signal'> {
  /** False leaves out the slow runs of the paper's algorithm, and with them the gaps and the comparison of layers. */
  readonly nested?: boolean;
}

/** What {@link reproduce} returns: plain, JSON-safe data. */
export interface Reproduction {
  /** What the figures can and cannot show. Quote it with them. */
  readonly notice: string;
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

/** Computes every figure of the paper on the bundled reconstructions of its two cases. */
export async function reproduce(options: ReproduceOptions = {}): Promise<Reproduction> {
  const { nested = true, onProgress, signal } = options;
  const fit = await readFit();
  const solves =
    TARGETS.length + OTHER_READINGS.length + (nested ? PAPER_CASES.length + Object.keys(FEWER_LAYERS).length : 0);
  let started = 0;
  const figures: PaperFigure[] = [];
  for (const name of PAPER_CASES) {
    const study = await loadCase(name);
    const solveWith = (options: SolveOptions): Promise<Result> => {
      const stage = `${name}, solve ${++started} of ${solves}`;
      return solve(study, {
        ...options,
        upperBound: false,
        signal,
        onProgress: (progress) => onProgress?.({ ...progress, stage }),
      });
    };
    const { base, measured } = await measureTargets(name, solveWith);
    figures.push(...fittedFigures(measured, fit), ...tableFigures(name, base));
    for (const { settings, ...reading } of name === HEADLINE_CASE ? OTHER_READINGS : []) {
      const { capacity: ours } = await solveWith({ ...settings, leastCost: false });
      figures.push(figure(name, { ...reading, unit: 'EVs a day', paper: null, ours }));
    }
    if (!nested) continue;
    const capacity = measured.find((target) => target.figure === 'capacity')!;
    figures.push(...nestedFigures(await solveWith({ method: 'nested' }), capacity, fit));
    for (const [label, layers] of name === HEADLINE_CASE ? Object.entries(FEWER_LAYERS) : []) {
      figures.push(...layerFigures(name, label, await solveWith({ method: 'nested', nested: layers })));
    }
  }
  return { notice: NOTICE, figures };
}
