import { InputError } from '../errors.js';
import type { SolvedSweep } from '../studies/sweep/answer.js';
import { describePlace, type SweepAxes } from '../studies/sweep/axes.js';
import { sweep } from '../studies/sweep/sweep.js';
import { sweepPlot, sweepTable } from '../studies/sweep/text.js';
import { assumptionLines } from '../view/assumption-lists.js';
import { sweepOverview } from '../view/overview.js';
import { describeThresholds } from '../view/thresholds.js';
import { compileLess } from './compiler.js';
import { settingsFrom, solveOptionsFrom, type SolveFlags } from './flags.js';
import { print } from './print.js';
import { printStudy, savedIn, studyOptionsFrom, type StudyFlags } from './study.js';
import { loadWithWarnings, warn } from './terminal.js';

interface SweepFlags extends SolveFlags, StudyFlags {
  readonly vary: readonly string[];
  readonly upperBound?: boolean;
}

/** `evhost sweep` */
export async function run(casePath: string, flags: SweepFlags): Promise<void> {
  const options = {
    ...solveOptionsFrom(flags),
    vary: axesOf(flags.vary),
    ...studyOptionsFrom(flags),
    upperBound: flags.upperBound,
  };
  compileLess();
  const study = await loadWithWarnings(casePath, settingsFrom(flags));
  const saved = savedIn(options, 'sweep.json, sweep.csv and report.html');
  await printStudy(
    (onProgress) => sweep(study, { ...options, onProgress }),
    (result, isSaved) => tell(result, flags.json, isSaved ? saved : undefined),
  );
}

function tell(result: SolvedSweep, json?: boolean, saved?: string): void {
  result.warnings?.forEach(warn);
  for (const { settings, status, reason } of result.points) {
    if (status === 'failed') warn(`${describePlace(settings)}: ${reason}`);
  }
  if (result.points.length > 0 && result.points.every(({ status }) => status === 'failed')) process.exitCode = 1;
  if (json) return print(JSON.stringify(result));
  const { headline, description, warnings } = sweepOverview({ ...result, warnings: [] });
  const parts = [
    [result.points.length > 0 ? headline : 'This shard has no points.', description, ...warnings],
    [result.points.length > 0 && sweepTable(result)],
    [sweepPlot(result)],
    describeThresholds(result),
    assumptionLines(result.assumptions),
    [saved],
  ];
  const paragraphs = parts.map((lines) => lines.filter(Boolean).join('\n'));
  print(paragraphs.filter(Boolean).join('\n\n'));
}

/** Each of `NAME=FROM:TO:STEP` or `NAME=A,B,C`. */
function axesOf(texts: readonly string[]): SweepAxes {
  const entries = texts.map((text) => {
    const [, name, values = ''] = /^\s*([^=]+?)\s*=(.*)$/s.exec(text) ?? [];
    const isRange = values.includes(':');
    const numbers = values.split(isRange ? ':' : ',').map((part) => (part.trim() === '' ? NaN : Number(part)));
    if (!numbers.every(Number.isFinite) || (isRange && numbers.length !== 3)) {
      throw new InputError(`--vary takes NAME=FROM:TO:STEP, such as tti=1.1:1.5:0.05, or NAME=A,B,C, not "${text}".`);
    }
    const [from, to, step] = numbers;
    return [name, isRange ? { from, to, step } : numbers] as const;
  });
  const repeated = entries.find(([name], k) => entries.findIndex(([other]) => other === name) < k);
  if (repeated) throw new InputError(`--vary names ${repeated[0]} twice.`);
  return Object.fromEntries(entries);
}
