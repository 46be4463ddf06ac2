import { statSync } from 'node:fs';
import { basename, delimiter, resolve } from 'node:path';

/** The absolute path of the first of these programs that is installed. A bare name is looked up on PATH. */
export function findProgram(names: readonly string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return names
    .flatMap((name) => (basename(name) === name ? folders : ['.']).map((folder) => resolve(folder, name)))
    .flatMap((path) => (process.platform === 'win32' ? [`${path}.exe`, path] : [path]))
    .find(isFile);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
