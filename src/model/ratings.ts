import { defineCase } from '../case/define.js';
import { quote, suggestion } from '../case/spelling.js';
import type { Case } from '../case/types.js';
import { InputError } from '../errors.js';
import { availablePart } from '../grid/loads.js';
import { buildGridNetwork } from '../grid/network.js';
import type { Binding, Constraint, ConstraintTerm, Plan, Result } from '../result/types.js';
import { ENDS } from './sops.js';
import type { System } from './system.js';

/*
 * A rating that is a variable needs no solver of its own. The case is solved with the largest size allowed, and rows hold
 * what is rated below the variable. The size that comes out is then written into the case.
 */

/** The kinds of element whose ratings can be variables, and the columns that state those ratings. */
export interface RatingColumns {
  sop: 'mva';
  battery: 'mw' | 'mwh';
  generator: 'p_mw';
  substation: 'p_max_mw';
  station: 'max_kw' | 'chargers';
}

type Rated = NonNullable<Constraint['rates']>;
type Term = Omit<ConstraintTerm, 'id' | 'period'>;

interface Rating {
  readonly table: 'sops' | 'storage' | 'generators' | 'substations' | 'stations';
  readonly key: string;
  /** Each of these sums stays below the rating, in every period. */
  readonly limits: readonly (readonly Term[])[];
}

const of = (variable: Term['variable'], factor: number = 1): Term => ({ variable, factor });

const RATINGS: Readonly<Record<string, Rating>> = {
  'sop mva': { table: 'sops', key: 'mva', limits: ENDS.map((end) => [{ ...of('converterMva'), end }]) },
  'battery mw': { table: 'storage', key: 'mw', limits: [[of('batteryChargeMw'), of('batteryDischargeMw')]] },
  'battery mwh': { table: 'storage', key: 'mwh', limits: [[of('batteryMwh')]] },
  'generator p_mw': { table: 'generators', key: 'pMw', limits: [[of('generatorMw')]] },
  'substation p_max_mw': { table: 'substations', key: 'pMaxMw', limits: [[of('substationMw')]] },
  'station max_kw': { table: 'stations', key: 'maxKw', limits: [[of('stationKw')], [of('stationKw', -1)]] },
  'station chargers': { table: 'stations', key: 'chargers', limits: [[of('chargersInUse')]] },
} satisfies { [Kind in keyof RatingColumns as `${Kind} ${RatingColumns[Kind]}`]: Rating };

type Row = Readonly<Record<string, unknown>>;

const ratingOf = ({ kind, limit }: Rated): Rating => RATINGS[`${kind} ${limit}`];
const rowsOf = (study: Case, rated: Rated): readonly Row[] => (study[ratingOf(rated).table] ?? []) as never;
const idOf = (row: Row): string => (row.id ?? row.bus) as string;

export const isChosenRating = ({ kind, element, limit }: Rated, constraints: readonly Constraint[]): boolean =>
  constraints.some(({ rates }) => rates?.kind === kind && rates.element === element && rates.limit === limit);

/** What the case states, if anything. Throws if there is no such rating or element. */
export function statedRating(study: Case, rated: Rated): number | undefined {
  const { kind, element, limit } = rated;
  if (!ratingOf(rated)) {
    const known = Object.keys(RATINGS).join(', ');
    throw new InputError(`The ${quote(limit)} of a ${quote(kind)} cannot be a variable. These can: ${known}.`);
  }
  const ids = rowsOf(study, rated).map(idOf);
  if (!ids.includes(element)) {
    const advice = ids.length > 0 ? suggestion(String(element), ids) : '. Add the candidates to the case first.';
    throw new InputError(`rating: the case has no ${kind} ${quote(element)}${advice}`);
  }
  const row = rowsOf(study, rated)[ids.indexOf(element)];
  if (limit === 'chargers' && row.maxQueueShare !== undefined)
    throw new InputError(
      `The chargers of station ${quote(element)} cannot be a variable, because its max_queue_share is not linear in them. Solve each number in turn.`,
    );
  return row[ratingOf(rated).key] as number | undefined;
}

function withRatings(study: Case, constraints: readonly Constraint[], sizeOf: (variable: Constraint) => number): Case {
  const write = (next: Case, variable: Constraint): Case => {
    const { table, key } = ratingOf(variable.rates!);
    const sized = (row: Row): Row =>
      idOf(row) === variable.rates!.element ? { ...row, [key]: sizeOf(variable) } : row;
    return { ...next, [table]: rowsOf(next, variable.rates!).map(sized) };
  };
  return constraints.filter(({ rates }) => rates).reduce(write, study);
}

/** A size of 0 is an answer here, and no slip to warn of. */
const checked = (sized: Case, before: Case): Case =>
  sized === before ? before : defineCase(sized, { onWarning: () => {} });

/** With each rating that is a variable at its most. */
export function largestSystem(system: System, constraints: readonly Constraint[]): System {
  const study = checked(
    withRatings(system.case, constraints, ({ max }) => max!),
    system.case,
  );
  return study === system.case ? system : { ...system, case: study, grid: buildGridNetwork(study) };
}

/** With each rating that is a variable at the size that the plan chose. */
export const sizedCase = (study: Case, constraints: readonly Constraint[], { variables = [] }: Plan): Case =>
  withRatings(study, constraints, ({ name, max }) => variables.find((each) => each.name === name)?.value ?? max!);

/** The case of a result, and its binding limits, with the sizes that the plan chose. */
export function withChosenSizes(
  largest: Case,
  constraints: readonly Constraint[],
  { plan, binding }: Pick<Result, 'plan' | 'binding'>,
): Pick<Result, 'case' | 'binding'> {
  const study = checked(sizedCase(largest, constraints, plan), largest);
  const isChosen = (limit: Binding): boolean => isChosenRating(limit, constraints);
  const sized = binding.map((limit) => (isChosen(limit) ? { ...limit, bound: statedRating(study, limit)! } : limit));
  // What was not built would help if it were, but that says less than the limits of what was.
  const isUnbuilt = (limit: Binding): number => Number(isChosen(limit) && limit.bound === 0);
  return { case: study, binding: sized.sort((a, b) => isUnbuilt(a) - isUnbuilt(b)) };
}

/** The rows that keep an element within the variable that rates it. */
export function ratingRows({ case: study, times }: System, { name, rates }: Constraint): Constraint[] {
  if (!rates) return [];
  const { profile } = rates.kind === 'generator' ? study.generators.find(({ id }) => id === rates.element)! : {};
  return times.flatMap((_, period) =>
    ratingOf(rates).limits.map((terms) => ({
      name,
      rates,
      max: 0,
      terms: [
        ...terms.map((term) => ({ ...term, id: rates.element, period })),
        { variable: 'own', id: name, factor: -availablePart(study, profile, period) },
      ],
    })),
  );
}
