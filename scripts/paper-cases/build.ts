import { mkdtemp, readdir, readFile, rm, mkdir, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Case } from '../../src/case/types.js';
import { writeCase } from '../../src/io/case/write.js';
import { PAPER_CASES, type FittedScalar, type PaperCase } from '../../src/studies/reproduce/targets.js';
import { paper24 } from './paper-24.js';
import { paper56 } from './paper-56.js';

const BUILDERS = { 'paper-24': paper24, 'paper-56': paper56 };

export function buildCase(name: PaperCase, fit: readonly FittedScalar[]): Case {
  return BUILDERS[name](Object.fromEntries(fit.map(({ key, value }) => [key, value])));
}

/** The text of each file of a case, by file name. */
export async function caseFiles(study: Case): Promise<Record<string, string>> {
  const folder = await mkdtemp(join(tmpdir(), 'evhost-case-'));
  try {
    await writeCase(study, folder);
    return await readFolder(folder);
  } finally {
    await rm(folder, { recursive: true });
  }
}

export async function readFolder(folder: string): Promise<Record<string, string>> {
  const read = async (name: string): Promise<string[]> => [name, await readFile(join(folder, name), 'utf8')];
  return Object.fromEntries(await Promise.all((await readdir(folder)).map(read)));
}

/** Replaces the files of the two bundled cases. */
export async function saveCases(fit: readonly FittedScalar[]): Promise<void> {
  for (const name of PAPER_CASES) {
    const folder = fileURLToPath(new URL(`../../data/${name}`, import.meta.url));
    await mkdir(folder, { recursive: true });
    for (const [file, text] of Object.entries(await caseFiles(buildCase(name, fit)))) {
      await writeFile(join(folder, file), text);
    }
    console.log(`Wrote data/${name}.`);
  }
}
