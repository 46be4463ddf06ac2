import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { exists, refuseFile } from './disk.js';

/*
 * A file or folder is made as a draft beside its place, and then renamed. So a reader sees all of it or none, even if the
 * disk is full or the process is killed.
 */

const DRAFT = /^\.(.+)\.[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\.tmp$/;

/** Removes the drafts that killed writers have left in a folder: all of them, or those of one name. */
export async function removeDrafts(folder: string, name?: string): Promise<void> {
  for (const entry of await readdir(folder).catch(() => [])) {
    const target = DRAFT.exec(entry)?.[1];
    if (target && (name ?? target) === target)
      await rm(join(folder, entry), { recursive: true, force: true }).catch(() => {});
  }
}

async function throughDraft(path: string, make: (draft: string) => Promise<void> | void): Promise<void> {
  await mkdir(dirname(path), { recursive: true }).catch((error) => refuseFile(dirname(path), error));
  for (let attempt = 1; ; attempt++) {
    const draft = join(dirname(path), `.${basename(path)}.${randomUUID()}.tmp`);
    try {
      await make(draft);
      return await rename(draft, path);
    } catch (error) {
      await rm(draft, { recursive: true, force: true }).catch(() => {});
      const { code } = error as NodeJS.ErrnoException;
      if (code === undefined) throw error;
      // Another run in the same folder may have taken the draft for a stale one.
      if (code !== 'ENOENT' || attempt === 3) refuseFile(path, error);
    }
  }
}

export const replaceFile = (path: string, content: string | Buffer): Promise<void> =>
  throughDraft(path, (draft) => writeFile(draft, content, { flag: 'wx' }));

/** Puts at `path` whatever `make` writes at the path that it is given. Nothing is overwritten. */
export async function create(path: string, make: (draft: string) => Promise<void> | void): Promise<void> {
  await removeDrafts(dirname(path), basename(path));
  await throughDraft(path, async (draft) => {
    await make(draft);
    if (await exists(path)) throw Object.assign(new Error(), { code: 'EEXIST' });
  });
}

export const createFile = (path: string, content: string | Buffer): Promise<void> =>
  create(path, (draft) => writeFile(draft, content, { flag: 'wx' }));

/** Writes these files in a folder. If that exists already and one of them fails, those before it are removed again. */
export async function createFolder(path: string, files: ReadonlyMap<string, string | Buffer>): Promise<void> {
  if (!(await exists(path)))
    return create(path, async (draft) => {
      await mkdir(draft);
      for (const [name, content] of files) await writeFile(join(draft, name), content);
    });
  const written: string[] = [];
  try {
    for (const [name, content] of files) await createFile(join(path, name), content).then(() => written.push(name));
  } catch (error) {
    for (const name of written) await rm(join(path, name), { force: true });
    throw error;
  }
}
