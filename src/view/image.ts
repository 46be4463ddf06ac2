import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, extname } from 'node:path';
import { inflateSync } from 'node:zlib';
import { InputError } from '../errors.js';
import { findChromium, openPage, type Page } from './chromium.js';
import type { Figure } from './figures/figure.js';
import { palettePng } from './palette-png.js';
import { plotlySource } from './plotly.js';

let page: Page | undefined;
let queue: Promise<unknown> = Promise.resolve();

async function readyPage(): Promise<Page> {
  if (page?.alive) return page;
  const program = findChromium();
  if (!program)
    throw new Error(
      'A picture of a figure needs Chromium, Chrome or Edge. Install one (Debian: sudo apt install chromium), ' +
        'or set EVHOST_CHROMIUM to the path of its program.',
    );
  page = await openPage(program);
  await page.evaluate(`${plotlySource()}\n;0`);
  return page;
}

/** Pictures are drawn one at a time, in a browser that is started once. */
function inBrowser(expression: string): Promise<unknown> {
  const value = queue.then(readyPage).then((ready) => ready.evaluate(expression));
  queue = value.catch(() => {});
  return value;
}

const toImage = ({ data, layout }: Figure, options: object): string =>
  `Plotly.toImage(...${JSON.stringify([
    { data, layout },
    { width: layout.width, height: layout.height, ...options },
  ])})`;

/** A small PNG, for a notebook. */
export async function previewPng(figure: Figure, scale: number): Promise<Buffer> {
  const [width, packed] = (await inBrowser(`(async () => {
    const image = Object.assign(new Image(), { src: await ${toImage(figure, { format: 'png', scale })} });
    await image.decode();
    const { width, height } = image;
    const canvas = new OffscreenCanvas(width, height).getContext('2d');
    canvas.fillStyle = 'white';
    canvas.fillRect(0, 0, width, height);
    canvas.drawImage(image, 0, 0);
    const pixels = new Blob([canvas.getImageData(0, 0, width, height).data]).stream();
    const packed = await new Response(pixels.pipeThrough(new CompressionStream('deflate'))).arrayBuffer();
    return [width, btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(''))];
  })()`)) as [number, string];
  return palettePng(inflateSync(Buffer.from(packed, 'base64')), width);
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
  const picture = (await inBrowser(toImage(figure, { format, scale, imageDataOnly: true }))) as string;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, picture, format === 'png' ? 'base64' : 'utf8');
}
