import { profileRows } from '../../case/profiles.js';
import { TABLE_NAMES, TABLES } from '../../case/tables.js';
import type { Case } from '../../case/types.js';
import { InputError } from '../../errors.js';
import { tabulate, type Rows } from './rows.js';

/** The name of a case's CSV file, without its ending. */
export type CaseTableName =
  | 'buses'
  | 'lines'
  | 'ties'
  | 'substations'
  | 'sops'
  | 'generators'
  | 'storage'
  | 'nodes'
  | 'roads'
  | 'stations'
  | 'vehicles'
  | 'ev_trips'
  | 'fuel_trips'
  | 'background'
  | 'assumed_values'
  | 'profiles';

/** The names by which a result's tables refer to the rows that have no id in their file. */
const ID_COLUMNS: Record<string, string> = {
  lines: 'line',
  ties: 'tie',
  sops: 'sop',
  generators: 'generator',
  storage: 'battery',
  roads: 'link',
};

/** An optional column that no row fills is left out. */
export function caseRows(c: Case, name: CaseTableName): Rows {
  if (name === 'profiles') return profileRows(c.profiles);
  const key = TABLE_NAMES.find((table) => TABLES[table].file === name);
  if (!key) {
    const names = TABLE_NAMES.map((table) => TABLES[table].file).join(', ');
    throw new InputError(`A case has no table "${name}". It has ${names} and profiles.`);
  }
  const items: readonly object[] = c[key] ?? [];
  const columns = Object.entries(TABLES[key].columns).filter(
    ([field, { header, required }]) => header && (required || items.some((item) => field in item)),
  );
  if (name in ID_COLUMNS) columns.unshift(['id', { kind: 'id', header: ID_COLUMNS[name] }]);
  return tabulate(items, Object.fromEntries(columns.map(([field, { header }]) => [header, field])));
}
