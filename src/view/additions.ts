import { objectiveIn, variablesIn } from '../model/additions.js';
import { variableOf } from '../model/places.js';
import { ELEMENT_WORDING, LIMIT_WORDING, withUnit } from '../result/describe.js';
import type { Constraint, Result } from '../result/types.js';
import { formatNumber } from './text.js';

/** A longer formula is cut short. */
const MOST_TERMS = 12;

/** Without `times`, periods keep their numbers. */
export function formulaText({ terms, constant = 0 }: Constraint, times: readonly string[] = []): string {
  const signed = (value: number, text: string): string => `${value < 0 ? '−' : '+'} ${text}`;
  const size = (value: number): string => `${Number(Math.abs(value).toPrecision(8))}`;
  const parts = terms.slice(0, MOST_TERMS).map(({ factor, ...place }) => {
    const name = place.variable === 'vehicles' ? 'vehicles' : variableOf(times, place).name;
    return signed(factor, Math.abs(factor) === 1 ? name : `${size(factor)} ${name}`);
  });
  if (terms.length > MOST_TERMS) parts.push(`+ … (${terms.length - MOST_TERMS} more terms)`);
  if (constant !== 0 || parts.length === 0) parts.push(signed(constant, size(constant)));
  return parts.join(' ').replace(/^\+ /, '');
}

/** What a result's own objective came to, and the ratings that it chose. */
export function additionSentences({ constraints = [], objective, plan }: Result): string[] {
  const sizes = variablesIn(constraints).flatMap(({ name, rates }) => {
    const value = plan.variables?.find((each) => each.name === name)?.value;
    if (!rates || value === undefined) return [];
    const { kind, element, limit } = rates;
    return `${ELEMENT_WORDING[kind]} ${element}, ${LIMIT_WORDING[limit].limit} ${withUnit(value, limit)}`;
  });
  const isMost = objectiveIn(constraints)?.role === 'maximise';
  const bound =
    objective?.bound == null ? '' : ` No plan comes ${isMost ? 'above' : 'below'} ${formatNumber(objective.bound)}.`;
  const aim = `This plan ${isMost ? 'maximises' : 'minimises'} your objective, so more EVs may fit.`;
  return [
    ...(objective ? [`${aim} The objective comes to ${formatNumber(objective.value)}.${bound}`] : []),
    ...(sizes.length > 0 ? [`The plan has these chosen sizes: ${sizes.join('; ')}.`] : []),
  ];
}
