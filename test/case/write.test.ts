import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import writeExcelFile from 'write-excel-file/node';
import { formatCsv } from '../../src/formats/csv-write.js';
import { defineCase } from '../../src/case/define.js';
import { vetWorkbook } from '../../src/io/case/xlsx-archive.js';
import { formatCaseSchema } from '../../src/case/json-schema.js';
import { loadCase } from '../../src/io/case/load.js';
import { parseMatpower } from '../../src/formats/matpower/index.js';
import { parseTntpNetwork, parseTntpTrips } from '../../src/formats/tntp/index.js';
import { writeCase } from '../../src/io/case/write.js';
import { FILES, INPUT, MATPOWER, NETWORK, problemsOf, scratch, SETTINGS, TRIPS } from './support.js';

const village = defineCase(INPUT);

describe.each(['', '.xlsx'])('writeCase to a path ending in "%s"', (suffix) => {
  const roundTrip = async (c: typeof village) => {
    const path = scratch(suffix);
    await writeCase(c, path);
    expect(await loadCase(path)).toStrictEqual(c);
  };

  it('keeps everything that MATPOWER and TNTP give', async () => {
    await roundTrip(
      defineCase({
        ...INPUT,
        ...parseMatpower(`${MATPOWER}mpc.gen = [1 0 0 Inf -1/3 1 100 1 Inf -Inf; 7 0.5 0.25 0 0 1 100 1 9 0];`),
        ...parseTntpNetwork(NETWORK),
        roads: {
          ttiMax: 2,
          fuelPerEv: 0,
          traffic: false,
          tntp: { minutesPerTimeUnit: 1, kmPerLengthUnit: 1, capacityScale: 1, tripScale: 1 },
        },
        fleet: { ...INPUT.fleet, demandFlexibility: 'free' },
        pricing: undefined,
        stations: [{ id: '007', node: 2, bus: 7, chargers: 0 }],
        evTrips: [{ origin: 1, station: '007', share: 1e-9 }],
        fuelTrips: [],
        background: parseTntpTrips(TRIPS),
        profiles: { series: { ...INPUT.profiles.series, 光伏: INPUT.profiles.series.load } },
      }),
    );
  });

  it('keeps any id as it was typed', async () => {
    const piece = fc.constantFrom(
      '=',
      '+',
      '-',
      '@',
      "'",
      '"',
      ',',
      ';',
      '\t',
      '\n',
      ' ',
      '1',
      'A',
      '站',
      'é',
      '<',
      '&',
      '_x0041_',
    );
    const ids = fc.uniqueArray(
      fc
        .string({ unit: piece, maxLength: 5 })
        .map((id) => id.trim())
        .filter(Boolean),
      { minLength: 20, maxLength: 20 },
    );
    await fc.assert(
      fc.asyncProperty(ids, (names) =>
        roundTrip(
          defineCase({
            ...INPUT,
            stations: names.map((id) => ({ id, node: 'b', bus: 2 })),
            evTrips: names.map((station) => ({ origin: 'a', station, share: 1 })),
          }),
        ),
      ),
      { seed: 3, numRuns: 15, endOnFailure: true },
    );
  });

  it('never overwrites', async () => {
    const path = scratch(suffix);
    await writeCase(village, path);
    await expect(writeCase({ ...village, name: 'other' }, path)).rejects.toThrow('overwritten');
    expect((await loadCase(path)).name).toBe('village');
  });
});

it('writes nothing beside a table that would join the case', async () => {
  const folder = scratch();
  mkdirSync(folder);
  writeFileSync(join(folder, 'Generators.csv'), 'mine');
  await expect(writeCase(village, folder)).rejects.toThrow('Generators.csv');
  expect(readdirSync(folder)).toEqual(['Generators.csv']);
});

it('writes no text that a spreadsheet would run', () => {
  expect(formatCsv(['id'], [['=1+1', '-x', ' @y', 'a;=1', 'say "hi"', -1.5, true, undefined]])).toBe(
    `id\n'=1+1,'-x,' @y,"a;=1","say ""hi""",-1.5,true,\n`,
  );
});

it('ships the current JSON Schema', () => {
  const shipped = readFileSync(new URL('../../data/case.schema.json', import.meta.url), 'utf8');
  expect(JSON.parse(shipped), 'run scripts/write-case-schema.ts').toEqual(JSON.parse(formatCaseSchema()));
  expect(JSON.parse(shipped).required).toEqual(['periodMinutes', 'fleet']);
});

describe('a workbook made by hand', () => {
  type Cell = string | number | boolean | object | null;
  const flatten = (value: unknown, path: string): Cell[][] =>
    typeof value === 'object'
      ? Object.entries(value!).flatMap(([key, inner]) => flatten(inner, path ? `${path}.${key}` : key))
      : [[path, value as Cell]];
  async function workbook(change: (sheets: Record<string, Cell[][]>) => void) {
    const sheets: Record<string, Cell[][]> = {
      Notes: [['About']],
      Settings: [['A title'], ['Setting', 'Value'], ...flatten(SETTINGS, '')],
    };
    for (const [name, text] of Object.entries(FILES).slice(1)) {
      sheets[name.replace('.csv', '').replace('_', ' ')] = text
        .trim()
        .split('\n')
        .map((line) =>
          line.split(',').map((cell) => (cell === '' ? null : Number.isNaN(Number(cell)) ? cell : Number(cell))),
        );
    }
    change(sheets);
    const path = scratch('.xlsx');
    writeFileSync(
      path,
      await writeExcelFile(Object.entries(sheets).map(([sheet, data]) => ({ sheet, data: data as never }))).toBuffer(),
    );
    return path;
  }

  it('may have numbers for ids, real times and real booleans', async () => {
    const path = await workbook(({ profiles, roads }) => {
      profiles.slice(1).forEach((row, hour) => (row[0] = { value: hour / 24, format: 'hh:mm' }));
      roads[1][5] = true;
    });
    expect(await loadCase(path)).toStrictEqual(village);
  });

  it('gets problems by sheet and row', async () => {
    const path = await workbook(({ Settings, lines }) => {
      Settings.splice(2, 0, ['fleet.balanse', 'pooled']);
      lines[1][4] = { type: 'Formula', value: '200*2' };
    });
    expect(await problemsOf(path)).toEqual([
      expect.stringMatching(/\[Settings\], row 3, fleet.balanse: .*did you mean "fleet.balance"/),
      expect.stringMatching(/\[lines\], row 2, max_amps: .*never calculated/),
    ]);
  });

  it('does not take an error cell for an empty one', async () => {
    const path = await workbook(({ lines }) => (lines[1][4] = 987654));
    const stored = vetWorkbook(readFileSync(path), path).toString('latin1');
    expect(stored).toContain('<c r="E2"><v>987654</v>');
    writeFileSync(
      path,
      rezip(Buffer.from(stored, 'latin1'), (xml) => xml.replace('<c r="E2"><v>987654', '<c r="E2" t="e"><v>#REF!')),
    );
    expect(await problemsOf(path)).toEqual([expect.stringMatching(/max_amps: "#REF!" is not a number/)]);
  });

  it.each<[string, (xml: string) => string, RegExp]>([
    [
      'unpacks to too much',
      (xml) => (xml.includes('987654') ? xml + ' '.repeat(2 ** 27) : xml),
      /limit of 134,217,728 bytes in an unpacked workbook/,
    ],
    [
      'has a cell in the far corner',
      (xml) => xml.replace('"E2"><v>987654', '"XFD1048576"><v>1'),
      /limit of 10,000,000 cells/,
    ],
  ])(
    'is refused if it %s',
    async (_, change, message) => {
      const path = await workbook(({ lines }) => (lines[1][4] = 987654));
      writeFileSync(path, rezip(vetWorkbook(readFileSync(path), path), change));
      expect(await problemsOf(path)).toEqual([expect.stringMatching(message)]);
    },
    30_000,
  );

  async function edited(change: Parameters<typeof workbook>[0], edit: (xml: string) => string) {
    const path = await workbook(change);
    writeFileSync(path, rezip(vetWorkbook(readFileSync(path), path), edit));
    return path;
  }

  it('gives each merged cell the value that it shows', async () => {
    const path = await workbook(({ lines, Settings }) => {
      lines[1][4] = { value: 400, rowSpan: 2 };
      Settings.splice(2, 0, [{ value: 'General', columnSpan: 2 }, null]);
    });
    expect((await loadCase(path)).lines.map(({ maxAmps }) => maxAmps)).toEqual([400, 400]);
  });

  it('reads a percentage once, and only where there is no unit', async () => {
    const percent = (value: number) => ({ value, format: '0.0%' });
    const path = await workbook(({ sops, stations }) => {
      sops[0].push('Loss (%)');
      sops[1].push(percent(0.02));
      stations[1][3] = percent(0.25);
    });
    expect(await loadCase(path)).toStrictEqual(village);
    expect(await problemsOf(await workbook(({ lines }) => (lines[1][3] = percent(0.04))))).toEqual([
      expect.stringMatching(/^error: .*\[lines\], row 2, x_ohm: "4%" is a percentage/),
    ]);
  });

  it('does not take the 0 that a script saved with a formula for its value', async () => {
    const formula = (saved: number, flag: string) =>
      edited(
        () => undefined,
        (xml) =>
          xml
            .replace('<v>1.234</v>', `<f>1234/1000</f><v>${saved}</v>`)
            .replace('</workbook>', `<calcPr ${flag}/></workbook>`),
      );
    expect(await problemsOf(await formula(0, 'fullCalcOnLoad="1"'))).toEqual([
      expect.stringMatching(/^error: .*\[buses\], row 3, p_mw: .*never calculated: open the workbook/),
    ]);
    expect(await loadCase(await formula(1.234, 'fullCalcOnLoad="1"'))).toStrictEqual(village);
    expect((await loadCase(await formula(0, ''))).buses[1].pMw).toBe(0);
  });

  it('may have a chart sheet, and cells without an address', async () => {
    const chart =
      '<Relationship Id="c" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/chartsheet" Target="chartsheets/sheet1.xml"/>';
    const path = await edited(
      () => undefined,
      (xml) =>
        xml
          .replace('<sheets>', '<sheets><sheet name="Chart1" sheetId="99" r:id="c"/>')
          .replace('</Relationships>', `${chart}</Relationships>`)
          .replace(/(<(?:c|row)) r="\w+"/g, '$1'),
    );
    expect(await loadCase(path)).toStrictEqual(village);
  });

  it('warns of a sheet of numbers that is no table, and refuses an error as an id', async () => {
    const path = await edited(
      (sheets) => {
        sheets.Solar = [['bus'], [2]];
        sheets.sops[1][0] = 987654;
      },
      (xml) => xml.replace('><v>987654', ' t="e"><v>#REF!'),
    );
    expect(await problemsOf(path)).toEqual([
      expect.stringMatching(/^warning: .*\[Solar\]: this table is ignored/),
      expect.stringMatching(/^error: .*\[sops\], row 2, from: "#REF!"/),
    ]);
  });

  it('is refused if it is cut off', async () => {
    const path = await workbook(() => undefined);
    writeFileSync(path, readFileSync(path).subarray(0, 3000));
    expect(await problemsOf(path)).toEqual([expect.stringMatching(/damaged/)]);
  });
});

/** Compresses an uncompressed archive again, with its parts changed. */
function rezip(stored: Buffer, change: (xml: string) => string) {
  const [entries, directory]: Buffer[][] = [[], []];
  let offset = 0;
  for (let at = 0; stored.readUInt32LE(at) === 0x04034b50;) {
    const start = at + 30 + stored.readUInt16LE(at + 26);
    const end = start + stored.readUInt32LE(at + 18);
    const content = deflateRawSync(change(stored.toString('utf8', start, end)), { level: 1 });
    const record = Buffer.alloc(46);
    record.writeUInt32LE(0x02014b50);
    record.writeUInt16LE(8, 10);
    record.writeUInt32LE(content.length, 20);
    record.writeUInt16LE(start - at - 30, 28);
    record.writeUInt32LE(offset, 42);
    entries.push(stored.subarray(at, start), content);
    directory.push(record, stored.subarray(at + 30, start));
    [offset, at] = [offset + start - at + content.length, end];
  }
  const last = Buffer.alloc(22);
  last.writeUInt32LE(0x06054b50);
  last.writeUInt32LE(offset, 16);
  return Buffer.concat([...entries, ...directory, last]);
}
