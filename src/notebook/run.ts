import { existsSync, readdirSync, statSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../errors.js';
import { findChromium } from '../io/pictures/chromium.js';
import { executeNotebook } from './execute.js';
import { formatNotebook, type Notebook } from './format.js';

const LARGE_BYTES = 1_100_000;

/** A name is the path of a notebook, or a part of the name of one in `folder`. No names: all of them. */
export function chooseNotebooks(folder: string, names: readonly string[]): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new InputError(`${folder} is not a folder. Give the folder of the notebooks, and then any of their names.`);
  const all = readdirSync(folder).filter((file) => file.endsWith('.ipynb'));
  const chosen = (names.length > 0 ? names : ['']).flatMap((name) => {
    if (name.endsWith('.ipynb') && existsSync(name)) return [resolve(name)];
    const matches = all.filter((file) => file.includes(name)).sort();
    if (matches.length > 0) return matches.map((file) => join(folder, file));
    throw new InputError(`No notebook in ${folder} matches "${name}". It has: ${all.join(', ') || 'none'}.`);
  });
  return [...new Set(chosen)];
}

function parseNotebook(text: string): Notebook {
  const notebook = JSON.parse(text.replace(/^\uFEFF/, '')) as Notebook | null;
  if (!Array.isArray(notebook?.cells)) throw new Error('this is not a notebook: it has no "cells".');
  return notebook;
}

/** Runs the notebooks one after another, with a line for each. One that fails is left as it was. True if all ran. */
export async function runNotebooks(
  folder: string,
  files: readonly string[],
  { write, cellSeconds }: { write: boolean; cellSeconds: number },
): Promise<boolean> {
  if (write && !findChromium()) console.error('No Chromium: new figures are saved without a picture, and are large.');
  let failures = 0;
  for (const file of files) {
    const start = performance.now();
    try {
      const before = readFileSync(file, 'utf8');
      const after = formatNotebook(
        await executeNotebook(parseNotebook(before), { folder, cwd: dirname(file), cellSeconds }),
      );
      if (write && after !== before) {
        if (readFileSync(file, 'utf8') !== before) throw new Error('it was edited while it ran, so it is not written.');
        writeFileSync(`${file}.tmp`, after);
        renameSync(`${file}.tmp`, file);
      }
      const bytes = Buffer.byteLength(after);
      const size = `${Math.round(bytes / 1000)} kB${bytes > LARGE_BYTES ? ' (large: show fewer figures)' : ''}`;
      const change = after === before ? 'unchanged' : write ? 'written' : 'differs from the file';
      console.log(
        `ok      ${basename(file)}  ${((performance.now() - start) / 1000).toFixed(1)} s, ${size}, ${change}`,
      );
    } catch (error) {
      failures++;
      console.log(`FAILED  ${basename(file)}: ${(error as Error).message}`);
    }
  }
  console.log(`${files.length - failures} of ${files.length} notebooks ran.`);
  return failures === 0;
}
