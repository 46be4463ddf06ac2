import { printWarning } from '../../errors.js';
import { uniqueNamer } from '../../case/ids.js';
import { enforceLimit } from '../../case/limits.js';
import { refuse, type CaseOptions } from '../../case/report.js';
import { quote } from '../../case/spelling.js';
import { linkCells } from './columns.js';
import { cellsOf, TntpFile, type CostWeights } from './file.js';
import type { BackgroundTrip, RoadData, RoadLink, RoadNode, TntpScales } from '../../case/types.js';
import { warnOfUnknownOptions } from '../../case/warnings.js';

const INFINITE = /^\+?inf(inity)?$/i;

/**
 * Parses the text of a TNTP network file. Links keep the order of the file, and each scale is 1 unless given.
 * `rows` receives the line of each link.
 */
export function parseTntpNetwork(
  text: string,
  fileName = 'network',
  options: Partial<TntpScales> & CaseOptions = {},
  rows: number[] = [],
): RoadData {
  const { minutesPerTimeUnit = 1, kmPerLengthUnit = 1, capacityScale = 1 } = options;
  const known = ['minutesPerTimeUnit', 'kmPerLengthUnit', 'capacityScale', 'onWarning'];
  warnOfUnknownOptions('reading a TNTP network', options, known, options);
  const file = new TntpFile(text, fileName, ['FIRST THRU NODE', 'NUMBER OF LINKS']);
  if (/^origin/i.test(file.lines[0]?.text ?? ''))
    refuse(fileName, 'this is a trips file, but a network file is needed here');
  if (!file.lines.some(({ text }) => /^\d/.test(text)))
    refuse(fileName, 'there are no links: is this a TNTP network file?');
  enforceLimit('links', file.lines.length, fileName);

  const unique = uniqueNamer();
  const touched = new Set<string>();
  const links: RoadLink[] = [];
  for (const { cells, row } of linkCells(file)) {
    const value = (column: keyof typeof cells, min?: number): number => file.number(cells[column], row, column, min);
    const [from, to] = [file.node(cells.init_node, row, 'init_node'), file.node(cells.term_node, row, 'term_node')];
    if (INFINITE.test(cells.free_flow_time ?? '')) {
      file.report.warn({ file: fileName, row }, `link ${from}-${to} takes for ever, so it is left out as closed`);
      continue;
    }
    const [capacity, km, time] = [value('capacity'), value('length') * kmPerLengthUnit, value('free_flow_time')];
    const [b, power, toll] = [value('b'), value('power'), cells.toll ? value('toll', -Infinity) : 0];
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
  const { tollWeight = 0, distanceWeight = 0 } = file.weights();
  file.report.conclude(options);
  const nodes = [...touched]
    .sort((a, b) => Number(a) - Number(b))
    .map((id): RoadNode => (firstThrough > 1 && Number(id) < firstThrough ? { id, endOnly: true } : { id }));
  const weights = {
    tollWeight: tollWeight * minutesPerTimeUnit,
    distanceWeight: (distanceWeight * minutesPerTimeUnit) / kmPerLengthUnit,
  };
  return { nodes, links, ...(tollWeight + distanceWeight > 0 && { weights }) };
}

/** Parses the text of a TNTP trips file. Flows of 0 are left out. `rows` receives the line of each trip. */
export function parseTntpTrips(
  text: string,
  fileName = 'trips',
  rows: number[] = [],
  options: CaseOptions = {},
): BackgroundTrip[] {
  const { trips, weights } = parseTntpDemand(text, fileName, rows, options);
  if (weights.tollWeight || weights.distanceWeight)
    (options.onWarning ?? printWarning)({
      severity: 'warning',
      file: fileName,
      message:
        'its <TOLL FACTOR> and <DISTANCE FACTOR> are ignored. Only an assignment weighs them, as tollWeight and distanceWeight',
    });
  return trips;
}

/** The trips of a TNTP file, with the weights that it gives its drivers. */
export function parseTntpDemand(
  text: string,
  fileName: string,
  rows: number[] = [],
  options: CaseOptions = {},
): { trips: BackgroundTrip[]; weights: CostWeights } {
  const file = new TntpFile(text, fileName, ['TOTAL OD FLOW', 'DEMAND MULTIPLIER']);
  const multiplier = file.stated('DEMAND MULTIPLIER') ?? 1;
  const pairs = new Set<string>();
  let repeated = false;
  const trips: BackgroundTrip[] = [];
  let origin: string | undefined;
  let total = 0;
  for (const { text, row } of file.lines) {
    const heading = /^origin\s*([^\s:;]*)[\s:;]*/i.exec(text);
    if (heading) origin = file.node(heading[1], row, 'Origin');
    if (origin === undefined)
      refuse({ file: fileName, row }, 'expected "Origin" and a node number: is this a TNTP trips file?');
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
      enforceLimit(
        'trips',
        trips.push({ origin, destination, vehiclesPerHour: vehiclesPerHour * multiplier }),
        fileName,
      );
      if (!repeated && pairs.add(`${origin} ${destination}`).size < trips.length) {
        repeated = true;
        file.report.warn(
          { file: fileName, row },
          `the trip from ${origin} to ${destination} stands here a second time, and such flows are added up. If the file holds several matrices, keep only one`,
        );
      }
      rows.push(row);
      total += vehiclesPerHour;
    }
  }
  if (origin === undefined) refuse(fileName, 'there is no "Origin" line: is this a TNTP trips file?');
  const stated = file.stated('TOTAL OD FLOW');
  // Published totals are rounded, so only a clear shortfall counts as a sign of a file that was cut off.
  if (!file.report.failed && stated !== undefined && total < stated * 0.999 - 0.5) {
    file.report.error(
      { file: fileName },
      `<TOTAL OD FLOW> is ${stated}, but the flows add up to ${Number(total.toPrecision(10))}. If the file is whole, correct that number`,
    );
  }
  const weights = file.weights();
  file.report.conclude(options);
  return { trips, weights };
}

/** Parses the text of a TNTP node file, which gives positions. */
export function parseTntpNodes(text: string, fileName = 'nodes', options: CaseOptions = {}): RoadNode[] {
  const file = new TntpFile(text, fileName);
  if (/^[a-z]/i.test(file.lines[0]?.text ?? '')) file.lines.shift();
  if (file.lines.length === 0) refuse(fileName, 'there are no nodes: is this a TNTP node file?');
  enforceLimit('links', file.lines.length, fileName);
  const nodes = file.lines.map(({ text, row }) => {
    const [id, x, y] = cellsOf(text);
    return {
      id: file.node(id, row, 'node'),
      x: file.number(x, row, 'x', -Infinity),
      y: file.number(y, row, 'y', -Infinity),
    };
  });
  file.report.conclude(options);
  return nodes;
}
