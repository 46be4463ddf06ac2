import { VERSION } from '../../version.js';
import type { Attributes, Figure } from '../figures/figure.js';
import { PLOTLY_CONFIG, plotlySource } from '../plotly.js';
import { escapeHtml, scriptJson } from '../text.js';

/** A figure for each position of a slider: the first whole, and of each only the attributes that vary. */
interface Slides {
  readonly first: Figure;
  readonly frames: readonly { readonly name: string; readonly title: string; readonly data: readonly Attributes[] }[];
}

export interface Section {
  readonly heading: string;
  /** HTML whose texts are already escaped, or something to draw. */
  readonly parts: readonly (string | Figure | Slides)[];
}

export function slidesOf(names: readonly string[], draw: (position: number) => Figure): Slides {
  const figures = names.map((_, k) => draw(k));
  const [first] = figures;
  const varying = first.data.map((trace, i) =>
    Object.keys(trace).filter((key) => {
      const value = JSON.stringify(trace[key]);
      return figures.some(({ data }) => JSON.stringify(data[i][key]) !== value);
    }),
  );
  const frames = figures.map(({ data, layout }, k) => ({
    name: names[k],
    title: layout.title.text as string,
    data: varying.map((keys, i) => Object.fromEntries(keys.map((key) => [key, data[i][key]]))),
  }));
  return { first, frames };
}

/** The browser itself then refuses every request. */
const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:";

const STYLE = `
body { font: 15px/1.5 Arial, Helvetica, sans-serif; color: #222; background: #fff; max-width: 1100px; margin: 32px auto; padding: 0 20px; }
h1 { font-size: 28px; line-height: 1.2; }
h1, p, li { overflow-wrap: anywhere; }
h2 { font-size: 20px; margin-top: 36px; padding-top: 14px; border-top: 1px solid #dadce0; break-after: avoid; }
em, footer { color: #5f6368; }
footer { margin-top: 36px; font-size: 13px; }
.warning { border-left: 4px solid #e69f00; padding-left: 10px; }
.part { overflow-x: auto; margin: 14px 0; break-inside: avoid; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 12px; border-bottom: 1px solid #e8eaed; vertical-align: top; }
th { border-bottom-color: #5f6368; }
label { display: flex; gap: 12px; align-items: center; max-width: 880px; }
input { flex: 1; accent-color: #0072b2; }
output { min-width: 4em; white-space: nowrap; font-weight: bold; }
@media print { label { display: none; } .part { overflow: visible; } .figure { zoom: 0.62; } }`;

const SCRIPT = `
const { drawn, config } = JSON.parse(document.getElementById('data').textContent);
document.querySelectorAll('.figure').forEach((div, i) => {
  const { first = drawn[i], frames } = drawn[i];
  if (!frames) return Plotly.newPlot(div, first.data, first.layout, config);
  const [input, output] = div.parentElement.querySelectorAll('input, output');
  const move = () => {
    const frame = frames[input.value];
    output.textContent = frame.name;
    input.setAttribute('aria-valuetext', frame.name);
    const data = first.data.map((trace, k) => ({ ...trace, ...frame.data[k] }));
    Plotly.react(div, data, { ...first.layout, title: { ...first.layout.title, text: frame.title } }, config);
  };
  input.addEventListener('input', move);
  move();
});`;

/** One HTML file that needs nothing else. `slideAt` is where its slider starts. */
export function pageHtml(title: string, top: string, sections: readonly Section[], slideAt = 0): string {
  const part = (item: Section['parts'][number]): string => {
    if (typeof item === 'string') return item;
    const slider =
      'frames' in item
        ? `<label>Time of day <input type="range" min="0" max="${item.frames.length - 1}" value="${slideAt}"><output></output></label>`
        : '';
    return `${slider}<div class="figure"></div>`;
  };
  const body = sections
    .filter(({ parts }) => parts.length > 0)
    .map(
      ({ heading, parts }) =>
        `<h2>${escapeHtml(heading)}</h2>\n${parts.map((item) => `<div class="part">${part(item)}</div>`).join('\n')}`,
    );
  const drawn = sections.flatMap(({ parts }) => parts.filter((item) => typeof item !== 'string'));
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="evhost">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>${escapeHtml(title)}</title>
<style>${STYLE}
</style>
</head>
<body>
${top}
<noscript><p class="warning">The figures need JavaScript.</p></noscript>
${body.join('\n')}
<footer>Made with evhost ${VERSION}.  The capacity counts EV charging trips.</footer>
<script type="application/json" id="data">${scriptJson({ drawn, config: PLOTLY_CONFIG })}</script>
<script>${plotlySource()}</script>
<script>${SCRIPT}
</script>
</body>
</html>
`;
}
