import { listed } from '../../case/checks/topology.js';
import { findSeries } from '../../case/profiles.js';
import type { Report } from '../../case/report.js';
import { plainName, quote, suggestion } from '../../case/spelling.js';
import type { Case } from '../../case/types.js';
import { PERCENT } from '../sheets/cells.js';
import type { DatedColumn, DatedTable } from './table.js';

type Series = Readonly<Record<string, string>>;

/** A column that replaces a profile. */
export interface Choice {
  readonly profile: string;
  readonly table: DatedTable;
  readonly column: DatedColumn;
  /** As the user named it. */
  readonly asked: string;
  readonly divisor: number | 'peak';
}

const DIVIDED = /^(.+?) *\/ *(peak|(?=[\d.]*[1-9])\d*\.?\d+)$/i;

/** A header means the same with `(%)` or `(p.u.)` after it. */
const bareName = (header: string): string => plainName(header.replace(PERCENT, '').replace(/[([]p\.?u\.?[)\]]$/i, ''));

/** Tells the columns whose cells are worth keeping. */
export function mayBeChosen({ profiles }: Case, series: Series): (header: string) => boolean {
  const asked = Object.values(series).flatMap((name) => [String(name), DIVIDED.exec(name)?.[1] ?? []].flat());
  const names = new Set([...Object.keys(profiles.series), ...asked].map(bareName));
  return (header) => names.has(bareName(header));
}

/** The columns of that name, at most one from each file. */
function columnsNamed(name: string, tables: readonly DatedTable[], report: Report): Pick<Choice, 'table' | 'column'>[] {
  return tables.flatMap((table) => {
    const exact = table.others.filter(({ header }) => header === name);
    const found =
      exact.length > 0 ? exact : table.others.filter(({ header }) => header && bareName(header) === bareName(name));
    if (found.length > 1)
      report.error({ file: table.file, row: table.headerLine, column: name }, 'this column appears twice: remove one');
    return found.slice(0, 1).map((column) => ({ table, column }));
  });
}

/** For each profile, the columns that `series` names, or else those of its own name. It warns of all others. */
export function chooseColumns(tables: readonly DatedTable[], study: Case, series: Series, report: Report): Choice[] {
  const profiles = Object.keys(study.profiles.series);
  const headers = [...new Set(tables.flatMap(({ others }) => others.map(({ header }) => header).filter(Boolean)))];
  const named = Object.entries(series).flatMap(([given, text]): Choice[] => {
    const [profile, asked, place] = [findSeries(given, profiles), String(text), { column: `${given}=${text}` }];
    if (profile === undefined)
      report.error(place, `the case has no profile ${quote(given)}${suggestion(given, profiles)}`);
    const isWhole = headers.some((header) => plainName(header) === plainName(asked));
    const [, name = asked, by = '1'] = (isWhole ? undefined : DIVIDED.exec(asked)) ?? [];
    const found = columnsNamed(name, tables, report);
    if (found.length === 0)
      report.error(
        place,
        `${listed(tables.map(({ file }) => file))}: there is no column ${quote(name)}${suggestion(name, headers)}`,
      );
    return found.map((each) => ({ ...each, profile: profile ?? given, asked, divisor: Number(by) || 'peak' }));
  });
  const alike = profiles
    .filter((profile) => !named.some((choice) => choice.profile === profile))
    .flatMap((profile) =>
      columnsNamed(profile, tables, report)
        .filter(({ column }) => !named.some((choice) => choice.column === column))
        .map((each): Choice => ({ ...each, profile, asked: each.column.header, divisor: 1 })),
    );
  const choices = [...named, ...alike];
  for (const table of report.failed ? [] : tables) {
    const place = { file: table.file, row: table.headerLine };
    const unused = [...table.times.slice(1), ...table.others]
      .filter((column) => column.header && !choices.some((choice) => choice.column === column))
      .map(({ header }) => header);
    if (!choices.some((choice) => choice.table === table))
      report.error(
        place,
        `no column is named like a profile of the case (${listed(profiles)}). Say which to take, as in --series load=COLUMN. The columns are ${listed(unused.map(quote)) || 'only times'}`,
      );
    else if (unused.length > 0)
      report.warn(place, `these columns replace no profile, and are ignored: ${listed(unused)}`);
  }
  return choices;
}
