import { type PaperFigure, type Reproduction } from '../studies/reproduce/reproduce.js';
import { reproduce } from '../io/paper.js';
import { print, printError } from './print.js';
import { printStudy, savedIn, studyOptionsFrom, type StudyFlags } from './study.js';
import { columns, grouped } from './terminal.js';

const DECIMALS: Readonly<Record<string, number>> = { '%': 2, '10,000 CNY': 3, 'p.u.': 3 };

/** `evhost reproduce` */
export async function run(flags: StudyFlags & { readonly json?: boolean; readonly nested?: boolean }): Promise<void> {
  const options = { ...studyOptionsFrom(flags), nested: flags.nested };
  await printStudy(
    (onProgress) => reproduce({ ...options, onProgress }),
    (found) => {
      if (flags.json) print(JSON.stringify(found));
      else if (found.figures.length > 0) print(summary(found));
    },
  );
  if (flags.out !== undefined) printError(savedIn(options, 'reproduction.json and reproduction.csv')!);
}

function summary({ notice, figures }: Reproduction): string {
  const remarks = [...new Set(figures.flatMap(remarksOn))];
  const rows = figures.map((figure) => [
    figure.name,
    figure.unit,
    value(figure.paper, figure.unit),
    value(figure.ours, figure.unit),
    deviation(figure),
    figure.fitted ? 'yes' : 'no',
    remarksOn(figure)
      .map((remark) => `[${remarks.indexOf(remark) + 1}]`)
      .join(''),
  ]);
  return [
    wrapped(notice, ''),
    '',
    ...columns([['Figure', 'Unit', 'Paper', 'Ours', 'Deviation', 'Fitted', 'Note'], ...rows], 2),
    '',
    ...remarks.map((remark, k) => `[${k + 1}]`.padEnd(5) + wrapped(remark, ' '.repeat(5))),
  ].join('\n');
}

function remarksOn({ fittedBy, note }: PaperFigure): string[] {
  return [...(fittedBy ? [`Fitted by ${fittedBy}.`] : []), ...(note ? [note] : [])];
}

function value(number: number | null, unit: string): string {
  if (number === null) return '-';
  return unit in DECIMALS ? number.toFixed(DECIMALS[unit]) : grouped(number);
}

function deviation({ deviation: size, unit }: PaperFigure): string {
  if (size === null) return '-';
  const shown = Number(size.toFixed(2));
  return `${shown > 0 ? '+' : ''}${shown.toFixed(2)}${unit === '%' ? ' points' : '%'}`;
}

function wrapped(text: string, indent: string): string {
  return text.replace(/(.{1,100})(?: |$)/g, `$1\n${indent}`).trimEnd();
}
