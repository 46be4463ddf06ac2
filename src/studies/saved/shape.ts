import { ELEMENT_WORDING, LIMIT_WORDING } from '../../result/describe.js';
import { isRecord } from '../../case/fields.js';
import { MODES, type Case } from '../../case/types.js';

/** The format of `result.json`. Raise it only for a change that an older reader would misread. */
export const RESULT_FORMAT = 1;

/** Gives the first fault of a value: its path, and what should stand there. */
type Shape = (value: unknown) => { path: string; expected: string } | undefined;

const is =
  (expected: string, test: (value: unknown) => boolean): Shape =>
  (value) =>
    test(value) ? undefined : { path: '', expected };

const number = is('a number', Number.isFinite);
const text = is('text', (value) => typeof value === 'string');
const flag = is('true or false', (value) => typeof value === 'boolean');
const oneOf = (...values: readonly string[]): Shape =>
  is(values.map((value) => JSON.stringify(value)).join(' or '), (value) => values.includes(value as string));
const index = (count: number): Shape =>
  is(`a whole number below ${count}`, (k) => Number.isInteger(k) && (k as number) >= 0 && (k as number) < count);
const or =
  (absent: null | undefined, shape: Shape): Shape =>
  (value) =>
    value === absent ? undefined : shape(value);

function listBy(shapeAt: (position: number) => Shape, length?: number): Shape {
  return (value) => {
    if (!Array.isArray(value) || value.length !== (length ?? value.length)) {
      return { path: '', expected: length === undefined ? 'a list' : `a list of ${length}` };
    }
    for (let k = 0; k < value.length; k++) {
      const fault = shapeAt(k)(value[k]);
      if (fault) return { ...fault, path: `[${k}]${fault.path}` };
    }
    return undefined;
  };
}

const list = (item: Shape, length?: number): Shape => listBy(() => item, length);

/** Unknown keys pass, so that later releases can add to a format. */
function record(members: Record<string, Shape>): Shape {
  return (value) => {
    if (!isRecord(value)) return { path: '', expected: 'an object' };
    for (const key in members) {
      const fault = members[key](value[key]);
      if (fault) return { ...fault, path: `.${key}${fault.path}` };
    }
    return undefined;
  };
}

const all = (shape: Shape, names: string): Record<string, Shape> =>
  Object.fromEntries(names.split(' ').map((name) => [name, shape]));

/** The shape of a result of this case. Whether its numbers are right is the replay's business. */
export function resultShape(study: Case): Shape {
  const periods = study.profiles.times.length;
  const [series, period, mode] = [list(number, periods), index(periods), oneOf(...MODES)];
  const flexible = oneOf('adjustable', 'v2g');
  const table = (rows: readonly { id: string }[], names: string, others: Record<string, Shape> = {}): Shape =>
    listBy((k) => record({ id: oneOf(rows[k].id), ...all(series, names), ...others }), rows.length);
  const storage = table(study.storage ?? [], 'chargeMw dischargeMw', { startMwh: number });
  const rows = (members: Record<string, Shape>): Shape => list(record(members));
  const ofClass = { class: or(undefined, text) };
  const gaps = record(all(number, 'envelope cone'));
  const place = { variable: text, id: or(undefined, text), period: or(undefined, period) };
  const limit = {
    kind: oneOf(...Object.keys(ELEMENT_WORDING)),
    element: text,
    limit: oneOf(...Object.keys(LIMIT_WORDING)),
  };
  const substations = study.substations.map(({ bus }) => ({ id: bus }));
  return record({
    settings: record({ ...all(or(undefined, number), 'tti sopMva'), set: or(undefined, record({})) }),
    constraints: or(
      undefined,
      rows({
        name: text,
        role: or(undefined, oneOf('variable', 'sum', 'maximise', 'minimise')),
        terms: rows({ factor: number, ...place }),
        ...all(or(undefined, number), 'min max constant scale'),
        integer: or(undefined, flag),
        addsTo: or(undefined, record(place)),
        rates: or(undefined, record(limit)),
      }),
    ),
    objective: or(undefined, record({ value: number, bound: or(null, number) })),
    method: oneOf('fast', 'nested'),
    capacity: number,
    ...all(or(undefined, number), 'evs evsPerPercentLoad'),
    upperBound: or(null, number),
    certified: or(undefined, flag),
    verified: flag,
    status: oneOf('converged', 'iteration-limit', 'time-limit'),
    binding: rows({
      ...limit,
      ...all(number, 'bound shadowPrice'),
      periods: list(period),
      times: list(text),
    }),
    costs: record({ ...all(number, 'purchase loss total'), own: or(undefined, number) }),
    indices: record({ voltageDeviationPu: number, ...all(or(null, number), 'lineLoadRate substationLoadRate') }),
    warnings: list(text),
    seconds: record({}),
    gaps: or(undefined, gaps),
    history: or(
      undefined,
      rows({ ...all(number, 'iteration vehicles'), layer: text, gaps, boxes: rows({ link: text, period }) }),
    ),
    plan: record({
      vehicles: number,
      demand: rows({ ...ofClass, ...all(text, 'origin station'), mode, vehicles: series }),
      prices: rows({ station: text, ...all(series, 'charge discharge') }),
      transfers: rows({ ...ofClass, period, ...all(text, 'origin from to'), mode, vehicles: number }),
      routes: rows({
        ...ofClass,
        period,
        ...all(text, 'origin destination'),
        links: list(index(study.links.length)),
        share: number,
      }),
      schedules: rows({
        ...ofClass,
        ...all(text, 'origin station'),
        mode: flexible,
        arrivalPeriod: period,
        ...all(list(number), 'chargeKw dischargeKw'),
      }),
      pools: rows({
        ...ofClass,
        station: text,
        mode: flexible,
        startKwh: number,
        ...all(series, 'chargeKw dischargeKw'),
      }),
      sops: table(study.sops, 'fromMw fromMvar toMw toMvar'),
      generators: table(study.generators, 'pMw', { qMvar: or(undefined, series) }),
      storage: study.storage ? storage : or(undefined, storage),
      variables: or(undefined, rows({ name: text, value: number })),
    }),
    operation: record({
      equilibriumGap: number,
      pairs: rows({
        ...ofClass,
        kind: oneOf('ev', 'fuel', 'background'),
        ...all(text, 'origin destination'),
        ...all(series, 'demand modified residual arrivals minutes km'),
      }),
      links: table(study.links, 'flowPerHour tti'),
      ttis: or(undefined, rows({ ...all(text, 'kind element'), ...all(series, 'tti limit') })),
      stations: table(study.stations, 'arrivals fixedKw adjustableKw v2gChargeKw v2gDischargeKw netKw chargersInUse', {
        queueShare: or(undefined, series),
      }),
      buses: table(study.buses, 'voltagePu angleDeg netMw netMvar'),
      lines: table(study.lines, 'pMw qMvar amps lossMw', { endAmps: or(undefined, series) }),
      substations: table(substations, 'pMw qMvar'),
      sops: table(study.sops, 'lossMw'),
    }),
  });
}
