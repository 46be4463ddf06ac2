import { refuse } from '../case/report.js';

function decodeStrictly(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

// Streaming avoids a shortcut in some Node releases that reads Windows-1252 as Latin-1 and so loses € and dashes.
const decodeWestern = (bytes: Uint8Array): string => new TextDecoder('windows-1252').decode(bytes, { stream: true });

/** The pairs of non-ASCII characters that Western text really has. */
const WESTERN_PAIR = /^(?:ç[ãõ]|[äöü]ß|ää|öö|éé|[áéíóú][ñðþ]|ñ[áéíóú]|[à-ÿ][«»]|[\u00a0‘’“”„«–—…].|.[\u00a0‘’“”–—…])$/;

/**
 * Western text has its accents one at a time among ASCII letters; each Chinese character is two high bytes.
 * So the runs of high bytes vote.
 */
function looksChinese(bytes: Uint8Array): boolean {
  let votes = 0;
  for (const [run] of decodeWestern(bytes).matchAll(/[\u0080-\uffff]+/g)) {
    votes += run.length === 1 || WESTERN_PAIR.test(run) ? -1 : run.length / 2;
  }
  return votes > 0 && decodeStrictly(bytes, 'gb18030') !== undefined;
}

function utf16Order(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const start = bytes.subarray(0, 4096);
  const zeros = [0, 1].map((side) => start.filter((byte, index) => byte === 0 && index % 2 === side).length);
  if (Math.max(...zeros) <= start.length / 8) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

const hasUtf8Mark = (bytes: Uint8Array): boolean => bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;

/** Whether a file can only be GBK. */
export function isGbk(bytes: Uint8Array): boolean {
  return !utf16Order(bytes) && decodeStrictly(bytes, 'utf-8') === undefined && looksChinese(bytes);
}

/**
 * A few GBK characters are valid UTF-8 as well: 站 (station) reads as an Armenian letter. Such a file is GBK if all it
 * has are stray letters of rare scripts, or if it lies beside GBK files and has no accented Latin letter.
 */
function isGbkInDisguise(text: string, besideGbk: boolean): boolean {
  if (/[\u00c0-\u00ff\u0800-\uffff]/.test(text) || !/[\u0080-\u07ff]/.test(text)) return false;
  return besideGbk || (/[\u0250-\u02af\u0460-\u058f]/.test(text) && !/[\u0080-\u07ff]{3}/.test(text));
}

/** UTF-8 into which a Windows editor has put a few bytes of its own, or `undefined` if it is not mostly UTF-8. */
function decodePatched(bytes: Uint8Array): string | undefined {
  const lenient = new TextDecoder().decode(bytes);
  const count = (pattern: RegExp): number => lenient.length - lenient.replace(pattern, '').length;
  if (count(/[\u00c0-\u00ff\u2000-\u2122\u4e00-\u9fff]/g) <= 2 * count(/\ufffd/g)) return undefined;
  // Windows-1252 has one character for each byte, so a run of the text is at the same place in the bytes.
  return decodeWestern(bytes).replace(
    /[\u0080-\uffff]+/g,
    (run: string, at: number) => decodeStrictly(bytes.subarray(at, at + run.length), 'utf-8') ?? run,
  );
}

/** Decodes a file that does not declare its encoding. */
function decodeByGuess(bytes: Uint8Array, besideGbk: boolean): string {
  const text = decodeStrictly(bytes, 'utf-8') ?? decodePatched(bytes);
  const isChinese = text === undefined ? looksChinese(bytes) : isGbkInDisguise(text, besideGbk);
  return (isChinese ? decodeStrictly(bytes, 'gb18030') : undefined) ?? text ?? decodeWestern(bytes);
}

/** Decodes UTF-8, UTF-16, GBK or Windows-1252, and turns every line ending into a line feed. */
export function decodeText(bytes: Uint8Array, file: string, besideGbk = false): string {
  if (/^MATLAB \d\.\d MAT-file/.test(String.fromCharCode(...bytes.subarray(0, 20))))
    refuse(
      file,
      "a binary .mat file is not read. In MATPOWER, run savecase('grid.m', loadcase('grid.mat')). From pandapower, save the network with to_json",
    );
  const declared = utf16Order(bytes) ?? (hasUtf8Mark(bytes) ? 'utf-8' : undefined);
  const text = declared ? decodeStrictly(bytes, declared) : decodeByGuess(bytes, besideGbk);
  if (text === undefined || text.includes('\0')) {
    const workbook = (bytes[0] === 0x50 && bytes[1] === 0x4b) || (bytes[0] === 0xd0 && bytes[1] === 0xcf);
    const cause = workbook
      ? 'this is a workbook or an archive, not text'
      : 'this is not text, or its encoding is damaged';
    refuse(file, `${cause}. Save it as UTF-8 text`);
  }
  return cleanText(text);
}

/** Drops byte-order marks, zero-width spaces and the DOS end-of-file mark, and unifies line endings. */
export function cleanText(text: string): string {
  const visible = text.replace(/[\ufeff\u200b]/g, '').replace(/\r\r\n|\r\n?/g, '\n');
  return visible.endsWith('\x1a') ? visible.slice(0, -1) : visible;
}
