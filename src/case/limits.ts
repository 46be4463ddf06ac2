import { refuse } from './report.js';

/** The largest input that evhost accepts. Each is well above real use. */
export const LIMITS = Object.freeze({
  fileBytes: 64 * 2 ** 20,
  unpackedWorkbookBytes: 128 * 2 ** 20,
  columns: 2_000,
  cells: 10_000_000,
  periods: 1_440,
  buses: 100_000,
  links: 200_000,
  stations: 2_000,
  classes: 100,
  trips: 1_000_000,
  elementPeriods: 50_000_000,
  originLinks: 200_000_000,
  sweepPoints: 10_000,
  scenarios: 100_000,
  candidates: 1_000,
});

export type LimitName = keyof typeof LIMITS;

const COUNTED: Record<LimitName, string> = {
  fileBytes: 'bytes in a file',
  unpackedWorkbookBytes: 'bytes in an unpacked workbook',
  columns: 'columns in a table',
  cells: 'cells in a table or matrix',
  periods: 'periods',
  buses: 'buses (or rows in another grid table)',
  links: 'road links (or road nodes)',
  stations: 'stations',
  classes: 'vehicle classes',
  trips: 'trips in a table',
  elementPeriods: 'buses, road links and trips times periods',
  originLinks: 'trip origins times road links',
  sweepPoints: 'sweep points',
  scenarios: 'scenarios',
  candidates: 'candidates',
};

/** Throws an `InputError` that names the limit if `count` is past it. */
export function enforceLimit(limit: LimitName, count: number, file?: string): void {
  if (count <= LIMITS[limit]) return;
  const [found, most] = [count, LIMITS[limit]].map((value) => value.toLocaleString('en-US'));
  refuse({ file }, `too large: ${count === Infinity ? 'it' : found} is past the limit of ${most} ${COUNTED[limit]}`);
}
