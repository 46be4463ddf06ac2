import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { statementsOf } from '../../case/assumptions.js';
import { exists, refuseFile } from '../disk.js';
import { createFolder } from '../whole.js';
import { loadCase } from '../case/load.js';
import { TABLES } from '../../case/tables.js';
import type { Assumption, Case } from '../../case/types.js';
import { warnOfUnknownOptions } from '../../case/warnings.js';
import { writeCase } from '../case/write.js';
import { csvOf, draftCase, type Files, type InitOptions } from './draft.js';

export type { InitOptions };

/** A case as {@link initCase} wrote it. */
export interface InitialCase {
  readonly case: Case;
  /** What it changed in the files' data, and then what they did not say, each in a sentence or two. */
  readonly assumptions: readonly string[];
  /** The open lines and switches of the grid: places for SOPs. */
  readonly ties: readonly { readonly from: string; readonly to: string }[];
}

/**
 * Writes a case round a grid file, with roads or without, that can be solved as it stands. A folder gets copies of
 * the files; a path that ends in `.xlsx` becomes one workbook.
 * @throws InputError, with nothing written, for a fault in the files or if the path exists.
 */
export async function initCase(path: string, options: InitOptions): Promise<InitialCase> {
  const { made, write } = await planCase(path, options);
  await write();
  return made;
}

/** As `initCase`, but nothing is written until `write` is called. */
export async function planCase(
  path: string,
  options: InitOptions,
): Promise<{ made: InitialCase; write: () => Promise<void> }> {
  warnOfUnknownOptions(
    'initCase',
    options,
    ['grid', 'stations', 'open', 'roads', 'roadUnits', 'trips', 'sessions', 'onWarning'],
    options,
  );
  if (await exists(path)) refuseFile(path, { code: 'EEXIST' });
  const { files, assumptions } = await draftCase(options);
  const withAssumptions = (rows: readonly Assumption[]): Files =>
    files.set(
      `${TABLES.assumptions.file}.csv`,
      csvOf(rows.map(({ text, about, checksum, isChange }) => ({ text, about, checksum, is_change: isChange }))),
    );
  const study = await readBack(withAssumptions(assumptions), options);
  // Reading has given them their checksums. Those that follow come from the changes to the grid file.
  withAssumptions(study.assumptions!.slice(0, assumptions.length));
  const { changed, assumed } = statementsOf(study.assumptions);
  return {
    made: {
      case: study,
      assumptions: [...changed, ...assumed],
      ties: (study.ties ?? []).map(({ from, to }) => ({ from, to })),
    },
    write: () => (/\.xlsx$/i.test(path) ? writeCase(study, path) : createFolder(path, files)),
  };
}

/** From a folder of its own, so that a case that fails its checks leaves nothing behind. */
async function readBack(files: Files, { onWarning }: InitOptions): Promise<Case> {
  const trial = await mkdtemp(join(tmpdir(), 'evhost-init-')).catch((error) => refuseFile(tmpdir(), error));
  try {
    await createFolder(join(trial, 'case'), files);
    return await loadCase(join(trial, 'case'), { onWarning });
  } finally {
    await rm(trial, { recursive: true, force: true });
  }
}
