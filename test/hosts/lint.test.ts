import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import { expect, it } from 'vitest';

// The project's own configuration, less the rules that would compile all of `src` first.
const eslint = new ESLint({ overrideConfig: tseslint.configs.disableTypeChecked as ESLint.Options['overrideConfig'] });

async function refusals(filePath: string, code: string) {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  expect(messages.filter(({ fatal }) => fatal)).toEqual([]);
  return messages.filter(({ message }) => message.includes('must run in a browser')).length;
}

it.each([
  "import { readFile } from 'node:fs/promises';",
  "import { readFile } from 'fs/promises';",
  "export { join } from 'path';",
  "await import('node:os');",
  "import { loadCase } from '../io/case/load.js';",
  "await import('../notebook/display/show.js');",
  "import { loadCase } from '../index.js';",
  'process.exit();',
  'globalThis.process.exit();',
  "Buffer.from('');",
  'setImmediate(() => {});',
])('keeps `%s` out of the core, and lets a host have it', async (code) => {
  for (const folder of ['solve', 'formats', 'web']) expect(await refusals(`src/${folder}/new.ts`, code)).toBe(1);
  expect(await refusals('src/cli/new.ts', code)).toBe(0);
});

it('lets the core use what Node and browsers share', async () => {
  const code = "import '../host.js'; import './path.js'; await import('highs'); structuredClone(performance.now());";
  expect(await refusals('src/solve/new.ts', code)).toBe(0);
});
