// A report holds Plotly's whole script. Bundlers have no common way to import a file as text, so the build makes it a module.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const source = readFileSync(createRequire(import.meta.url).resolve('plotly.js-cartesian-dist-min'), 'utf8');
writeFileSync(new URL('../dist/web/plotly-source.js', import.meta.url), `export default ${JSON.stringify(source)};\n`);
