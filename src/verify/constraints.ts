import type { Constraint, ConstraintTerm, Operation, Plan } from '../result/types.js';
import type { Findings } from './findings.js';

/** The user's own constraints, on the replay's physics. The tolerance is a fraction of the bound or of the largest term. */
export function checkConstraints(
  constraints: readonly Constraint[],
  plan: Plan,
  operation: Operation,
  findings: Findings,
): void {
  const valueOf = ({ variable, id, end = 'from', period = 0 }: ConstraintTerm): number | undefined => {
    const row = <T extends { readonly id: string }>(rows: readonly T[]): T | undefined =>
      rows.find((each) => each.id === id);
    const values = {
      vehicles: () => plan.vehicles,
      stationKw: () => row(operation.stations)?.netKw[period],
      sopMw: () => row(plan.sops)?.[`${end}Mw`][period],
      sopMvar: () => row(plan.sops)?.[`${end}Mvar`][period],
      generatorMw: () => row(plan.generators)?.pMw[period],
      substationMw: () => row(operation.substations)?.pMw[period],
      substationMvar: () => row(operation.substations)?.qMvar[period],
      lineMw: () => row(operation.lines)?.pMw[period],
      lineMvar: () => row(operation.lines)?.qMvar[period],
      voltageSquaredPu: () => (row(operation.buses)?.voltagePu[period] ?? NaN) ** 2,
    };
    return values[variable]?.();
  };
  for (const { name, terms, min = -Infinity, max = Infinity } of constraints) {
    const parts = terms.map((term) => term.factor * (valueOf(term) ?? NaN));
    const size = parts.reduce((most, part, k) => Math.max(most, Math.abs(part), 0.1 * Math.abs(terms[k].factor)), 0);
    const sum = parts.reduce((a, b) => a + b, 0);
    findings.within({ kind: 'constraint', element: name }, 'the sum of its terms', sum, min, max, size);
  }
}
