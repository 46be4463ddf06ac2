import { perCycle } from '../../case/cycle.js';
import { count, type Overview } from '../overview.js';
import { describeCause, inShare } from '../scenarios/words.js';
import { tabulate, type Rows } from '../tables/rows.js';
import { asSentence, formatNumber, withSettings } from '../text.js';
import { CANDIDATE_UNITS, type Candidate, type Investment } from './types.js';

const NOUNS = {
  sop: 'SOP',
  battery: 'battery at bus',
  substation: 'substation',
  line: 'line',
  chargers: 'station',
  road: 'road',
};

export const nameOfCandidate = ({ kind, at, to }: Candidate): string =>
  `${NOUNS[kind]} ${at}${['sop', 'line', 'road'].includes(kind) ? `-${to}` : ''}`;

export const describeSize = ({ kind }: Candidate, size: number): string =>
  `${formatNumber(size)} ${size === 1 ? CANDIDATE_UNITS[kind].replace(/s\b/, '') : CANDIDATE_UNITS[kind]}`;

export const describeSizes = ({ build }: Investment, sizes: readonly number[]): string =>
  build
    .flatMap((each, k) => (sizes[k] > 0 ? `${nameOfCandidate(each)}: ${describeSize(each, sizes[k])}` : []))
    .join('; ') || 'nothing';

export const costLabel = ({ build, case: { currency } }: Investment): string =>
  `${build.some(({ costIsExample }) => costIsExample) ? 'Example cost' : 'Cost'} (${currency})`;

/** What is built comes first. */
export const buildTable = (found: Investment, all: boolean): Rows =>
  tabulate([...found.build.filter(({ size }) => size > 0), ...found.build.filter(({ size }) => all && size === 0)], {
    Candidate: nameOfCandidate,
    Added: (each) => (each.size > 0 ? describeSize(each, each.size) : 'nothing'),
    'Of at most': (each) => describeSize(each, each.max),
    [costLabel(found)]: 'spent',
  });

export const curveTable = (found: Investment): Rows =>
  tabulate(found.curve, {
    [costLabel(found)]: 'cost',
    [`EVs ${perCycle(found)}`]: 'capacity',
    'What is added': ({ sizes }) => describeSizes(found, sizes),
  });

function describeProof({ proven, upperBound, target, trials, build }: Investment): string {
  const bound = upperBound === null ? '' : ` No choice within the budget hosts more than ${formatNumber(upperBound)}.`;
  if (proven)
    return target === undefined
      ? `This choice is proven to be within 2% of the best.${bound}`
      : 'This choice is proven: none reaches the target for 2% less.';
  const physical = !bound && build.some(({ kind }) => kind === 'line' || kind === 'road');
  return `This is the best of the ${count(trials + 1, 'choice')} that the search tried. It is not proven${physical ? ', because no bound covers new circuits and wider roads' : ''}.${bound}`;
}

export function investmentCaveats({ build }: Investment): string[] {
  const examples = build.filter(({ costIsExample }) => costIsExample).length;
  return examples > 0
    ? [
        `The costs of ${count(examples, 'candidate')} are only examples. Put in your own, and clear the column cost_is_example.`,
      ]
    : [];
}

export function investmentOverview(found: Investment): Overview {
  const { capacity, cost, budget, target, presentCapacity, confidence } = found;
  const money = (amount: number): string => `${formatNumber(amount)} ${found.case.currency}`;
  const hosts = `${withSettings(found.caseName, found.settings)} hosts ${count(capacity, 'EV')} ${perCycle(found)}${confidence ? ` ${inShare(found, confidence)}` : ''}`;
  const asked = target === undefined ? `The budget is ${money(budget!)}.` : `The target is ${count(target, 'EV')}.`;
  const isBuilt = found.build.some(({ size }) => size > 0);
  const idle = target === undefined ? 'Nothing within it was found to add EVs.' : 'Nothing needs to be built.';
  return {
    headline: isBuilt ? `For ${money(cost)}, ${hosts}` : `With nothing built, ${hosts}`,
    paragraphs: [
      `${asked} ${isBuilt ? `With nothing built it hosts ${formatNumber(presentCapacity)}.` : idle} Verified: the ${confidence ? 'plan of each scenario that counts' : 'plan'} keeps every limit in an exact replay.`,
      describeProof(found),
      `What then limits it: ${asSentence(describeCause(found))}`,
    ],
    list: [],
    warnings: [...investmentCaveats(found), ...(found.warnings ?? [])],
    description: found.description,
    assumptions: found.assumptions,
  };
}
