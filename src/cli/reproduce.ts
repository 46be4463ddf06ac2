import { reproduce, type PaperFigure, type Reproduction } from '../studies/reproduce/reproduce.js';
import { print } from './print.js';
import { columns, grouped, withProgress } from './terminal.js';

const DECIMALS: Readonly<Record<string, number>> = { '%': 2, '10,000 CNY': 3, 'p.u.': 3 };

/** `evhost reproduce` */
export async function run(flags: { readonly json?: boolean; readonly nested?: boolean }): Promise<void> {
  const reproduction = await withProgress((onProgress) => reproduce({ nested: flags.nested, onProgress }));
  print(flags.json ? JSON.stringify(reproduction) : summary(reproduction));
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
