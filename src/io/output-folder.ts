import { createHash } from 'node:crypto';
import { access, constants, lstat, readFile, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { exists, refuseFile } from './disk.js';
import { removeDrafts, replaceFile } from './whole.js';
import { refuse } from '../case/report.js';
import { InputError } from '../errors.js';
import { STUDY_KINDS } from '../host.js';

const HEADER = '# evhost wrote these files, and replaces one only while it has this checksum.';
const UNFINISHED = '# This save is unfinished.';
const KINDS = ['result', ...STUDY_KINDS] as const;
/** One folder deep at most, so that a doctored list cannot point outside. */
const ENTRY = /^([0-9a-f]{64}) {2}((?:\w+\/)?\w[\w.-]*)$/gm;

export const sha256 = (content: string | Buffer): string => createHash('sha256').update(content).digest('hex');

/** Throws an `InputError` unless `folder` can be written to or created. It creates nothing. */
export async function checkWritable(folder: string): Promise<void> {
  if (typeof folder !== 'string' || folder === '') throw new InputError('Give the path of a folder to save in.');
  let nearest = folder;
  while (nearest !== dirname(nearest) && !(await exists(nearest))) nearest = dirname(nearest);
  const info = await stat(nearest).catch((error) => refuseFile(nearest, error));
  if (!info.isDirectory()) refuse(nearest, 'this is a file, so nothing can be saved in it');
  await access(nearest, constants.W_OK).catch((error) => refuseFile(nearest, error));
}

/** A folder of output. A list of checksums tells our files from those that someone else made or edited. */
export class OutputFolder {
  private readonly folder: string;
  private readonly listName: string;

  constructor(folder: string, kind: (typeof KINDS)[number]) {
    this.folder = folder;
    this.listName = `${kind}.sha256`;
  }

  /** Throws an `InputError` if writing these files would lose something. Gives the checksums of our intact files. */
  async check(names: readonly string[]): Promise<Map<string, string>> {
    await checkWritable(this.folder);
    for (const part of new Set(names.map(dirname))) await checkWritable(join(this.folder, part));
    const list = (await this.read(this.listName))?.toString();
    const isOurList = list?.startsWith(HEADER) ?? false;
    const listed = isOurList ? [...list!.matchAll(ENTRY)] : [];
    const ours = new Map<string, string>();
    for (const [, checksum, name] of listed) {
      const content = await this.read(name);
      if (content && sha256(content) === checksum) ours.set(name, checksum);
    }
    const inTheWay: string[] = [];
    for (const name of isOurList ? names : [...names, this.listName]) {
      if (!ours.has(name) && (await exists(join(this.folder, name)))) inTheWay.push(name);
    }
    if (inTheWay.length === 0) return ours;
    const origin = (name: string): string =>
      listed.some((entry) => entry[2] === name) ? 'has been edited since evhost wrote it' : 'is in the way';
    const advice = 'and is never overwritten. Move it, or choose another folder';
    throw new InputError(
      inTheWay.slice(0, 5).map((name) => ({
        severity: 'error',
        file: join(this.folder, name),
        message: `this ${origin(name)}, ${advice}`,
      })),
    );
  }

  /** Replaces our earlier files. They go first, so that an interrupted save never leaves a mixture of old and new. */
  async write(files: ReadonlyMap<string, string>): Promise<void> {
    const earlier = await this.check([...files.keys()]);
    const next = [...files].map(([name, text]) => [name, sha256(text)] as const);
    for (const part of new Set([...files.keys()].map(dirname))) await removeDrafts(join(this.folder, part));
    // Until the last file is in place both versions count as ours, so an interrupted save can be repeated.
    await this.writeList([HEADER, UNFINISHED], [...earlier, ...next]);
    for (const name of earlier.keys()) await rm(join(this.folder, name), { force: true });
    for (const [name, text] of files) await replaceFile(join(this.folder, name), text);
    await this.writeList([HEADER], next);
  }

  /** Throws an `InputError` if a save into the folder was cut short, or is still going on. */
  static async checkFinished(folder: string): Promise<void> {
    for (const kind of KINDS) {
      const output = new OutputFolder(folder, kind);
      if (!(await output.read(output.listName))?.includes(UNFINISHED)) continue;
      refuse(folder, `the save of this ${kind} is unfinished. Run the command that wrote it again`);
    }
  }

  private writeList(comments: readonly string[], entries: readonly (readonly [string, string])[]): Promise<void> {
    const lines = [...comments, ...entries.map(([name, checksum]) => `${checksum}  ${name}`)];
    return replaceFile(join(this.folder, this.listName), `${lines.join('\n')}\n`);
  }

  /** Nothing for a link or a folder: we write neither. */
  private async read(name: string): Promise<Buffer | undefined> {
    const path = join(this.folder, name);
    const info = await lstat(path).catch(() => undefined);
    return info?.isFile() ? readFile(path).catch((error) => refuseFile(path, error)) : undefined;
  }
}
