import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, extname } from 'node:path';
import { InputError } from '../errors.js';
import { findChromium, openPage, type Page } from './chromium.js';
import type { Figure } from './figures/figure.js';
import { plotlySource } from './plotly.js';

let page: Page | undefined;
let queue: Promise<unknown> = Promise.resolve();

async function draw(figure: Figure, format: 'png' | 'svg', scale: number): Promise<Buffer> {
  if (!page?.alive) {
    const program = findChromium();
    if (!program)
      throw new Error(
        'A picture of a figure needs Chromium, Chrome or Edge. Install one (Debian: sudo apt install chromium), ' +
          'or set EVHOST_CHROMIUM to the path of its program.',
      );
    page = await openPage(program);
    await page.evaluate(`${plotlySource()}\n;0`);
  }
  const { data, layout } = figure;
  const options = { format, scale, width: layout.width, height: layout.height, imageDataOnly: true };
  const image = await page.evaluate(`Plotly.toImage(${JSON.stringify({ data, layout })}, ${JSON.stringify(options)})`);
  return Buffer.from(image as string, format === 'png' ? 'base64' : 'utf8');
}

/** Pictures are drawn one at a time, in a browser that is started once. */
export function renderFigure(figure: Figure, format: 'png' | 'svg', scale: number): Promise<Buffer> {
  const picture = queue.then(() => draw(figure, format, scale));
  queue = picture.catch(() => {});
  return picture;
}

/**
 * Saves a figure as SVG or PNG, by the ending of `path`, and replaces a file of that name. A PNG has `scale` pixels
 * (default 3) for each of the figure's. Needs Chromium, Chrome or Edge.
 */
export async function saveFigure(figure: Figure, path: string, options: { scale?: number } = {}): Promise<void> {
  const format = extname(path).slice(1).toLowerCase();
  if (format !== 'png' && format !== 'svg') throw new InputError(`${path}: a figure is saved as .svg or .png.`);
  const { scale = format === 'png' ? 3 : 1 } = options;
  if (!(scale > 0 && scale <= 10)) throw new InputError(`scale is ${scale}: use a number above 0, up to 10.`);
  const picture = await renderFigure(figure, format, scale);
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, picture);
}
