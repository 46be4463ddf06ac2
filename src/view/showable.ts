import type { ColumnTable as Table } from 'arquero';
import type { Case } from '../case/types.js';
import type { Result } from '../result/types.js';
import type { Figure } from './figures/figure.js';
import type { HostingMap } from './hosting-map/types.js';
import type { Investment } from './invest/types.js';
import type { OutageStudy } from './outages/types.js';
import type { ScenarioStudy } from './scenarios/types.js';
import type { Sensitivity } from './sensitivity/types.js';
import type { Sweep } from './sweep-types.js';

// By shape, so that a result read from JSON, or a table from the user's own copy of arquero, is one too.
const having =
  <T>(...keys: (keyof T & string)[]) =>
  (value: unknown): value is T =>
    typeof value === 'object' && value !== null && keys.every((key) => key in value);

export const isCase = having<Case>('buses', 'stations', 'fleet');
export const isResult = having<Result>('plan', 'capacity', 'case');
export const isSweep = having<Sweep>('axes', 'points');
export const isTable = having<Table>('columnNames', 'objects');
export const isFigure = having<Figure>('data', 'layout');
export const areResults = (value: unknown): value is readonly Result[] =>
  Array.isArray(value) && value.length > 0 && value.every(isResult);

/** The studies that share one kind of overview and report. */
export interface Studies {
  sensitivity: Sensitivity;
  scenarios: ScenarioStudy;
  invest: Investment;
  map: HostingMap;
  outages: OutageStudy;
}
export type AnyStudy = Studies[keyof Studies];

const TELLING_KEYS: { [Kind in keyof Studies]: keyof Studies[Kind] & string } = {
  sensitivity: 'factors',
  scenarios: 'scenarios',
  invest: 'build',
  map: 'buses',
  outages: 'outages',
};

export const kindOfStudy = (value: unknown): keyof Studies | undefined =>
  (Object.keys(TELLING_KEYS) as (keyof Studies)[]).find((kind) =>
    having<Record<string, unknown>>('caseName', TELLING_KEYS[kind])(value),
  );
export const isStudy = (value: unknown): value is AnyStudy => kindOfStudy(value) !== undefined;

type Showable = Case | Result | Sweep | AnyStudy | Table | Figure;

export const isShowable = (value: unknown): value is Showable | readonly Result[] =>
  [isCase, isResult, isSweep, isStudy, isTable, isFigure, areResults].some((is) => is(value));
