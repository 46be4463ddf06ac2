import type { ColumnTable as Table } from 'arquero';
import type { Case } from '../case/types.js';
import type { Result } from '../result/types.js';
import type { Figure } from './figures/figure.js';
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
export const isSensitivity = having<Sensitivity>('factors', 'capacity');
export const isScenarioStudy = having<ScenarioStudy>('scenarios', 'confidence');
export const isTable = having<Table>('columnNames', 'objects');
export const isFigure = having<Figure>('data', 'layout');
export const areResults = (value: unknown): value is readonly Result[] =>
  Array.isArray(value) && value.length > 0 && value.every(isResult);

type Showable = Case | Result | Sweep | Sensitivity | ScenarioStudy | Table | Figure;

export const isShowable = (value: unknown): value is Showable | readonly Result[] =>
  [isCase, isResult, isSweep, isSensitivity, isScenarioStudy, isTable, isFigure, areResults].some((is) => is(value));
