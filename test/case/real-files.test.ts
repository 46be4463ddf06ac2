import { describe, expect, it } from 'vitest';
import { parseClock } from '../../src/case/clock.js';
import { defineCase } from '../../src/case/define.js';
import { decodeText } from '../../src/formats/encoding.js';
import { loadCase } from '../../src/io/case/load.js';
import { Fault, inferStyle, parseNumber } from '../../src/case/numbers.js';
import { everyTable, FILES, folderWith, INPUT, problemsOf, type Changes } from './support.js';

const european = (text: string) => text.replaceAll(',', ';').replaceAll('.', ',');
const eachRow = (text: string, change: (cells: string[], row: number) => string[]) =>
  text
    .trimEnd()
    .split('\n')
    .map((line, row) => change(line.split(','), row).join(','))
    .join('\n');
/** Text in which `%XX` stands for a byte. */
const bytes = (text: string) =>
  Buffer.from(
    text.replace(/%(\w\w)/g, (_, hex) => String.fromCharCode(parseInt(hex, 16))),
    'latin1',
  );

describe('files as people save them', () => {
  it.each<[string, Changes]>([
    ['a byte-order mark', { ...everyTable((text) => `\ufeff${text}`), 'case.json': `\ufeff${FILES['case.json']}` }],
    ['UTF-16 LE with tabs', everyTable((text) => Buffer.from(`\ufeff${text.replaceAll(',', '\t')}`, 'utf16le'))],
    ['UTF-16 BE without a mark', everyTable((text) => Buffer.from(text, 'utf16le').swap16())],
    ['CRLF', everyTable((text) => text.replaceAll('\n', '\r\n'))],
    ['CR', everyTable((text) => text.replaceAll('\n', '\r'))],
    ['semicolons and decimal points', everyTable((text) => text.replaceAll(',', ';'))],
    ['semicolons and decimal commas', everyTable(european)],
    [
      'quoted decimal commas',
      everyTable((text) => eachRow(text, (cells) => cells.map((cell) => `"${cell.replace('.', ',')}"`))),
    ],
    ['a title', everyTable((text) => `Bus, road and station data; "2024"\n\n${european(text)}`)],
    ['a sep line', everyTable((text) => `sep=;\n${european(text)}`)],
    ['empty rows and columns', everyTable((text) => `,,,\n${text.replaceAll('\n', ',,\n\n, ,,\n')}`)],
    [
      'headers in words and another order',
      everyTable((text) =>
        eachRow(text, (cells, row) =>
          cells.reverse().map((cell) => ` ${row ? cell : cell.toUpperCase().replaceAll('_', ' ')} `),
        ),
      ),
    ],
    [
      'extra columns',
      everyTable((text) => eachRow(text, (cells, row) => [row ? 'x' : 'Notes', ...cells, row ? '"a, b\nc"' : 'name'])),
    ],
    [
      'a 12-hour clock',
      {
        'profiles.csv': FILES['profiles.csv'].replace(
          /(\d\d):00/g,
          (_, hour) => `${hour % 12 || 12}:00 ${hour < 12 ? 'AM' : 'PM'}`,
        ),
      },
    ],
    [
      'hours counted from 0',
      { 'profiles.csv': FILES['profiles.csv'].replace(/(\d\d):00/g, (_, hour) => String(Number(hour))) },
    ],
    [
      'percentages',
      { 'ev_trips.csv': ['0.75', '75%'], 'stations.csv': ['0.25', '25 %'], 'case.json': ['0.45', '"45%"'] },
    ],
    ['yes and FALSE', { 'roads.csv': FILES['roads.csv'].replace('1500,1', '1500,yes').replace('900,0', '900,FALSE') }],
    ['grouped thousands', { 'roads.csv': european(FILES['roads.csv']).replace('1500', '1.500,0') }],
    ['names in capitals', { 'buses.csv': null, 'Buses.CSV': FILES['buses.csv'], 'ev_trips.csv': ['v2g', 'V2G'] }],
  ])('reads %s like the clean file', async (_, changes) => {
    const folder = folderWith(changes);
    expect(await problemsOf(folder)).toEqual([]);
    expect(await loadCase(folder)).toStrictEqual(defineCase(INPUT));
  });

  it.each([
    ['东站', '%B6%AB%D5%BE'],
    ['站1', '%D5%BE1'],
    ['东', '%B6%AB'],
    ['一', '%D2%BB'],
    ['南A', '%C4%CFA'],
    ['A区', 'A%C7%F8'],
    ['Mühle', 'M%FChle'],
    ['Größe', 'Gr%F6%DFe'],
    ['Estação', 'Esta%E7%E3o'],
    ['Cœur – 5€', 'C%9Cur %96 5%80'],
  ])('reads the id %s in GBK or Windows-1252', async (id, encoded) => {
    const c = await loadCase(folderWith(everyTable((text) => bytes(text.replace('East', encoded)))));
    expect([c.stations[0].id, c.evTrips[0].station]).toEqual([id, id]);
  });

  it('keeps UTF-8 in any script, even with a stray byte', () => {
    for (const text of ['Երևան', 'Ω 5', 'Москва', '东站', 'Łódź'])
      expect(decodeText(Buffer.from(text), 'f')).toBe(text);
    expect(decodeText(Buffer.concat([Buffer.from('Mühle Süd Café '), bytes('K%F6ln')]), 'f')).toBe(
      'Mühle Süd Café Köln',
    );
  });

  it('tells 007 from 7, and takes any text as an id', async () => {
    const c = await loadCase(
      folderWith({
        'stations.csv': 'station,node,bus\n007,b,2\n7,c,4\n__proto__,c,4',
        'ev_trips.csv': 'origin,station,share\na,="007",1\na,__proto__,1',
        'generators.csv': 'bus,p_mw,profile\n2,1,__proto__\n2,1,sun',
        'profiles.csv': eachRow(FILES['profiles.csv'], (cells, row) => [
          ...cells,
          ...(row ? ['0.5', '1'] : ['__proto__', 'SUN']),
        ]),
      }),
    );
    expect(c.stations.map(({ id }) => id)).toEqual(['007', '7', '__proto__']);
    expect(c.evTrips[0].station).toBe('007');
    expect(c.generators.map(({ id, profile }) => [id, c.profiles.series[profile!][0]])).toEqual([
      ['2', 0.5],
      ['2#2', 1],
    ]);
  });

  it.each<[string, Changes, RegExp]>([
    [
      '1,500 among decimal points',
      { 'roads.csv': ['1500', '"1,500"'] },
      /row 2, capacity: "1,500" is ambiguous.*Write 1500 or 1,5000/,
    ],
    ['1,234 alone', { 'sops.csv': 'from;to;mva\n2;4;1,234' }, /ambiguous/],
    ['1.500 among decimal commas', { 'roads.csv': european(FILES['roads.csv']).replace('1500', '1.500') }, /ambiguous/],
    ['an unquoted decimal comma', { 'sops.csv': ['1.5', '1,5'] }, /row 2: this row has more cells.*decimal comma/],
    ['an open quote', { 'buses.csv': ['3,0', '"3,0'] }, /buses.csv, row 4: a quote opens/],
    ['a fault below a cell of two lines', { 'sops.csv': 'from,to,mva,note\n2,4,1,"a\nb"\n2,4,x,' }, /row 4, mva/],
    ['a percentage of MW', { 'buses.csv': ['1.234', '25%'] }, /has a unit/],
    ['a renamed workbook', { 'buses.csv': bytes('PK%03%04%14%00%06%00 more bytes') }, /workbook/],
  ])('names the cause for %s', async (_, changes, message) => {
    expect(await problemsOf(folderWith(changes))).toEqual([expect.stringMatching(message)]);
  });
});

describe('cells', () => {
  it.each<[string, string[], number]>([
    ['1,234', ['0,5'], 1.234],
    ['1,234', ['2,000.5'], 1234],
    ['0,333', [], 0.333],
    ['1.234', [], 1.234],
    ['1.234', ['1.000.000'], 1234],
    ['1\u00a0234,5', [], 1234.5],
    ['−１.５', [], -1.5],
    ['1,5E-3', [], 0.0015],
    ['1.1%', [], 0.011],
  ])('reads %s beside %j', (text, others, value) => {
    expect(parseNumber(text, inferStyle([text, ...others]))).toBe(value);
  });

  it.each(['0x10', '1,2,3', '1 2', 'NaN', '1e', '--1', '5 MW', '10²', '½'])('refuses %s', (text) => {
    expect(parseNumber(text)).toBeInstanceOf(Fault);
  });

  it.each<[unknown, number | undefined]>([
    ['8:00', 480],
    ['08:15:00', 495],
    ['12:30 a.m.', 30],
    ['8 PM', 1200],
    ['下午 1:00', 780],
    ['8h30', 510],
    ['24:00', 0],
    ['2024-01-31 08:00', 480],
    [0.75, 1080],
    [new Date('1899-12-30T07:59:59.999Z'), 480],
    ['8', undefined],
    ['8:60', undefined],
    ['13:00 PM', undefined],
  ])('reads the time %s', (cell, minutes) => {
    expect(parseClock(cell)).toBe(minutes);
  });
});
