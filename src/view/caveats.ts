import { pathsOf, statementsOf } from '../case/assumptions.js';
import type { Case } from '../case/types.js';
import { ELEMENT_WORDING } from '../result/describe.js';
import type { LimitKind, Result } from '../result/types.js';
import { queueCaveat } from './queues.js';
import type { SweepPoint } from './sweep-types.js';
import { formatNumber } from './text.js';

/** From this fraction above the capacity, a bound says too little for the capacity to pass as the most. */
const WIDE_GAP = 0.1;

const CERTIFY = '--certify (the option certify) works on the gap from both sides.';
const MORE_TIME = 'A longer --time-limit may close it, unless the network is too large.';

type Bounded = Pick<SweepPoint, 'capacity' | 'upperBound' | 'certified'>;

const isOpen = ({ capacity, upperBound, certified }: Bounded): boolean =>
  certified === undefined ? upperBound !== null && upperBound > (1 + WIDE_GAP) * capacity! + 1 : !certified;

export const poolingCaveat = ({ fleet }: Case): string[] =>
  fleet.balance === 'pooled'
    ? ["The pooled balance may overstate the capacity: it lets one car leave with another's energy."]
    : [];

/** For under a table or a figure, where there is no room for every assumption. */
export function assumptionCaveat({ name, assumptions }: Case): string[] {
  const { changed, assumed } = statementsOf(assumptions);
  return [...changed, ...(assumed.length > 0 ? [`${name} rests on assumed values, which its report lists.`] : [])];
}

const TABLE_OF: Partial<Record<LimitKind, string>> = {
  voltage: 'buses',
  line: 'lines',
  transformer: 'lines',
  substation: 'substations',
};

/** A capacity that a changed limit decides says more of the change than of the grid. */
function changedLimitCaveat({ case: { assumptions = [] }, binding }: Result): string[] {
  const changed = new Set(
    assumptions.flatMap((each) => (each.isChange ? pathsOf(each).map((path) => path.split('.')[0]) : [])),
  );
  const limit = binding.find(({ kind, element }) => changed.has(`${TABLE_OF[kind]}[${element}]`));
  return limit
    ? [
        `${ELEMENT_WORDING[limit.kind]} ${limit.element} limits the capacity, and is not as your grid file has it. So the capacity rests on that change.`,
      ]
    : [];
}

/** What a reader must know before taking a result's capacity for the most that the case can host. */
export function resultCaveats(result: Result): string[] {
  const { status, certified } = result;
  const stopped = status === 'time-limit' ? 'Stopped at the time limit' : 'Did not converge';
  const open =
    certified === false
      ? `NOT certified: this is the best plan found, and the gap to the bound is still open. ${MORE_TIME}`
      : `This is the best plan found, and a better one may exist: the bound is far above it. ${CERTIFY}`;
  return [
    ...(status === 'converged' || certified ? [] : [`${stopped}: this is the best verified plan so far.`]),
    ...(isOpen(result) && !result.objective ? [open] : []),
    ...changedLimitCaveat(result),
    ...poolingCaveat(result.case),
    ...queueCaveat(result),
  ];
}

/** How much the capacity rests on the load, if the result says. */
export function loadSentence({ evsPerPercentLoad: lost, capacity }: Result): string[] {
  if (lost === undefined || capacity === 0) return [];
  if (Math.abs(lost) < 0.05) return ['1% more load would cost no EVs, unless another limit then takes over.'];
  const [evs, percent] = [lost, (100 * lost) / capacity].map((value) =>
    formatNumber(Number(Math.abs(value).toPrecision(2))),
  );
  return [`1% more load would ${lost > 0 ? 'cost' : 'gain'} about ${evs} EVs, or ${percent}% of the capacity.`];
}

export function gapCaveat(solved: readonly Bounded[]): string[] {
  const open = solved.filter(isOpen);
  if (open.length === 0) return [];
  const where = `${open.length} of ${solved.length} points, the capacity is that of the best plan found`;
  return [
    open[0].certified === false
      ? `NOT certified: at ${where}, and the gap to the bound is still open. ${MORE_TIME}`
      : `At ${where}, and the bound is far above it. ${CERTIFY}`,
  ];
}
