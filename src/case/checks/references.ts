import type { Report } from '../report.js';
import { plainName, quote, suggestion } from '../spelling.js';
import type { TableName } from '../tables.js';
import type { Case } from '../types.js';

/** Ids that are equal under this differ only by case, punctuation or what a spreadsheet does to a number. */
const looseId = (id: string): string => plainName(id.replace(/[.,]0+$/, '')).replace(/(?<!\d)0+(?=\d)/g, '');

/** Duplicate ids, and ids that name nothing. */
export function checkReferences(c: Case, report: Report): void {
  function distinct<K extends string>(rows: readonly Record<K, string>[], key: K, noun: string): Set<string> {
    const first = new Map<string, object>();
    const looks = new Map<string, string>();
    for (const row of rows) {
      const look = row[key].normalize('NFKC').toLowerCase().replace(/\s+/g, ' ');
      const twin = looks.get(look) ?? row[key];
      looks.set(look, twin);
      if (twin !== row[key])
        report.warn(
          report.at(row),
          `${quote(row[key])} and ${quote(twin)} differ only in case, width or spaces, but each is a ${noun} of its own. If they are one, spell them alike`,
        );
      const earlier = first.get(row[key]);
      if (!earlier) first.set(row[key], row);
      else if (row[key] !== '')
        report.error(
          report.at(row, key),
          `duplicate ${noun} ${quote(row[key])}: row ${report.at(earlier).row} has it already`,
        );
    }
    return new Set(first.keys());
  }

  function referrer(home: TableName | 'profiles', ids: Set<string>, noun: string) {
    let alike: Map<string, string> | undefined;
    const hint = (id: string): string => {
      if (home === 'profiles') return suggestion(id, [...ids]);
      alike ??= new Map([...ids].map((known) => [looseId(known), known]));
      const likely = alike.get(looseId(id));
      return likely === undefined ? '' : `; did you mean ${quote(likely)}? Ids are text, and must match exactly`;
    };
    return <K extends string>(rows: readonly Partial<Record<K, string>>[], ...keys: K[]): void => {
      if (report.unreadable.has(home)) return;
      for (const row of rows) {
        for (const key of keys) {
          const id = row[key];
          if (!id || ids.has(id)) continue;
          const place = report.at(row, key);
          report.error(
            place,
            `unknown ${noun} ${quote(id)}: it is not in ${report.inTable(home).file}${report.isFull(place.file) ? '' : hint(id)}`,
          );
        }
      }
    };
  }

  const toBuses = referrer('buses', distinct(c.buses, 'id', 'bus'), 'bus');
  const toNodes = referrer('links', distinct(c.nodes, 'id', 'node'), 'road node');
  const toStations = referrer('stations', distinct(c.stations, 'id', 'station'), 'station');
  const toSeries = referrer('profiles', new Set(Object.keys(c.profiles.series)), 'profile');
  distinct(c.substations, 'bus', 'substation at bus');
  toBuses([...c.lines, ...(c.ties ?? []), ...c.sops], 'from', 'to');
  toBuses([...c.substations, ...c.generators, ...(c.storage ?? []), ...c.stations], 'bus');
  toNodes(c.stations, 'node');
  toNodes(c.evTrips, 'origin');
  toNodes([...c.fuelTrips, ...c.background], 'origin', 'destination');
  toStations(c.evTrips, 'station');
  referrer('vehicles', distinct(c.vehicles ?? [], 'id', 'class'), 'class')(c.evTrips, 'class');
  toSeries([...c.buses, ...c.generators, ...(c.vehicles ?? [])], 'profile');

  for (const row of [...(c.ties ?? []), ...c.sops, ...c.links]) {
    if (row.from === row.to && row.to !== '')
      report.error(report.at(row, 'to'), `both ends are ${quote(row.to)}; they must differ`);
  }
}
