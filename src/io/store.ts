import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Store, StoreEntry, StoreLayout } from '../host.js';
import { VERSION } from '../version.js';
import { checkWritable, OutputFolder, sha256 } from './output-folder.js';
import { removeDrafts, replaceFile } from './whole.js';

/** A study's folder. An answer's file is named after all that decides it, so shards need no locks. */
export async function openStore(folder: string, layout: StoreLayout): Promise<Store> {
  const { kind, identity, parts, summaryFiles, reserved = [] } = layout;
  const output = new OutputFolder(folder, kind);
  await output.check([...summaryFiles, ...reserved]);
  for (const part of parts) {
    await checkWritable(join(folder, part));
    await removeDrafts(join(folder, part));
  }
  const fingerprint = sha256(identity);
  const pathOf = ({ part, key }: StoreEntry): string =>
    join(folder, part, `${sha256(fingerprint + key).slice(0, 32)}.json`);
  const checksumOf = ({ key }: StoreEntry, answer: unknown): string =>
    sha256(fingerprint + key + JSON.stringify(answer));
  return {
    async load(entry) {
      try {
        const { answer, checksum } = JSON.parse(await readFile(pathOf(entry), 'utf8'));
        return checksum === checksumOf(entry, answer) ? answer : undefined;
      } catch {
        return undefined;
      }
    },
    save(entry, answer) {
      const record = { evhost: VERSION, settings: entry.settings, answer, checksum: checksumOf(entry, answer) };
      return replaceFile(pathOf(entry), `${JSON.stringify(record)}\n`);
    },
    saveSummary: (texts, further) =>
      output.write(new Map([...summaryFiles.map((name, k) => [name, texts[k]] as const), ...(further ?? [])])),
  };
}
