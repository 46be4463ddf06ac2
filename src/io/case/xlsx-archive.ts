import { inflateRawSync } from 'node:zlib';
import { total } from '../../lists.js';
import { enforceLimit, LIMITS } from '../../case/limits.js';
import type { Merge } from '../../formats/sheets/cells.js';
import {
  attribute,
  hasCalculatedFormula,
  mergesOf,
  percentStylesOf,
  tagsOf,
  withAddresses,
  withCellsAsSeen,
} from './xlsx-cells.js';

const [ENTRY, DIRECTORY_ENTRY, DIRECTORY_END] = [0x04034b50, 0x02014b50, 0x06054b50];
const BOOK = 'xl/workbook.xml';

/** The XML parts of a zip archive. Unpacking stops at the limit, whatever sizes the archive claims. */
function unpack(zip: Buffer, file: string): Map<string, Buffer> {
  const end = zip.lastIndexOf('PK\x05\x06');
  const parts = new Map<string, Buffer>();
  let unpacked = 0;
  for (let at = zip.readUInt32LE(end + 16); zip.readUInt32LE(at) === DIRECTORY_ENTRY;) {
    const [nameLength, extraLength, commentLength] = [28, 30, 32].map((offset) => zip.readUInt16LE(at + offset));
    const name = zip.toString('utf8', at + 46, at + 46 + nameLength);
    if (/\.(xml|rels)$/.test(name)) {
      const entry = zip.readUInt32LE(at + 42);
      const start = entry + 30 + zip.readUInt16LE(entry + 26) + zip.readUInt16LE(entry + 28);
      let content = zip.subarray(start, start + zip.readUInt32LE(at + 20));
      try {
        if (zip.readUInt16LE(at + 10) !== 0)
          content = inflateRawSync(content, { maxOutputLength: LIMITS.unpackedWorkbookBytes - unpacked + 1 });
      } catch (error) {
        if (error instanceof RangeError) enforceLimit('unpackedWorkbookBytes', Infinity, file);
        throw error;
      }
      enforceLimit('unpackedWorkbookBytes', (unpacked += content.length), file);
      parts.set(name, content);
    }
    at += 46 + nameLength + extraLength + commentLength;
  }
  return parts;
}

/** An uncompressed archive with just what a streaming reader looks at. */
function pack(parts: Map<string, Buffer>): Buffer {
  const chunks = [...parts].flatMap(([name, content]) => {
    const header = Buffer.alloc(30);
    header.writeUInt32LE(ENTRY);
    header.writeUInt32LE(content.length, 18);
    header.writeUInt32LE(content.length, 22);
    header.writeUInt16LE(Buffer.byteLength(name), 26);
    return [header, Buffer.from(name), content];
  });
  const end = Buffer.alloc(22);
  end.writeUInt32LE(DIRECTORY_END);
  return Buffer.concat([...chunks, end]);
}

/**
 * A workbook that is safe to hand to the reader: of bounded size, with only its worksheets, and with its cells as a
 * person sees them. `merges` receives the merged cells of each worksheet, by position.
 */
export function vetWorkbook(zip: Buffer, file: string, merges = new Map<number, Merge[]>()): Buffer {
  const parts = unpack(zip, file);
  const textOf = (name: string): string => parts.get(name)?.toString() ?? '';
  const paths = new Map(
    tagsOf(textOf('xl/_rels/workbook.xml.rels'), 'Relationship')
      .filter((tag) => attribute(tag, 'Type')?.endsWith('/worksheet'))
      .map((tag) => [attribute(tag, 'Id'), attribute(tag, 'Target')?.replace(/^\/|^/, (root) => (root ? '' : 'xl/'))]),
  );
  const sheetPaths: string[] = [];
  const book = textOf(BOOK).replace(/<(?:\w+:)?sheet\s[^<>]*>(?:<\/(?:\w+:)?sheet>)?/g, (tag) => {
    const path = paths.get(attribute(tag, '\\w+:id'));
    return path && sheetPaths.push(path) ? tag : '';
  });
  parts.set(BOOK, Buffer.from(book));

  // Each sheet is read in full, so one that is listed twice counts twice.
  enforceLimit('unpackedWorkbookBytes', total(sheetPaths.map((path) => parts.get(path)?.length ?? 0)), file);
  const sheets = sheetPaths.map(textOf);
  const percentStyles = percentStylesOf(textOf('xl/styles.xml'));
  // A script that writes formulas saves each as 0, and asks the spreadsheet to calculate them on opening.
  const zerosAreStale = /\sfullCalcOnLoad=["'](?:1|true)/.test(book) && !sheets.some(hasCalculatedFormula);
  let cells = 0;
  for (const [index, xml] of sheets.entries()) {
    const addressed = withAddresses(xml);
    enforceLimit('cells', (cells += addressed.area), file);
    parts.set(sheetPaths[index], Buffer.from(withCellsAsSeen(addressed.xml, percentStyles, zerosAreStale)));
    merges.set(index, mergesOf(xml));
  }
  return pack(parts);
}
