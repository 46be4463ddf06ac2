import { inflateRawSync } from 'node:zlib';
import { enforceLimit, LIMITS } from '../limits.js';

const [ENTRY, DIRECTORY_ENTRY, DIRECTORY_END] = [0x04034b50, 0x02014b50, 0x06054b50];
const LAST_SHEET_ROW = 2 ** 20;

/** The XML parts of a zip archive. Unpacking stops at the limit, whatever sizes the archive claims. */
function unpack(zip: Buffer, file: string): Map<string, Buffer> {
  const end = zip.lastIndexOf('PK\x05\x06');
  const parts = new Map<string, Buffer>();
  let total = 0;
  for (let at = zip.readUInt32LE(end + 16); zip.readUInt32LE(at) === DIRECTORY_ENTRY;) {
    const [nameLength, extraLength, commentLength] = [28, 30, 32].map((offset) => zip.readUInt16LE(at + offset));
    const name = zip.toString('utf8', at + 46, at + 46 + nameLength);
    if (/\.(xml|rels)$/.test(name)) {
      const entry = zip.readUInt32LE(at + 42);
      const start = entry + 30 + zip.readUInt16LE(entry + 26) + zip.readUInt16LE(entry + 28);
      let content = zip.subarray(start, start + zip.readUInt32LE(at + 20));
      try {
        if (zip.readUInt16LE(at + 10) !== 0)
          content = inflateRawSync(content, { maxOutputLength: LIMITS.unpackedWorkbookBytes - total + 1 });
      } catch (error) {
        if (error instanceof RangeError) enforceLimit('unpackedWorkbookBytes', Infinity, file);
        throw error;
      }
      enforceLimit('unpackedWorkbookBytes', (total += content.length), file);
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

/** The cells that a sheet takes once its gaps are filled in, as the reader does. */
function filledArea(xml: string): number {
  let [height, width] = [0, 0];
  for (const [, letters, digits] of xml.matchAll(/<(?:\w+:)?(?:c|row)\s[^<>]*?(?<=\s)r=["']([A-Za-z]*)(\d+)/g)) {
    const column = [...letters.toUpperCase()].reduce((number, letter) => number * 26 + letter.charCodeAt(0) - 64, 0);
    if (Number(digits) > LAST_SHEET_ROW) return Infinity;
    if (letters) [height, width] = [Math.max(height, Number(digits)), Math.max(width, column)];
  }
  return height * width;
}

/** The reader takes `#REF!` and a formula that was never calculated for empty cells, which would lift a limit silently. */
function exposeFailedCells(xml: string): string {
  return xml
    .replace(/(<(?:\w+:)?c\s[^<>]*?)(?<=\s)t="e"/g, '$1t="str"')
    .replace(
      /<c r="(\w+)"(?![^<>]*t="str"[^<>]*><f[^<>]*(?:\/>|>[^<]*<\/f>)<v)[^<>]*><f[^<>]*(?:\/>|>[^<]*<\/f>)(?:<v ?\/>|<v><\/v>)?<\/c>/g,
      '<c r="$1" t="str"><v>a formula that was never calculated</v></c>',
    );
}

/** A workbook that is safe to hand to the reader: of bounded size, and with its failed cells visible. */
export function vetWorkbook(zip: Buffer, file: string): Buffer {
  const parts = unpack(zip, file);
  let cells = 0;
  for (const [name, content] of parts) {
    if (!content.includes('sheetData')) continue;
    // Cells that have only a format can reach to the far corner of a sheet.
    const xml = exposeFailedCells(content.toString().replace(/<c r="[^<>]*\/>/g, ''));
    enforceLimit('cells', (cells += filledArea(xml)), file);
    parts.set(name, Buffer.from(xml));
  }
  return pack(parts);
}
