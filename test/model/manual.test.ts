import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { defineCase, loadCase, solve } from '../../src/index.js';

const page = readFileSync(new URL('../../docs/modelling.md', import.meta.url), 'utf8');
const blocks = (language: string) =>
  [...page.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm'))].map(([, text]) => text);

it('prints what the page on adding to the model shows', () => {
  const compilerOptions = { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ESNext };
  const input = ts.transpileModule(blocks('ts').join('\n'), { compilerOptions }).outputText;
  const cwd = fileURLToPath(new URL('../..', import.meta.url));
  const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module'], { input, cwd, encoding: 'utf8' });
  expect(stderr).toBe('');
  expect(stdout).toBe(blocks('text').join(''));
});

it('shows the site that trying each in turn finds best', async () => {
  // The budget of 400 buys one SOP of 0.5 MVA.
  const tutorial = await loadCase('tutorial');
  const [, stated, site] = /^(\d+) \d+ .*?(\d-\d): 0\.[1-9]/m.exec(blocks('text').join(''))!;
  const hosted = new Map<string, number>();
  for (const id of ['2-5', '2-6', '3-5', '3-6']) {
    const sops = [{ from: id[0], to: id[2], mva: 0.5 }];
    hosted.set(id, (await solve(defineCase({ ...tutorial, sops }), { pricing: false })).capacity);
  }
  expect(Math.max(...hosted.values()) - Number(stated)).toBeLessThanOrEqual(1);
  expect(Math.abs(hosted.get(site)! - Number(stated))).toBeLessThanOrEqual(1);
});
