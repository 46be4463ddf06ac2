import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { MINUTES_A_DAY } from '../../case/clock.js';
import { sortedKeys } from '../../case/fields.js';
import { removeDrafts, replaceFile } from '../../io/whole.js';
import type { Sweep } from '../../view/sweep-types.js';
import { tableCsv } from '../../view/tables/format.js';
import { sweepRows } from '../../view/tables/sweep-rows.js';
import { checkWritable, OutputFolder, sha256 } from '../../io/output-folder.js';
import { VERSION } from '../../version.js';
import type { Answer, Question } from './answer.js';
import { keyOf, type Place } from './axes.js';

const SUMMARY_FILES = ['sweep.json', 'sweep.csv', 'report.html'];
const PARTS = ['points', 'thresholds'] as const;
type Part = (typeof PARTS)[number];

/** An earlier release was wrong about these cases, so they are told apart from its points, and solved again. */
function revisionsFor({ study, options }: Question): string[] {
  const hasUnequalEnds = study.lines.some(
    ({ maxAmps, tap = 1, chargingSiemens }) => maxAmps && (tap !== 1 || chargingSiemens),
  );
  const balance = options.balance ?? options.set?.['fleet.balance'] ?? study.fleet.balance;
  const poolsSwitches = balance === 'pooled' && study.pricing && options.pricing !== false;
  const hasRepeatedTimes = study.periodMinutes * study.profiles.times.length > MINUTES_A_DAY;
  const revisions = {
    'ratings at both ends': hasUnequalEnds,
    'pooled switches': poolsSwitches,
    'repeated times': hasRepeatedTimes,
  };
  return Object.entries(revisions).flatMap(([name, applies]) => (applies ? name : []));
}

/** A sweep's folder. A point's file is named after all that decides its answer, so shards need no locks. */
export class SweepStore {
  private readonly folder: string;
  private readonly fingerprint: string;
  private failure?: unknown;

  constructor(folder: string, shared: Question) {
    this.folder = folder;
    // Neither changes an answer, and cases of earlier releases have neither.
    const study = { ...shared.study, ties: undefined, assumptions: undefined };
    this.fingerprint = sha256(JSON.stringify([VERSION, { ...shared, study }, ...revisionsFor(shared)], sortedKeys));
  }

  async check(): Promise<void> {
    await new OutputFolder(this.folder, 'sweep').check(SUMMARY_FILES);
    for (const part of PARTS) {
      await checkWritable(join(this.folder, part));
      await removeDrafts(join(this.folder, part));
    }
  }

  /** Nothing if the point is not saved, or its file is damaged. */
  async load(place: Place, part: Part = 'points'): Promise<Answer | undefined> {
    try {
      const { answer, checksum } = JSON.parse(await readFile(this.pathOf(place, part), 'utf8'));
      // Earlier releases saved a failed search as a capacity of 0.
      const hasFailed = answer.capacity === 0 && answer.status === 'iteration-limit';
      return checksum === this.checksumOf(place, answer) && !hasFailed ? answer : undefined;
    } catch {
      return undefined;
    }
  }

  /** A failure waits for `finish`, so that the sweep still comes to its answer. */
  async save(place: Place, answer: Answer, part: Part = 'points'): Promise<void> {
    const record = { evhost: VERSION, settings: place, answer, checksum: this.checksumOf(place, answer) };
    await replaceFile(this.pathOf(place, part), `${JSON.stringify(record)}\n`).catch(
      (error) => (this.failure ??= error),
    );
  }

  /** Saves the summary of a whole sweep. Throws if that or any point could not be saved. */
  async finish(sweep?: Sweep): Promise<void> {
    if (this.failure) throw this.failure;
    if (!sweep) return;
    const { reportHtml } = await import('../../view/report/report.js');
    const json = `${JSON.stringify({ format: 1, evhost: VERSION, ...sweep }, null, 2)}\n`;
    const texts = [json, tableCsv(sweepRows(sweep)), reportHtml(sweep)];
    await new OutputFolder(this.folder, 'sweep').write(new Map(SUMMARY_FILES.map((name, k) => [name, texts[k]])));
  }

  private pathOf(place: Place, part: Part): string {
    return join(this.folder, part, `${sha256(this.fingerprint + keyOf(place)).slice(0, 32)}.json`);
  }

  private checksumOf(place: Place, answer: Answer): string {
    return sha256(this.fingerprint + keyOf(place) + JSON.stringify(answer));
  }
}
