import { cleanText } from '../encoding.js';
import { PLAIN_NUMBER } from '../../case/numbers.js';
import { Report } from '../../case/report.js';
import { nearest, quote, suggestion } from '../../case/spelling.js';
import type { RoadData } from '../../case/types.js';

export type CostWeights = NonNullable<RoadData['weights']>;

const COMMON_TAGS = [
  'NUMBER OF ZONES',
  'NUMBER OF NODES',
  'ORIGINAL HEADER',
  'END OF METADATA',
  'TOLL FACTOR',
  'DISTANCE FACTOR',
];

export const cellsOf = (text: string): string[] => text.replaceAll(';', ' ').trim().split(/\s+/);

/** A TNTP file: `<KEY> value` lines, then data, with comments after `~`. */
export class TntpFile {
  readonly report = new Report();
  private readonly metadata = new Map<string, { text: string; row: number }>();
  readonly lines: { text: string; row: number }[] = [];
  /** The whole-line comments above the data. One of them may name the columns. */
  readonly comments: { text: string; row: number }[] = [];

  constructor(
    content: string,
    readonly file: string,
    ownTags: readonly string[] = [],
  ) {
    const known = [...COMMON_TAGS, ...ownTags];
    for (const [index, whole] of cleanText(content).split('\n').entries()) {
      const comment = whole.indexOf('~');
      const text = (comment < 0 ? whole : whole.slice(0, comment)).trim();
      const tag = text.startsWith('<') ? /^<([^>]*)>(.*)$/.exec(text) : null;
      if (!tag) {
        if (text === '' && comment >= 0 && !/^\d/.test(this.lines.at(-1)?.text ?? ''))
          this.comments.push({ text: whole.slice(comment + 1), row: index + 1 });
        if (text !== '' && text !== ';') this.lines.push({ text, row: index + 1 });
        continue;
      }
      const key = tag[1].trim().toUpperCase().replace(/\s+/g, ' ');
      if (!known.includes(key) && !this.metadata.has(key))
        this.report.warn(
          { file, row: index + 1, column: `<${key}>` },
          `this tag is ignored${nearest(key, known) ? suggestion(key, known) : ''}`,
        );
      this.metadata.set(key, { text: tag[2].trim(), row: index + 1 });
      // Words above the end of the metadata are a title.
      if (key === 'END OF METADATA' && !this.lines.some((line) => /^(\d+\s+\d+\s|origin\s*\d)/i.test(line.text)))
        this.lines.length = 0;
    }
  }

  /** The number that the metadata gives for a key. */
  stated(key: string): number | undefined {
    const entry = this.metadata.get(key);
    return entry?.text ? this.number(entry.text, entry.row, `<${key}>`) : undefined;
  }

  /** The weights of toll and length that the metadata gives, in the file's unit of time. */
  weights(): CostWeights {
    const [tollWeight, distanceWeight] = [this.stated('TOLL FACTOR'), this.stated('DISTANCE FACTOR')];
    return { ...(tollWeight !== undefined && { tollWeight }), ...(distanceWeight !== undefined && { distanceWeight }) };
  }

  number(text: string | undefined, row: number, column: string, min = 0): number {
    const value = text !== undefined && PLAIN_NUMBER.test(text) ? Number(text) : NaN;
    if (value >= min && Math.abs(value) <= 1e30) return value === 0 ? 0 : value;
    const hint = text?.includes(',') ? ': TNTP files have a decimal point and no thousands separator' : '';
    const cause = !text
      ? 'a number is missing'
      : value < min
        ? `must not be negative, but is ${value}`
        : `${quote(text)} is not a usable number${hint}`;
    this.report.error({ file: this.file, row, column }, cause);
    return NaN;
  }

  node(text: string | undefined, row: number, column: string): string {
    const value = this.number(text, row, column);
    if (!Number.isNaN(value) && !Number.isSafeInteger(value))
      this.report.error({ file: this.file, row, column }, `${quote(text)} is not a node number`);
    return String(value);
  }
}
