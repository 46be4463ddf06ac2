import { constants } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Result } from '../../result/types.js';
import { isRecord } from '../../case/fields.js';
import { refuseFile } from '../disk.js';
import { refuse } from '../../case/report.js';
import { InputError } from '../../errors.js';
import { VERSION } from '../../version.js';
import { checkResult } from '../../studies/saved/check.js';
import { RESULT_FORMAT } from '../../studies/saved/shape.js';

/**
 * Reads a saved result: a folder, or its `result.json`. It checks the file's form; `verifyResult` checks its numbers.
 * @throws InputError if the file is missing, damaged or of a newer format.
 */
export async function loadResult(folderOrFile: string): Promise<Result> {
  if (typeof folderOrFile !== 'string' || folderOrFile === '') throw new InputError('Give the path of a saved result.');
  const isFolder = (await stat(folderOrFile).catch((error) => refuseFile(folderOrFile, error))).isDirectory();
  const file = isFolder ? join(folderOrFile, 'result.json') : folderOrFile;
  const saved = await readJson(file);
  if (isRecord(saved) && 'axes' in saved) refuse(file, 'this is a sweep, which holds no plans');
  // What `solve --json` prints has no format of its own, and is read as the first.
  const { format = 1, evhost, ...result } = isRecord(saved) ? saved : ({} as Record<string, unknown>);
  if (typeof format === 'number' && format > RESULT_FORMAT && (evhost || result.plan)) {
    const writer = typeof evhost === 'string' ? `evhost ${evhost}` : 'a newer evhost';
    const cause = `${writer} wrote this in format ${format}, but evhost ${VERSION} reads only up to format ${RESULT_FORMAT}`;
    refuse(file, `${cause}. Upgrade evhost`);
  }
  if (format === RESULT_FORMAT && 'plan' in result) return checkResult(result, file);
  refuse(file, 'this is not a result of evhost. Write one with evhost solve --out');
}

/** A result can be larger than any file of a case, so the only limit is the engine's. */
async function readJson(file: string): Promise<unknown> {
  const missing = { message: 'no such file. Write one with evhost solve --out' };
  const info = await stat(file).catch((error) => refuseFile(file, error.code === 'ENOENT' ? missing : error));
  if (!info.isFile()) refuse(file, 'this is not a regular file');
  if (info.size > constants.MAX_STRING_LENGTH) refuse(file, 'too large to be read as JSON');
  const text = await readFile(file, 'utf8').catch((error) => refuseFile(file, error));
  try {
    return JSON.parse(text.replace(/^\ufeff/, ''));
  } catch (error) {
    refuse(file, `this is cut short or is not JSON (${(error as Error).message})`);
  }
}
