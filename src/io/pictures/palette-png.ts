import { crc32, deflateSync } from 'node:zlib';

const channels = (colour: number): number[] => [colour & 255, (colour >> 8) & 255, (colour >> 16) & 255];
const apart = (a: number[], b: number[]): number => (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2;

/** The commonest colours exactly, then those rarer ones that are unlike any chosen so far. */
function choosePalette(byFrequency: readonly number[][]): number[][] {
  for (let tolerance = 16; ; tolerance *= 1.6) {
    const palette = byFrequency.slice(0, 32);
    for (const colour of byFrequency) {
      if (palette.length > 256) break;
      if (palette.every((chosen) => apart(chosen, colour) > tolerance)) palette.push(colour);
    }
    if (palette.length <= 256) return palette;
  }
}

function chunk(type: string, data: Buffer): Buffer {
  const whole = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  whole.writeUInt32BE(data.length);
  whole.writeUInt32BE(crc32(whole.subarray(4, -4)), whole.length - 4);
  return whole;
}

/** Opaque RGBA pixels as a PNG of 256 colours. A plot looks the same, in a quarter of the bytes of a browser's PNG. */
export function palettePng(rgba: Buffer, width: number): Buffer {
  const pixels = new Int32Array(rgba.length / 4).map((_, i) => rgba.readInt32LE(4 * i) & 0xffffff);
  const counts = new Map<number, number>();
  for (const colour of pixels) counts.set(colour, (counts.get(colour) ?? 0) + 1);
  const colours = [...counts].sort((a, b) => b[1] - a[1]).map(([colour]) => colour);
  const palette = choosePalette(colours.map(channels));
  const nearest = (colour: number[]): number =>
    palette.reduce((best, entry, i) => (apart(entry, colour) < apart(palette[best], colour) ? i : best), 0);
  const indexOf = new Map(colours.map((colour) => [colour, nearest(channels(colour))]));

  // Each row starts with a zero, for "no filter".
  const height = pixels.length / width;
  const rows = Buffer.alloc(height * (width + 1));
  pixels.forEach((colour, i) => (rows[i + Math.floor(i / width) + 1] = indexOf.get(colour)!));
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 3, 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    chunk('IHDR', header),
    chunk('PLTE', Buffer.from(palette.flat())),
    chunk('IDAT', deflateSync(rows, { level: 8 })),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}
