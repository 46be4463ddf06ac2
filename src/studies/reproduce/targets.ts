import type { Settings } from '../../case/types.js';

export const PAPER_CASES = ['paper-24', 'paper-56'] as const;
export type PaperCase = (typeof PAPER_CASES)[number];

/** One of the six figures that the cases are calibrated to. */
interface Target {
  readonly case: PaperCase;
  readonly figure: 'capacity' | 'traffic' | 'tti' | 'sop';
  readonly name: string;
  readonly unit: 'EVs a day' | '%';
  readonly paper: number;
  /** The variation that is compared with the case as it stands. */
  readonly settings?: Settings;
  /** The figure, from the capacities of the case as it stands and of the variation. */
  readonly of: (base: number, varied: number) => number;
}

const percentChange = (from: number, to: number): number => 100 * (to / from - 1);

const CAPACITY = {
  figure: 'capacity',
  name: 'hosting capacity',
  unit: 'EVs a day',
  of: (base: number): number => base,
} as const;

const TRAFFIC = {
  figure: 'traffic',
  name: 'capacity change without traffic',
  unit: '%',
  settings: { traffic: false },
  of: percentChange,
} as const;

/** §6.1 to §6.4 and §7. */
export const TARGETS: readonly Target[] = [
  { case: 'paper-24', ...CAPACITY, paper: 7095 },
  { case: 'paper-24', ...TRAFFIC, paper: 2.61 },
  {
    case: 'paper-24',
    figure: 'tti',
    name: 'capacity change from TTI 1.5 to 1.1',
    unit: '%',
    paper: -12.3,
    settings: { tti: 1.1 },
    of: percentChange,
  },
  {
    case: 'paper-24',
    figure: 'sop',
    name: 'capacity change from 0 to 6 MVA of SOPs',
    unit: '%',
    paper: 15.65,
    settings: { sopMva: 0 },
    of: (withSops, without) => percentChange(without, withSops),
  },
  { case: 'paper-56', ...CAPACITY, paper: 1615 },
  { case: 'paper-56', ...TRAFFIC, paper: 11.46 },
];

export interface Measured extends Target {
  readonly ours: number;
  /** The capacity with the target's `settings`. */
  readonly varied: number;
}

export const targetsOf = (name: PaperCase): Target[] => TARGETS.filter((target) => target.case === name);

/**
 * Takes a capacity for each of `targetsOf(name)`, found with that target's settings. The calibration and `reproduce` both
 * measure this way.
 */
export function measureTargets(name: PaperCase, capacities: readonly number[]): Measured[] {
  const targets = targetsOf(name);
  const base = capacities[targets.findIndex(({ settings }) => !settings)];
  return targets.map((target, k) => ({ ...target, varied: capacities[k], ours: target.of(base, capacities[k]) }));
}

/** In percentage points for a figure that is a percentage, and otherwise in percent of the paper's. */
export function deviationOf({ unit, paper, ours }: { unit: string; paper: number; ours: number }): number {
  return unit === '%' ? ours - paper : percentChange(paper, ours);
}

/** The physical quantity of a case that is fitted to one target, with the range that is plausible for it. */
export interface FittedScalar extends Pick<Target, 'case' | 'figure'> {
  readonly key: string;
  readonly name: string;
  readonly unit: string;
  readonly min: number;
  readonly max: number;
  /** The decimals that `value` is rounded to. */
  readonly digits: number;
  readonly value: number;
}
