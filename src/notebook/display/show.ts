import { inspect } from 'node:util';
import { visible } from '../../errors.js';
import type { Result } from '../../result/types.js';
import type { Case } from '../../case/types.js';
import type { Figure } from '../../view/figures/figure.js';
import { figures } from '../../view/figures/index.js';
import { openSlot } from './kernel.js';
import {
  caseOverview,
  overviewHtml,
  overviewText,
  resultOverview,
  sweepOverview,
  type Overview,
} from '../../view/overview.js';
import { clearProgress } from './progress.js';
import { figureText, showFigure } from './show-figure.js';
import {
  areResults,
  isCase,
  isFigure,
  isResult,
  isStudy,
  isSweep,
  isTable,
  type AnyStudy,
} from '../../view/showable.js';
import { viewOf } from '../../view/studies.js';
import type { Sweep } from '../../view/sweep-types.js';
import { comparisonNote, comparisonRows } from '../../view/tables/comparison.js';
import { tableHtml, tableText } from '../../view/tables/format.js';
import { toTable, type Table } from '../../view/tables/index.js';
import { rowsOfObjects, rowsOfTable, type Rows } from '../../view/tables/rows.js';

/** What `show` takes. */
export interface ShowOptions {
  /** The most rows of a table, or limits of a result, to list. Default 24 rows and 5 limits. */
  readonly rows?: number;
  /** False leaves out the figure that comes with a case, a result or a sweep. */
  readonly figure?: boolean;
}

/** The notebook runner waits for this before it saves, in case the last `show` was not awaited. */
const pending = globalThis as { evhostDrawing?: Promise<unknown> };

function write(text: string, html?: string): void {
  const slot = openSlot();
  if (!slot || !html) return console.log(visible(text));
  slot({
    data: { 'text/html': `<div class="tex2jax_ignore mathjax_ignore">\n${html}\n</div>`, 'text/plain': visible(text) },
  });
}

async function draw(make: () => Figure, otherwise?: string): Promise<void> {
  const slot = openSlot();
  if (!slot) return void (otherwise && console.log(visible(otherwise)));
  const drawn = showFigure(make(), slot);
  pending.evhostDrawing = Promise.allSettled([pending.evhostDrawing, drawn]).then(() => {});
  await drawn;
}

const writeRows = (rows: Rows, total: number): void => write(tableText(rows, total), tableHtml(rows, total));

async function display(subject: Parameters<typeof show>[0], options: ShowOptions): Promise<void> {
  const { rows = 24, figure = true } = options;
  const tell = async (overview: Overview, make: () => Figure): Promise<void> => {
    write(overviewText(overview), overviewHtml(overview, 'strong'));
    if (figure) await draw(make);
  };
  clearProgress();
  if (areResults(subject)) {
    await display(toTable(comparisonRows(subject)), options);
    return figure ? draw(() => figures.compare(subject), comparisonNote(subject)) : write(comparisonNote(subject));
  }
  if (Array.isArray(subject) && subject.every((row) => row && typeof row === 'object'))
    return writeRows(rowsOfObjects(subject.slice(0, rows)), subject.length);
  if (isTable(subject)) return writeRows(rowsOfTable(subject, rows), subject.numRows());
  if (isFigure(subject)) return draw(() => subject, `${figureText(subject)} Save it with saveFigure.`);
  if (isResult(subject)) return tell(resultOverview(subject, options.rows ?? 5), () => figures.map(subject));
  if (isCase(subject)) return tell(caseOverview(subject), () => figures.map(subject));
  if (isSweep(subject))
    return tell(sweepOverview(subject), () => figures[subject.axes.length > 1 ? 'heatMap' : 'sensitivity'](subject));
  if (isStudy(subject)) return tell(viewOf(subject).overview(subject), () => viewOf(subject).figure(subject));
  if ('then' in Object(subject)) throw new TypeError('show() got a promise. Put await before the call that made it.');
  throw new TypeError('show() takes a case, a result, a sweep, a table, a list of objects or a figure.');
}

/**
 * Shows a case, a result or a study (in words, with its main figure), a list of results side by side, a table, a list
 * of objects as a table, or a figure. Outside a notebook it prints plain text.
 * It resolves when the figure's picture is in the cell.
 */
export function show(
  subject: Case | Result | Sweep | AnyStudy | Table | Figure | readonly object[],
  options: ShowOptions = {},
): Promise<void> {
  // A cell prints its last value, and "Promise { <pending> }" under a figure helps nobody.
  return Object.assign(display(subject, options), { [inspect.custom]: () => '' });
}
