import { quote, suggestion } from '../../case/spelling.js';
import { InputError } from '../../errors.js';
import type { NestedModel } from '../../model/own-model.js';

/** Options of the paper's algorithm (§5.2). */
export interface NestedOptions {
  /** SBT's tightening factor, above 0 and below 0.5: a box keeps at most 2α of its width. Default 0.25. */
  readonly alpha?: number;
  /** The fraction under which both gaps count as closed. Default 0.004. */
  readonly gapTolerance?: number;
  /** Replaces `gapTolerance` for the envelope gap. */
  readonly envelopeTolerance?: number;
  /** Replaces `gapTolerance` for the cone gap. */
  readonly coneTolerance?: number;
  /** Iterations of both layers together. Default 40. */
  readonly maxIterations?: number;
  /** SBT iterations in a row before ITLC gets a turn. Default 25. */
  readonly maxInnerIterations?: number;
  /** False leaves out sequential bound tightening, the inner layer. */
  readonly sbt?: boolean;
  /** False leaves out the increasingly tight linear cuts, the outer layer. */
  readonly itlc?: boolean;
  /** Wardrop's conditions with one binary for each path and period. For small cases. */
  readonly bigM?: boolean;
  /** The paper's own update, which centres each box on the relaxed flow and not on an exact equilibrium. */
  readonly literalBoxes?: boolean;
  /** Vehicles given up for each MWh of line losses saved, in the search for N. Default 0. */
  readonly lossPenalty?: number;
  /** An older way to give the option `constraints` of `solve`, which serves both methods. */
  readonly constraints?: (model: NestedModel) => void;
}

export type NestedSettings = Required<Omit<NestedOptions, 'gapTolerance'>>;

type Rule = readonly [wanted: string, holds: (value: unknown) => boolean];

const number = (wanted: string, holds: (value: number) => boolean): Rule => [
  wanted,
  (value) => typeof value === 'number' && holds(value),
];
const TOLERANCE = number('a fraction of at least 0.00001 and below 1 (0.004 is 0.4%)', (x) => x >= 1e-5 && x < 1);
const COUNT = number('a whole number of at least 1', (x) => Number.isInteger(x) && x >= 1);
const FLAG: Rule = ['true or false', (value) => typeof value === 'boolean'];
const RULES: Record<keyof NestedOptions, Rule> = {
  alpha: number('above 0 and below 0.5, or the boxes need not shrink', (x) => x > 0 && x < 0.5),
  gapTolerance: TOLERANCE,
  envelopeTolerance: TOLERANCE,
  coneTolerance: TOLERANCE,
  maxIterations: COUNT,
  maxInnerIterations: COUNT,
  sbt: FLAG,
  itlc: FLAG,
  bigM: FLAG,
  literalBoxes: FLAG,
  lossPenalty: number('a number of at least 0', (x) => x >= 0 && x < Infinity),
  constraints: ['a function that takes the model', (value) => typeof value === 'function'],
};

/** Checks the options and fills in the defaults. */
export function nestedSettings(options: NestedOptions): NestedSettings {
  const known = Object.keys(RULES);
  for (const [name, value] of Object.entries(options)) {
    if (!known.includes(name)) {
      throw new InputError(`The nested method has no option ${quote(name)}${suggestion(name, known)}`);
    }
    const [wanted, holds] = RULES[name as keyof NestedOptions];
    if (value !== undefined && !holds(value)) throw new InputError(`${name} must be ${wanted}, not ${quote(value)}.`);
  }
  const tolerance = options.gapTolerance ?? 0.004;
  return {
    alpha: options.alpha ?? 0.25,
    envelopeTolerance: options.envelopeTolerance ?? tolerance,
    coneTolerance: options.coneTolerance ?? tolerance,
    maxIterations: options.maxIterations ?? 40,
    maxInnerIterations: options.maxInnerIterations ?? 25,
    sbt: options.sbt ?? true,
    itlc: options.itlc ?? true,
    bigM: options.bigM ?? false,
    literalBoxes: options.literalBoxes ?? false,
    lossPenalty: options.lossPenalty ?? 0,
    constraints: options.constraints ?? ((): void => {}),
  };
}
