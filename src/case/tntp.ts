import { readText } from './files/disk.js';
import { cleanText } from './files/encoding.js';
import { uniqueNamer } from './ids.js';
import { enforceLimit } from './limits.js';
import { PLAIN_NUMBER } from './numbers.js';
import { refuse, Report } from './report.js';
import { quote } from './spelling.js';
import type { BackgroundTrip, RoadData, RoadLink, RoadNode, TntpScales } from './types.js';

/** A TNTP file: `<KEY> value` lines, then data, with comments after `~`. */
class TntpFile {
  readonly report = new Report();
  private readonly metadata = new Map<string, { text: string; row: number }>();
  readonly lines: { text: string; row: number }[] = [];

  constructor(
    content: string,
    readonly file: string,
  ) {
    for (const [index, whole] of cleanText(content).split('\n').entries()) {
      const comment = whole.indexOf('~');
      const text = (comment < 0 ? whole : whole.slice(0, comment)).trim();
      const tag = text.startsWith('<') ? /^<([^>]*)>(.*)$/.exec(text) : null;
      if (!tag) {
        if (text !== '' && text !== ';') this.lines.push({ text, row: index + 1 });
        continue;
      }
      const key = tag[1].trim().toUpperCase().replace(/\s+/g, ' ');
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

const cellsOf = (text: string): string[] => text.replaceAll(';', ' ').trim().split(/\s+/);

/**
 * Parses the text of a TNTP network file. Links keep the order of the file, and each scale is 1 unless given.
 * `rows` receives the line of each link.
 */
export function parseTntpNetwork(
  text: string,
  fileName = 'network',
  scales: Partial<TntpScales> = {},
  rows: number[] = [],
): RoadData {
  const { minutesPerTimeUnit = 1, kmPerLengthUnit = 1, capacityScale = 1 } = scales;
  const file = new TntpFile(text, fileName);
  if (/^origin/i.test(file.lines[0]?.text ?? ''))
    refuse(fileName, undefined, 'this is a trips file, but a network file is needed here');
  if (/^(init|from|tail)/i.test(file.lines[0]?.text ?? '')) file.lines.shift();
  if (file.lines.length === 0) refuse(fileName, undefined, 'there are no links: is this a TNTP network file?');
  enforceLimit('links', file.lines.length, fileName);

  const unique = uniqueNamer();
  const touched = new Set<string>();
  const links: RoadLink[] = [];
  for (const { text, row } of file.lines) {
    const cells = cellsOf(text);
    if (cells.length < 7 || /;\s*[^\s;]/.test(text)) {
      file.report.error(
        { file: fileName, row },
        'each line must hold one link: init_node, term_node, capacity, length, free_flow_time, b and power, with spaces or tabs between',
      );
      continue;
    }
    const [from, to] = [file.node(cells[0], row, 'init_node'), file.node(cells[1], row, 'term_node')];
    const capacity = file.number(cells[2], row, 'capacity');
    const km = file.number(cells[3], row, 'length') * kmPerLengthUnit;
    const time = file.number(cells[4], row, 'free_flow_time');
    const [b, power] = [file.number(cells[5], row, 'b'), file.number(cells[6], row, 'power')];
    const toll = cells.length > 8 ? file.number(cells[8], row, 'toll') : 0;
    if (capacity === 0 && time * b * power > 0)
      file.report.error(
        { file: fileName, row, column: 'capacity' },
        'must be positive on a link whose time depends on its flow',
      );
    // Where the time is constant the capacity plays no part, but 0 would be divided by.
    const capacityPerHour = (capacity || 1) * capacityScale;
    links.push({
      id: unique(`${from}-${to}`),
      from,
      to,
      km,
      minutes: time * minutesPerTimeUnit,
      capacityPerHour,
      b,
      power,
      ...(toll ? { toll } : {}),
    });
    rows.push(row);
    touched.add(from).add(to);
  }

  const [statedLinks, firstThrough = 0] = [file.stated('NUMBER OF LINKS'), file.stated('FIRST THRU NODE')];
  if (statedLinks !== undefined && Math.abs(statedLinks - file.lines.length) > 0) {
    file.report.error(
      { file: fileName },
      `<NUMBER OF LINKS> is ${statedLinks}, but there are ${file.lines.length}. If the file is whole, correct that number`,
    );
  }
  file.report.conclude();
  const nodes = [...touched]
    .sort((a, b) => Number(a) - Number(b))
    .map((id): RoadNode => (firstThrough > 1 && Number(id) < firstThrough ? { id, endOnly: true } : { id }));
  return { nodes, links };
}

/** Parses the text of a TNTP trips file. Flows of 0 are left out. `rows` receives the line of each trip. */
export function parseTntpTrips(text: string, fileName = 'trips', rows: number[] = []): BackgroundTrip[] {
  const file = new TntpFile(text, fileName);
  const trips: BackgroundTrip[] = [];
  let origin: string | undefined;
  let total = 0;
  for (const { text, row } of file.lines) {
    const heading = /^origin\s*([^\s:;]*)[\s:;]*/i.exec(text);
    if (heading) origin = file.node(heading[1], row, 'Origin');
    if (origin === undefined) refuse(fileName, row, 'expected "Origin" and a node number: is this a TNTP trips file?');
    const words = text.slice(heading?.[0].length).match(/:|[^\s:;]+/g) ?? [];
    for (let at = 0; at < words.length; at += 3) {
      if (words[at + 1] !== ':') {
        file.report.error(
          { file: fileName, row },
          `expected "destination : flow;" but found ${quote(words.slice(at, at + 3).join(' '))}`,
        );
        break;
      }
      const destination = file.node(words[at], row, 'destination');
      const vehiclesPerHour = file.number(words[at + 2], row, 'flow');
      if (!(vehiclesPerHour > 0)) continue;
      enforceLimit('trips', trips.push({ origin, destination, vehiclesPerHour }), fileName);
      rows.push(row);
      total += vehiclesPerHour;
    }
  }
  if (origin === undefined) refuse(fileName, undefined, 'there is no "Origin" line: is this a TNTP trips file?');
  const stated = file.stated('TOTAL OD FLOW');
  // Published totals are rounded, so only a clear shortfall counts as a sign of a file that was cut off.
  if (!file.report.failed && stated !== undefined && total < stated * 0.999 - 0.5) {
    file.report.error(
      { file: fileName },
      `<TOTAL OD FLOW> is ${stated}, but the flows add up to ${Number(total.toPrecision(10))}. If the file is whole, correct that number`,
    );
  }
  file.report.conclude();
  return trips;
}

/** Parses the text of a TNTP node file, which gives positions. */
export function parseTntpNodes(text: string, fileName = 'nodes'): RoadNode[] {
  const file = new TntpFile(text, fileName);
  if (/^[a-z]/i.test(file.lines[0]?.text ?? '')) file.lines.shift();
  if (file.lines.length === 0) refuse(fileName, undefined, 'there are no nodes: is this a TNTP node file?');
  enforceLimit('links', file.lines.length, fileName);
  const nodes = file.lines.map(({ text, row }) => {
    const [id, x, y] = cellsOf(text);
    return {
      id: file.node(id, row, 'node'),
      x: file.number(x, row, 'x', -Infinity),
      y: file.number(y, row, 'y', -Infinity),
    };
  });
  file.report.conclude();
  return nodes;
}

/**
 * Reads a TNTP network file. Links keep the order of the file, and each scale is 1 unless given.
 * @throws InputError with the line of each fault.
 */
export async function readTntpNetwork(path: string, scales: Partial<TntpScales> = {}): Promise<RoadData> {
  return parseTntpNetwork(await readText(path), path, scales);
}

/**
 * Reads a TNTP trips file. Flows of 0 are left out.
 * @throws InputError with the line of each fault.
 */
export async function readTntpTrips(path: string): Promise<BackgroundTrip[]> {
  return parseTntpTrips(await readText(path), path);
}
