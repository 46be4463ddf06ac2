import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import writeExcelFile from 'write-excel-file/node';
import { parseDays, readDays, type Case, type DaysOptions } from '../../src/index.js';
import { flat, scratch, village } from '../studies/support.js';
import { describeShared, shared } from '../support/needs.js';

const HOUR = 3_600_000;
const quiet = { onWarning: () => undefined };
const hourly = village();
const read = (text: string | Record<string, string>, options: DaysOptions = {}, study: Case = hourly) =>
  parseDays(text, study, { ...quiet, ...options });
const two = (value: number) => String(value).padStart(2, '0');
const iso = (date: Date) => date.toISOString().slice(0, 16).replace('T', ' ');
const moments = (start: string, count: number, minutes = 60) =>
  Array.from({ length: count }, (_, k) => new Date(Date.parse(`${start}Z`) + (k * minutes * HOUR) / 60));
/** The load is a hundredth of the row's number. */
const rowsOf = (dates: Date[], spell = iso) => dates.map((date, k) => `${spell(date)};${k / 100}`);
const csv = (rows: string[], header = 'time;load') => [header, ...rows].join('\n');
const counting = (from: number) => Array.from({ length: 24 }, (_, k) => (from + k) / 100);

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const partsOf = (date: Date) => ({
  y: date.getUTCFullYear(),
  m: date.getUTCMonth() + 1,
  d: date.getUTCDate(),
  h: date.getUTCHours(),
  hm: `${two(date.getUTCHours())}:00`,
  month: MONTHS[date.getUTCMonth()],
  ms: date.getTime(),
});
const SPELLINGS: Record<string, (parts: ReturnType<typeof partsOf>) => string> = {
  'ISO with an offset': ({ y, m, d, hm }) => `${y}-${two(m)}-${two(d)}T${hm}:00.000+01:00`,
  'ISO in UTC': ({ ms }) => new Date(ms).toISOString(),
  German: ({ y, m, d, hm }) => `${two(d)}.${two(m)}.${y} ${hm}`,
  'German, short': ({ y, m, d, h }) => `${d}.${m}.${two(y % 100)} ${h}:00 Uhr`,
  British: ({ y, m, d, hm }) => `${two(d)}/${two(m)}/${y} ${hm}`,
  American: ({ y, m, d, h }) => `${m}/${d}/${y} ${h % 12 || 12}:00:00 ${h < 12 ? 'AM' : 'PM'}`,
  Chinese: ({ y, m, d, h }) => `${y}年${m}月${d}日 ${h}时`,
  'with a weekday and a zone': ({ ms }) => new Date(ms).toUTCString(),
  'a short month': ({ y, month, d, hm }) => `${d}-${month.slice(0, 3)}-${two(y % 100)} ${hm}`,
  'a long month': ({ y, month, d, hm }) => `${month} ${d}, ${y} ${hm}`,
  compact: ({ y, m, d, h }) => `${y}${two(m)}${two(d)}:${two(h)}00`,
  'a span': ({ y, m, d, hm, ms }) => `${two(d)}.${two(m)}.${y} ${hm} - ${iso(new Date(ms + HOUR))}`,
  "a spreadsheet's number": ({ ms }) => (25569 + ms / 24 / HOUR).toFixed(7),
  'Unix time': ({ ms }) => String(ms / 1000),
};

describe('dates', () => {
  it.each(Object.entries(SPELLINGS))('reads any three days that are written as %s', (_, spell) => {
    const starts = fc.date({ min: new Date('1995-01-01'), max: new Date('2035-01-01'), noInvalidDate: true });
    fc.assert(
      fc.property(starts, (start) => {
        const dates = moments(`${start.toISOString().slice(0, 10)}T00:00`, 72);
        const { days } = read(csv(rowsOf(dates, (date) => spell(partsOf(date)))));
        expect(days).toEqual(
          [0, 24, 48].map((k) => ({ name: iso(dates[k]).slice(0, 10), profiles: { load: counting(k) } })),
        );
      }),
      { seed: 1, numRuns: 12 },
    );
  });

  it('says which way it read dates that have two readings, and nothing if they have one', () => {
    const american = (start: string) =>
      read(csv(rowsOf(moments(start, 48), (date) => SPELLINGS.American(partsOf(date)))));
    expect(american('2025-02-03T00:00').warnings).toEqual([
      expect.stringMatching(/with the month first: from 2025-02-03 to 2025-02-04/),
    ]);
    expect(american('2025-02-12T00:00').warnings).toEqual([]);
  });

  it('joins a date to the time or the hour beside it', () => {
    const dates = moments('2025-06-01T00:00', 48);
    const expected = read(csv(rowsOf(dates))).days;
    expect(
      read(
        csv(
          rowsOf(dates, (date) => iso(date).replace(' ', ';')),
          'Datum;Uhrzeit;load',
        ),
      ).days,
    ).toEqual(expected);
    const hourEnding = (date: Date) => `${iso(date).slice(0, 10)};${date.getUTCHours() + 1}`;
    expect(read(csv(rowsOf(dates, hourEnding), 'Date;Hour;load')).days).toEqual(expected);
  });

  it('reads a date that stands only in its first row, or in a column for each part', () => {
    const dates = moments('2025-06-01T00:00', 48);
    const once = (date: Date) => `${date.getUTCHours() > 0 ? '' : iso(date).slice(0, 10)};${iso(date).slice(11)}`;
    const inParts = (count: number) => (date: Date) => iso(date).split(/\D/).map(Number).slice(0, count).join(';');
    for (const text of [
      csv(rowsOf(dates, once), 'date;time;load'),
      csv(rowsOf(dates, inParts(4)), 'YEAR;MO;DY;HR;load'),
      csv(rowsOf(dates, inParts(5)), 'Year;Month;Day;Hour;Minute;load'),
    ])
      expect(read(text)).toEqual(read(csv(rowsOf(dates))));
  });

  it('takes times from 01:00 to 24:00 for the ends of their hours', () => {
    const rows = counting(0).map((load, hour) => `2025-06-01 ${two(hour + 1)}:00;${load}`);
    expect(read(csv(rows))).toMatchObject({
      days: [{ name: '2025-06-01', profiles: { load: counting(0) } }],
      warnings: [expect.stringContaining('end of its step')],
    });
  });
});

describe('steps', () => {
  const june = rowsOf(moments('2025-06-02T00:00', 72));

  it('averages finer steps, in any order of the rows', () => {
    const { days, warnings } = read(csv(rowsOf(moments('2025-06-02T00:00', 96, 15)).reverse()));
    days[0].profiles.load.forEach((load, hour) => expect(load).toBeCloseTo((4 * hour + 1.5) / 100, 12));
    expect(warnings).toEqual([]);
  });

  it("keeps a day's mean for any step and any period", () => {
    const minutes = fc.constantFrom(10, 15, 20, 30, 45, 60, 90, 120);
    fc.assert(
      fc.property(minutes, minutes, (step, periodMinutes) => {
        const fleet = { ...hourly.fleet, dwellHours: 6 };
        const study = village({ periodMinutes, fleet, profiles: { series: flat(1440 / periodMinutes).series } });
        const { load } = read(csv(rowsOf(moments('2025-06-02T00:00', 1440 / step, step))), {}, study).days[0].profiles;
        expect(load.reduce((a, b) => a + b) / load.length).toBeCloseTo((1440 / step - 1) / 200, 9);
      }),
      { seed: 2, numRuns: 25 },
    );
  });

  it('follows a case whose day starts at 06:00', () => {
    const { times, series } = flat(24);
    const study = village({ profiles: { times: [...times.slice(6), ...times.slice(0, 6)], series } });
    expect(read(csv(june), {}, study).days[0].profiles.load).toEqual([
      ...counting(0).slice(6),
      ...counting(0).slice(0, 6),
    ]);
  });

  it('fills the hour that clocks skip, and averages the one that they repeat', () => {
    const spring = read(csv(rowsOf(moments('2025-03-30T00:00', 24)).toSpliced(2, 1)));
    expect(spring.days[0].profiles.load).toEqual(counting(0));
    const autumn = read(csv(rowsOf(moments('2025-10-26T00:00', 24)).toSpliced(3, 0, '2025-10-26 02:00;0.5')));
    expect(autumn.days[0].profiles.load).toEqual(counting(0).with(2, 0.26));
    for (const { warnings } of [spring, autumn])
      expect(warnings).toEqual([expect.stringContaining('clocks seem to change')]);
  });

  it('fills a short gap and leaves out a day with a long one, and says so', () => {
    const { days, warnings } = read(csv(june.with(5, '2025-06-02 05:00;NA').toSpliced(30, 4).toSpliced(6, 1)));
    expect(days).toEqual([
      { name: '2025-06-02', profiles: { load: counting(0) } },
      { name: '2025-06-04', profiles: { load: counting(48) } },
    ]);
    expect(warnings).toEqual([
      expect.stringMatching(/filled in .* 2025-06-02$/),
      expect.stringMatching(/missing on 2025-06-03.*left out/),
    ]);
  });

  it('counts a repeated row once', () => {
    expect(read(csv([...june, june[7]]))).toMatchObject({
      days: read(csv(june)).days,
      warnings: [expect.stringContaining('count once: 74')],
    });
  });
});

describe('files and columns', () => {
  const rows = rowsOf(moments('2025-06-02T00:00', 48));
  const clean = read(csv(rows)).days;

  it('reads titles, units, decimal commas and a closing note, and names what it ignores', () => {
    const body = rows.map((row) => `${row.replace('.', ',')};ok`);
    const text = [
      '\ufeffMeter export',
      'Site;Mill Lane',
      'Made;01.07.2025',
      '',
      'Zeit;Load (p.u.);State',
      ';-;',
      ...body,
      'Source: own',
    ].join('\r\n');
    const { days, warnings } = read(text);
    expect(days).toEqual(clean);
    expect(warnings.join('\n')).toMatch(/row 6: .*second header[^]*ignored: State[^]*row 55, Zeit: .*no time/);
  });

  it('takes neither a title as wide as the header for it, nor the parts of a date for the date', () => {
    expect(read(`Site;Mill Lane\n${csv(rows)}`).days).toEqual(clean);
    expect(
      read(
        csv(
          rows.map((row) => `2025;6;2;${row}`),
          'year;month;day;time;load',
        ),
      ).days,
    ).toEqual(clean);
  });

  it('takes named columns, percentages and values over their peak', () => {
    const text = csv(
      rows.map((row, k) => `${row.split(';')[0]};${k};${k}`),
      'time;Feeder 7;Use (%)',
    );
    const loadBy = (column: string) => read(text, { series: { load: column } });
    expect(loadBy('Use (%)').days).toEqual(clean);
    expect(loadBy('feeder 7/100').days).toEqual(clean);
    expect(loadBy('Feeder 7/peak').days[1].profiles.load[0]).toBeCloseTo(24 / 47, 10);
    expect(loadBy('Feeder 7').warnings.join()).toContain('load=Feeder 7/peak');
  });

  it('joins files side by side on the days that all have, and one after the other', () => {
    const { days, warnings, sources } = read({ 'a.csv': csv(rows), 'b.csv': csv(rows.slice(24), 'time;tariff') });
    expect(days).toEqual([{ name: '2025-06-03', profiles: { load: counting(24), tariff: counting(24) } }]);
    expect(warnings).toEqual([expect.stringContaining('Only some of the series have 2025-06-02')]);
    expect(sources).toEqual({ load: 'load in a.csv', tariff: 'tariff in b.csv' });
    expect(read({ 'a.csv': csv(rows.slice(24)), 'b.csv': csv(rows.slice(0, 24)) }).days).toEqual(clean);
  });

  it('reads a workbook with real dates', async () => {
    const path = join(scratch(), 'days.xlsx');
    const cells = moments('2025-06-02T00:00', 48).map((date, k) => [
      { value: date, format: 'dd/mm/yyyy hh:mm' },
      k / 100,
    ]);
    writeFileSync(path, await writeExcelFile([['time', 'load'], ...cells]).toBuffer());
    expect((await readDays(path, hourly)).days).toEqual(clean);
  });

  it.each<[string, string | Record<string, string>, RegExp, DaysOptions?]>([
    [
      'a word for a number',
      csv(rows.with(3, '2025-06-02 03:00;high')),
      /^days.csv, row 5, load: "high" is not a number$/,
    ],
    ['a negative load', csv(rows.with(3, '2025-06-02 03:00;-1')), /row 5, load: must not be negative/],
    [
      'a date that does not exist',
      csv(rows.with(3, '2025-06-31 03:00;1')),
      /row 5, time: "2025-06-31 03:00" is not a date/,
    ],
    [
      'two values for one time',
      csv([...rows, '2025-06-02 13:00;9']),
      /row 50: row 15 has the time 2025-06-02 13:00 too/,
    ],
    [
      'a bare decimal comma',
      csv(
        rows.map((row) => row.replace(/[;.]/g, ',')),
        'time,load',
      ),
      /row 3: .*decimal comma/,
    ],
    ['no column of a profile', csv(rows, 'time;H0'), /--series load=COLUMN. The columns are "H0"/],
    ['a misspelt column', csv(rows, 'time;houses'), /did you mean "houses"/, { series: { load: 'housez' } }],
    ['a misspelt profile', csv(rows, 'time;houses'), /did you mean "load"/, { series: { laod: 'houses' } }],
    ['a row for each day', csv(['2025-06-02;1', '2025-06-03;1']), /24 hours apart/],
    ['times with no date', csv(['00:00;1', '01:00;1']), /no header with a column of dates/],
    ['no header', rows.join('\n'), /first row must name the columns/],
    ['the same day in two files', { 'a.csv': csv(rows), 'b.csv': csv(rows.slice(24)) }, /b.csv, load: .*2025-06-03/],
    [
      'files with no day in common',
      { 'a.csv': csv(rows.slice(0, 24)), 'b.csv': csv(rows.slice(24), 'time;ev') },
      /no day is whole/,
    ],
  ])('refuses %s', (_, text, message, options) => expect(() => read(text, options)).toThrow(message));

  it('refuses a case whose periods are not a day', () => {
    expect(() => read(csv(rows), {}, village({ profiles: flat(12) }))).toThrow(/cover 12 hours/);
  });
});

describeShared("SimBench's profiles", () => {
  it('gives the 366 days of 2016, each hour the mean of its quarters', async () => {
    const path = shared('public/profiles/RESProfile.csv');
    const { days, warnings } = await readDays(path, hourly, { series: { load: 'PV5' }, ...quiet });
    const noon = readFileSync(path, 'utf8').match(/(?<=^01\.07\.2016 12:\d\d;)[^;]+/gm)!;
    expect([days.length, noon.length]).toEqual([366, 4]);
    expect(days.find(({ name }) => name === '2016-07-01')!.profiles.load[12]).toBeCloseTo(
      noon.reduce((sum, cell) => sum + Number(cell), 0) / 4,
      10,
    );
    expect(warnings).toEqual([expect.stringContaining('PV6, PV8'), expect.stringContaining('2016-03-27, 2016-10-30')]);
  });
});
