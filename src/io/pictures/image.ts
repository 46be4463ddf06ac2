import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, extname } from 'node:path';
import { inflateSync } from 'node:zlib';
import { InputError } from '../../errors.js';
import { findChromium, openPage, type Page } from './chromium.js';
import type { Figure } from '../../view/figures/figure.js';
import { palettePng } from './palette-png.js';
import { plotlySource } from '../../view/plotly.js';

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
function inBrowser<T>(work: (page: Page) => Promise<T>): Promise<T> {
  const value = queue.then(readyPage).then(work);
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
  const pixels = `(async () => {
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
  })()`;
  const [width, packed] = (await inBrowser((ready) => ready.evaluate(pixels))) as [number, string];
  return palettePng(inflateSync(Buffer.from(packed, 'base64')), width);
}

/** Makes an SVG all that the page prints, once the images in it (those of a heat map) have loaded. */
const asPage = (svg: string): string => `(async () => {
  const sheet = (window.sheet ??= document.body.appendChild(document.createElement('main')));
  sheet.innerHTML = ${JSON.stringify(svg)};
  const size = ['width', 'height'].map((side) => sheet.firstChild.getAttribute(side) + 'px').join(' ');
  sheet.insertAdjacentHTML('beforeend', '<style>@page { size: ' + size + '; margin: 0 } main { position: fixed; inset: 0 }</style>');
  await Promise.allSettled([...sheet.querySelectorAll('image')].map((image) => image.decode()));
})()`;

/**
 * Saves a figure as PDF, SVG or PNG, by the ending of `path`, and replaces a file of that name. A PDF has 96 of the
 * figure's pixels to the inch. A PNG has `scale` pixels (default 3) for each of them. Needs Chromium, Chrome or Edge.
 */
export async function saveFigure(figure: Figure, path: string, options: { scale?: number } = {}): Promise<void> {
  const format = extname(path).slice(1).toLowerCase();
  if (!['pdf', 'svg', 'png'].includes(format))
    throw new InputError(`${path}: a figure is saved as .pdf, .svg or .png.`);
  const { scale = format === 'png' ? 3 : 1 } = options;
  if (!(scale > 0 && scale <= 10)) throw new InputError(`scale is ${scale}: use a number above 0, up to 10.`);
  const draw = toImage(figure, { format: format === 'png' ? 'png' : 'svg', scale, imageDataOnly: true });
  const picture = await inBrowser(async (ready) => {
    const drawn = (await ready.evaluate(draw)) as string;
    if (format === 'pdf') return ready.evaluate(asPage(drawn)).then(ready.print);
    return Buffer.from(drawn, format === 'png' ? 'base64' : 'utf8');
  });
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, picture);
}
