import { pairOf } from '../../case/checks/topology.js';
import { AMOUNT, POSITIVE } from '../../case/fields.js';
import type { Given } from '../../case/input.js';
import type { Report } from '../../case/report.js';
import { readRows } from '../../case/rows.js';
import { quote, suggestion } from '../../case/spelling.js';
import type { Table } from '../../case/tables.js';
import type { Case } from '../../case/types.js';
import { CANDIDATE_UNITS, type Candidate } from '../../view/invest/types.js';
import { oppositeOf } from '../outages/events.js';

/** A candidate as code gives it: ids may be numbers. */
export type CandidateInput = Given<Omit<Candidate, 'at'>> & { readonly at: string | number };

export const CANDIDATES: Table = {
  file: 'candidates',
  required: true,
  limit: 'candidates',
  columns: {
    kind: { header: 'kind', kind: 'choice', choices: Object.keys(CANDIDATE_UNITS), required: true },
    at: { header: 'at', kind: 'id', required: true },
    to: { header: 'to', kind: 'id' },
    cost: { ...AMOUNT, header: 'cost', required: true },
    fixedCost: { ...AMOUNT, header: 'fixed_cost' },
    max: { ...AMOUNT, header: 'max', required: true },
    step: { ...POSITIVE, header: 'step' },
    hours: { ...POSITIVE, header: 'hours', usual: [0, 48], ifLarge: 'is it in minutes? Give hours' },
    costIsExample: { header: 'cost_is_example', kind: 'boolean' },
  },
};

/** A checked candidate, with no default left open. */
export interface Site extends Omit<Candidate, 'fixedCost' | 'hours'> {
  readonly fixedCost: number;
  readonly hours: number;
  /** A whole number of steps, if there is a step. */
  readonly max: number;
  /** The ids of what it adds to. A new SOP or battery has none. */
  readonly elements: readonly string[];
}

const HAS_TWO_ENDS = ['sop', 'line', 'road'];
const IS_COUNTED = ['line', 'chargers'];
/** A larger `max` suggests a unit that is a thousand times smaller. */
const USUAL_MAX = {
  sop: [200, 'kVA'],
  battery: [800, 'kWh'],
  substation: [2000, 'kW'],
  line: [20, 'amperes'],
} as const;

/** Without the rounding error of a product such as 3 · 0.1. */
export const inSteps = (count: number, step: number): number => Number((count * step).toPrecision(12));

/** The rows of a table of candidates, checked against a case. They are sound only if the report then has no error. */
export function checkCandidates(study: Case, input: unknown, report: Report): Candidate[] {
  const rows = readRows(CANDIDATES.file, CANDIDATES, input, report) as unknown as Candidate[];
  const first = new Map<string, Candidate>();
  for (const row of rows.filter(({ kind, at }) => kind && at)) {
    checkPlace(study, row, report);
    checkSize(row, report);
    const earlier = first.get(JSON.stringify(row));
    if (earlier) report.warn(report.at(row), `this repeats row ${report.at(earlier).row}, so it can be built twice`);
    else first.set(JSON.stringify(row), row);
  }
  return rows;
}

function checkPlace(study: Case, row: Candidate, report: Report): void {
  const { kind, at, to } = row;
  const fail = (key: keyof Candidate, message: string): void => report.error(report.at(row, key), message);
  const [noun, places] =
    kind === 'road'
      ? ['road node', study.nodes]
      : kind === 'chargers'
        ? ['station', study.stations]
        : ['bus', study.buses];
  const ids = places.map(({ id }) => id);
  const ends = HAS_TWO_ENDS.includes(kind) ? (['at', 'to'] as const) : (['at'] as const);
  if (ends.length === 1 && to !== undefined)
    report.warn(report.at(row, 'to'), `this is ignored: a candidate of kind ${kind} has one place`);
  if (ids.length === 0) return fail('kind', 'this case has no roads');
  if (ends.length === 2 && to === undefined)
    return fail('to', `a value is missing: give one ${noun} under "at" and the other here`);
  const unknown = ends.filter((end) => !ids.includes(row[end]!));
  for (const end of unknown) fail(end, `the case has no ${noun} ${quote(row[end])}${suggestion(row[end]!, ids)}`);
  if (unknown.length > 0) return;
  const substation = study.substations.find(({ bus }) => bus === at);
  if (ends.length === 2 && at === to) fail('to', `both ends are ${quote(at)}; they must differ`);
  else if (kind === 'line' && elementsOf(study, row, []).length === 0)
    fail(
      'to',
      `no line joins ${quote(at)} and ${quote(to)}. A candidate adds circuits to a line that is closed. For a new link, use an SOP`,
    );
  else if (kind === 'road' && elementsOf(study, row, []).length === 0)
    fail('to', `no road leads from ${quote(at)} to ${quote(to)}. A candidate widens a road that is there`);
  else if (kind === 'road' && !study.roads.traffic)
    report.warn(report.at(row, 'kind'), 'traffic is not counted, so a wider road gains nothing');
  else if (kind === 'substation' && !substation)
    fail(
      'at',
      `bus ${quote(at)} has no substation${suggestion(
        '',
        study.substations.map(({ bus }) => bus),
      )}`,
    );
  else if (kind === 'substation' && substation!.pMaxMw === undefined)
    fail('at', 'this substation has no p_max_mw to add to. To add a transformer, use the kind "line"');
  else if (kind === 'chargers' && study.stations[ids.indexOf(at)].chargers === undefined)
    fail(
      'at',
      'this station has no number of chargers to add to. Give it one in the stations: 0 if it is not built yet',
    );
}

function checkSize(row: Candidate, report: Report): void {
  const { kind, max, hours, step = IS_COUNTED.includes(kind) ? 1 : 0 } = row;
  const [usual = Infinity, otherUnit] = USUAL_MAX[kind as keyof typeof USUAL_MAX] ?? [];
  if (IS_COUNTED.includes(kind) && step % 1 > 0)
    report.error(report.at(row, 'step'), `must be a whole number of ${CANDIDATE_UNITS[kind]}, but is ${step}`);
  if (max > usual)
    report.warn(
      report.at(row, 'max'),
      `${max} is unusually large: is it in ${otherUnit}? Give ${CANDIDATE_UNITS[kind]}`,
    );
  if (max < step)
    report.warn(report.at(row, 'max'), `this is less than one step of ${step}, so the candidate is never built`);
  if (hours !== undefined && kind !== 'battery')
    report.warn(report.at(row, 'hours'), 'this is ignored: only a battery has hours');
}

/** A road is widened in both directions, unless the other is a candidate of its own. */
function elementsOf(study: Case, { kind, at, to }: Candidate, all: readonly Candidate[]): string[] {
  const joins = (row: { from: string; to: string }): boolean => pairOf(row.from, row.to) === pairOf(at, to!);
  if (kind === 'line') return study.lines.filter(joins).map(({ id }) => id);
  if (kind === 'sop')
    return study.sops
      .filter(joins)
      .slice(0, 1)
      .map(({ id }) => id);
  if (kind !== 'road') return kind === 'battery' ? [] : [at];
  const link = study.links.find((each) => each.from === at && each.to === to);
  const isListed = all.some((other) => other.kind === kind && other.at === to && other.to === at);
  return [link?.id, link && !isListed ? oppositeOf(study, link.id) : undefined].filter((id) => id !== undefined);
}

export const sitesOf = (study: Case, candidates: readonly Candidate[]): Site[] =>
  candidates.map((candidate) => {
    const { kind, fixedCost = 0, hours = 2, step = IS_COUNTED.includes(kind) ? 1 : undefined } = candidate;
    const max = step ? inSteps(Math.floor(candidate.max / step + 1e-9), step) : candidate.max;
    return { ...candidate, fixedCost, hours, step, max, elements: elementsOf(study, candidate, candidates) };
  });
