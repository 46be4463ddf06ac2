import type { Constraint, ConstraintTerm } from '../../result/types.js';
import { tableHtml } from '../tables/format.js';
import { tabulate } from '../tables/rows.js';
import type { Section } from './page.js';

const MOST_ROWS = 100;

/** The user's own constraints as algebra. Without `times`, periods keep their numbers. */
export function constraintSection(constraints: readonly Constraint[] = [], times: readonly string[] = []): Section {
  const termText = ({ factor, variable, id, end, period = 0 }: ConstraintTerm): string => {
    const size = Math.abs(factor) === 1 ? '' : `${Math.abs(factor)} `;
    const place = id === undefined ? '' : `[${[id, end ?? [], times[period] ?? period].flat().join(', ')}]`;
    return `${factor < 0 ? '−' : '+'} ${size}${variable}${place}`;
  };
  const rows = tabulate(constraints.slice(0, MOST_ROWS), {
    Name: 'name',
    Requires: ({ terms, min, max }) =>
      [min ?? [], terms.map(termText).join(' ').replace(/^\+ /, ''), max ?? []].flat().join(' ≤ '),
  });
  return {
    heading: 'Constraints of your own',
    parts: constraints.length > 0 ? [tableHtml(rows, constraints.length)] : [],
  };
}
