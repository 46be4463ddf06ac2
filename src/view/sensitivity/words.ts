import { perCycle } from '../../case/cycle.js';
import { count, type Overview } from '../overview.js';
import { describeCause } from '../scenarios/words.js';
import { tabulate, type Rows } from '../tables/rows.js';
import { asSentence, formatNumber, percent, withSettings } from '../text.js';
import { changeOf, SIDES, swingOf } from './rows.js';
import type { FactorMove, Sensitivity, SensitivityFactor } from './types.js';

const LEADERS = 3;

export function describeValue({ unit }: SensitivityFactor, value: number): string {
  return unit === 'share' || unit === 'scale' ? percent(value) : `${formatNumber(value, 5)} ${unit}`.trim();
}

/** Such as "2,960 (−7.5%)". */
export function describeCapacity(study: Sensitivity, move: FactorMove): string {
  if (move.capacity === null) return move.status === 'invalid' ? 'not a valid case' : 'the solve failed';
  const change = changeOf(study, move) ?? 0;
  const size = Math.abs(100 * change).toFixed(1);
  return `${formatNumber(move.capacity)}${Number(size) > 0 ? ` (${change > 0 ? '+' : '−'}${size}%)` : ''}`;
}

export const factorTable = (study: Sensitivity): Rows =>
  tabulate(study.factors, {
    Assumption: 'label',
    Now: (factor) => describeValue(factor, factor.value),
    Lower: (factor) => describeValue(factor, factor.low.value),
    'EVs if lower': ({ low }) => describeCapacity(study, low),
    Higher: (factor) => describeValue(factor, factor.high.value),
    'EVs if higher': ({ high }) => describeCapacity(study, high),
  });

/** The moves that have no ordinary answer. */
export const sensitivityCaveats = ({ factors }: Sensitivity): string[] =>
  factors.flatMap((factor) =>
    SIDES.map((side) => factor[side])
      .filter(({ status }) => status !== 'converged')
      .map((move) => {
        const cause = move.reason ? describeCause(move) : 'The search stopped early, so a better plan may exist';
        return `${factor.label} at ${describeValue(factor, move.value)}: ${asSentence(cause)}`;
      }),
  );

/** The move that loses most, or else the one that gains most. */
function describeFactor(study: Sensitivity, factor: SensitivityFactor): string {
  const [worse, better] = [factor.low, factor.high]
    .filter(({ capacity }) => capacity !== null)
    .sort((a, b) => a.capacity! - b.capacity!);
  const move = worse.capacity! < study.capacity ? worse : (better ?? worse);
  const values = `${describeValue(factor, move.value)} instead of ${describeValue(factor, factor.value)}`;
  return `${factor.label}: at ${values}, the capacity is ${describeCapacity(study, move)}.`;
}

export function sensitivityOverview(study: Sensitivity): Overview {
  const { capacity, factors, step } = study;
  const leaders = factors.filter((factor) => swingOf(factor, capacity) > 0).slice(0, LEADERS);
  return {
    headline: `${withSettings(study.caseName, study.settings)} hosts ${count(capacity, 'EV')} ${perCycle(study)}, if its assumptions hold`,
    paragraphs: [
      `${count(factors.length, 'assumption was', 'assumptions were')} moved down and up by ${percent(step)}, one at a time, and the case was solved again. ${leaders.length > 0 ? 'These matter most:' : 'None moves the capacity.'}`,
    ],
    list: leaders.map((factor) => describeFactor(study, factor)),
    warnings: [...sensitivityCaveats(study), ...(study.warnings ?? [])],
    description: study.description,
    assumptions: study.assumptions,
  };
}
