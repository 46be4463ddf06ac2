// What Jupyter runs: `node start-kernel.js FOLDER CONNECTION_FILE`. FOLDER has tslab, for notebooks that lie elsewhere.
import { createRequire } from 'node:module';
import { keepAllOutput } from './display/kernel.js';
import { superviseCells } from './cells.js';
import { checkNode } from './setup.js';
import { mendShorthands } from './shorthands.js';

checkNode();
const [folder, configPath] = process.argv.slice(2);
const require = createRequire(import.meta.url);
const main = require.resolve('tslab/dist/main.js', { paths: [process.cwd(), folder] });
keepAllOutput(main);
mendShorthands(main);
superviseCells(main);
// Leaving through `exit` lets the library close its browser.
process.on('SIGTERM', () => process.exit());
(require(main) as { startKernel(options: object): void }).startKernel({ configPath, enableFindLocal: false });
