import type { Constraint, Plan } from '../../result/types.js';
import { formulaText } from '../additions.js';
import { tableHtml } from '../tables/format.js';
import { tabulate } from '../tables/rows.js';
import type { Section } from './page.js';

const MOST_ROWS = 100;

/** What the user added to the model, as algebra. Without `times`, periods keep their numbers. */
export function constraintSection(
  constraints: readonly Constraint[] = [],
  times: readonly string[] = [],
  chosen: Plan['variables'] = [],
): Section {
  const between = ({ min, max }: Constraint, middle: string): string =>
    [min ?? [], middle, max ?? []].flat().join(' ≤ ');
  const stated = (each: Constraint): string => {
    const formula = formulaText(each, times);
    return each.role === undefined ? between(each, formula) : `${each.role === 'sum' ? 'add' : each.role} ${formula}`;
  };
  const values = new Map(chosen.map(({ name, value }) => [name, value]));
  // The objective comes first, then the rows, and then what is added to sums.
  const rank = ({ role }: Constraint): number => (role === 'sum' ? 2 : role === undefined ? 1 : 0);
  const rules = constraints.filter(({ role }) => role !== 'variable').sort((a, b) => rank(a) - rank(b));
  const variables = constraints.filter(({ role }) => role === 'variable');
  const ruleRows = tabulate(rules.slice(0, MOST_ROWS), { Name: 'name', Requires: stated });
  const variableRows = tabulate(variables.slice(0, MOST_ROWS), {
    Variable: 'name',
    Range: (each) => between(each, each.integer ? 'whole number' : 'value'),
    ...(values.size > 0 && { Value: ({ name }: Constraint) => values.get(name) ?? null }),
  });
  return {
    heading: 'Constraints of your own',
    parts: [
      ...(rules.length > 0 ? [tableHtml(ruleRows, rules.length)] : []),
      ...(variables.length > 0 ? [tableHtml(variableRows, variables.length)] : []),
    ],
  };
}
