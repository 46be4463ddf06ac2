import { plainName } from '../../case/spelling.js';
import { cellsOf, type TntpFile } from './file.js';

/** The columns of a network file in their usual order, with the names that files give them. */
const NAMES = {
  init_node: /^(init|initial|tail|from|start|a)(node)?(id)?$/,
  term_node: /^(term|terminal|head|to|end)(node)?(id)?$|^bnode$/,
  capacity: /^cap/,
  length: /^(len|dist)/,
  free_flow_time: /^(freeflow(travel)?(time)?|fft+(ime)?|ftime|t0|time)$/,
  b: /^(b|alpha)$/,
  power: /^(power|beta)$/,
  speed: /^speed/,
  toll: /^toll/,
};
type Name = keyof typeof NAMES;
type LinkCells = Record<Name, string | undefined>;

const USUAL = Object.keys(NAMES) as Name[];
const NEEDED = USUAL.slice(0, 7);

/** What each word of a header names. Units in brackets, and spaces within a known name, do not count. */
function namesIn(header: string): (Name | undefined)[] {
  const joined = header
    .replace(/\([^()]*\)|\[[^[\]]*\]|;/g, '')
    .replace(/(?<=[a-z]) (?=(node|limit|flow)\b)|(?<=flow|travel) (?=time|travel)|(?<=link) (?=type)/gi, '_');
  return joined
    .trim()
    .split(joined.trim().includes('\t') ? /\s*\t\s*/ : /\s+/)
    .map((word) => USUAL.find((name) => NAMES[name].test(plainName(word))));
}

/** The order of the columns: that of the header, if it accounts for every cell, and otherwise the usual one. */
function columnOrder(file: TntpFile, width: number): readonly (Name | undefined)[] {
  const headers = file.comments.map(({ text, row }) => ({ row, names: namesIn(text) }));
  const header = headers.findLast(({ names }) => names.filter(Boolean).length >= 5);
  if (!header) return USUAL;
  const { names, row } = header;
  const places = NEEDED.map((name) => names.indexOf(name));
  if (!places.includes(-1) && (names.length === width || places.every((place) => place < NEEDED.length)))
    return names.length < width && !names.includes('toll') ? [...names, ...USUAL.slice(names.length)] : names;
  const found = places.filter((place) => place >= 0);
  if (found.some((place, k) => place < found[k - 1]))
    file.report.error(
      { file: file.file, row },
      `this header has an unusual order, and does not name every cell of a link. Name the columns ${NEEDED.join(', ')}`,
    );
  return USUAL;
}

/** The cells of each link by name. A line that holds no link is reported and left out. */
export function linkCells(file: TntpFile): { row: number; cells: LinkCells }[] {
  if (/^[a-z]/i.test(file.lines[0].text) && namesIn(file.lines[0].text).some(Boolean))
    file.comments.push(file.lines.shift()!);
  const lines = file.lines.map((line) => ({ ...line, words: cellsOf(line.text) }));
  const tabbed = (text: string): string[] =>
    text
      .replace(/;\s*$/, '')
      .trim()
      .split('\t')
      .map((cell) => cell.trim());
  const counts = lines.map(({ words }) => words.length).sort((a, b) => a - b);
  const named = file.comments.map(({ text }) => namesIn(text)).findLast((names) => names.includes('capacity'));
  const width = counts[counts.length >> 1];
  const order = columnOrder(file, width);
  let doubted = false;
  return lines.flatMap(({ text, row, words }) => {
    const place = { file: file.file, row };
    // Between tabs an empty cell shows, where splitting at any space would move the others up.
    const byTabs = tabbed(text);
    const hasGap = byTabs.length > words.length && byTabs.length === Math.max(width, named?.length ?? 0);
    const cells = hasGap ? byTabs : words;
    if (cells.length < NEEDED.length || /;\s*[^\s;]/.test(text)) {
      file.report.error(
        place,
        'each line must hold one link: init_node, term_node, capacity, length, free_flow_time, b and power, with spaces or tabs between',
      );
      return [];
    }
    if (cells.length < width && !doubted) {
      doubted = true;
      file.report.warn(
        place,
        `this link has ${cells.length} cells, but others have ${width}. If one is missing before the end, the rest are misread: fill it in`,
      );
    }
    return [{ row, cells: Object.fromEntries(USUAL.map((name) => [name, cells[order.indexOf(name)]])) as LinkCells }];
  });
}
