import { lstat, readFile, stat } from 'node:fs/promises';
import { enforceLimit } from '../case/limits.js';
import { refuse } from '../case/report.js';
import { decodeText } from '../formats/encoding.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file',
  ENOTDIR: 'a part of this path is a file, not a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  ENOSPC: 'the disk is full. Free some space, and try again',
  EDQUOT: 'the disk quota is used up. Free some space, and try again',
  EFBIG: 'this file would be larger than the system allows',
  EROFS: 'this disk cannot be written to',
  EBUSY: 'another program has it open',
  EEXIST: 'it exists already, and is never overwritten',
};

/** Turns a failure of the file system into an InputError. */
export function refuseFile(file: string, error: unknown): never {
  const { code, message } = error as NodeJS.ErrnoException;
  refuse(file, CAUSES[code ?? ''] ?? message);
}

/** Whether anything has this path, even a link that leads nowhere. */
export const exists = async (path: string): Promise<boolean> => Boolean(await lstat(path).catch(() => undefined));

export async function readBytes(path: string, file = path): Promise<Buffer> {
  const info = await stat(path).catch((error) => refuseFile(file, error));
  // A pipe or a device has no size to check, and may never end.
  if (!info.isFile()) refuse(file, info.isDirectory() ? 'this is a folder, not a file' : 'this is not a regular file');
  enforceLimit('fileBytes', info.size, file);
  return readFile(path).catch((error) => refuseFile(file, error));
}

/** Reads a text file in any of the supported encodings. `file` is its name in messages. */
export async function readText(path: string, file = path): Promise<string> {
  return decodeText(await readBytes(path, file), file);
}
