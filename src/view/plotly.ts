import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** The browser bundle of Plotly, to be put into pages whole: nothing is fetched. */
export const plotlySource = (): string =>
  readFileSync(createRequire(import.meta.url).resolve('plotly.js-cartesian-dist-min'), 'utf8');

export const PLOTLY_CONFIG = { displaylogo: false, showSendToCloud: false, toImageButtonOptions: { scale: 3 } };
