import { gzipSync } from 'node:zlib';
import { findChromium } from '../../io/pictures/chromium.js';
import { PLOTLY_MIME, type Figure } from '../../view/figures/figure.js';
import { previewPng } from '../../io/pictures/image.js';
import type { Slot } from './kernel.js';
import { PLOTLY_CONFIG, plotlySource } from '../../view/plotly.js';
import { escapeHtml, scriptJson } from '../../view/text.js';

/** Sharp enough on a fine screen, and small enough for a notebook of ten figures. */
const PIXEL_RATIO = 1.5;

export function figureText({ layout }: Figure): string {
  const title = String(layout.title?.text ?? '').replaceAll('<br>', ' ');
  return `[Figure${title && `: ${title.replace(/&#(\d+);/g, (_, code: string) => String.fromCharCode(+code))}`}]`;
}

let packedPlotly: string | undefined;
let dropLibrary = (): void => {};

const libraryScript = (): string => `<script>
window.evhostPlotly ??= fetch('data:application/gzip;base64,${(packedPlotly ??= gzipSync(plotlySource(), { level: 9 }).toString('base64'))}')
  .then((packed) => new Response(packed.body.pipeThrough(new DecompressionStream('gzip'))).text())
  .then((source) => { const module = { exports: {} }; new Function('module', source)(module); return module.exports; });
</script>`;

function figureScript({ data, layout }: Figure, id: string, still: string): string {
  return `<div id="${id}" class="tex2jax_ignore mathjax_ignore">${still}</div><script>
(async () => {
  const find = () => document.getElementById('${id}');
  for (let tries = 0; tries < 600 && !(window.evhostPlotly && find()); tries++) await new Promise((go) => setTimeout(go, 100));
  const Plotly = await window.evhostPlotly;
  if (!Plotly || !find() || find().data) return;
  find().textContent = '';
  Plotly.newPlot(find(), ${scriptJson({ data, layout, config: PLOTLY_CONFIG })});
})();
</script>`;
}

let scripted = 0;

/**
 * Plotly's own type serves front ends that know it. In others a script draws the figure, and where scripts may not run
 * the PNG stays. Only the newest figure carries Plotly for them all: the notebook holds one copy, and running any cell
 * again cannot lose it.
 */
export async function showFigure(figure: Figure, slot: Slot): Promise<void> {
  const { data, layout } = structuredClone(figure);
  const plain = { [PLOTLY_MIME]: { data, layout, config: PLOTLY_CONFIG }, 'text/plain': figureText(figure) };
  // The figure takes its place at once, so that outputs keep their order even if `show` is not awaited.
  slot({ data: { 'text/plain': plain['text/plain'] } });
  const png =
    findChromium() &&
    (await previewPng({ data, layout }, PIXEL_RATIO).then(
      (picture) => picture.toString('base64'),
      (error: Error) => console.error(error.message),
    ));
  const still = png
    ? `<img src="data:image/png;base64,${png}" width="${Number(layout.width) || ''}" alt="${escapeHtml(plain['text/plain'])}">`
    : 'Trust this notebook and run the cell to see its figure.';
  const script = figureScript({ data, layout }, `evhost-${process.pid}-${++scripted}`, still);
  const metadata = png && layout.width ? { 'image/png': { width: layout.width } } : {};
  const send = (html: string): void =>
    slot({ data: { ...plain, ...(png && { 'image/png': png }), 'text/html': html }, metadata });
  send(libraryScript() + script);
  dropLibrary();
  dropLibrary = () => send(script);
}
