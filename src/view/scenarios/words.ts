import { listed } from '../../case/checks/topology.js';
import { perCycle } from '../../case/cycle.js';
import { describeBinding } from '../../result/describe.js';
import { count, type Overview } from '../overview.js';
import type { CapacityOutcome } from '../study-types.js';
import { tabulate, type Rows } from '../tables/rows.js';
import { formatNumber, percent, withSettings } from '../text.js';
import { drawnColumns, limitShares, weightOf } from './rows.js';
import { isNoise, NOISES, type ScenarioOrigin, type ScenarioOutcome, type ScenarioStudy } from './types.js';

export const nounOf = ({ draws }: ScenarioOrigin): 'day' | 'draw' => (draws === undefined ? 'day' : 'draw');

/** Such as "on 95% of the days". */
export const inShare = (study: ScenarioOrigin, share: number): string =>
  `${nounOf(study) === 'day' ? 'on' : 'in'} ${share === 1 ? 'all' : percent(share)} of the ${nounOf(study)}s`;

/** The lowest capacity first. Those that have none come before all others. */
export const worstFirst = ({ scenarios }: ScenarioStudy): ScenarioOutcome[] =>
  scenarios.toSorted((a, b) => (a.capacity ?? -1) - (b.capacity ?? -1));

/** The message of an infeasible case, without the advice that ends it. */
export const withoutAdvice = (message: string): string =>
  message.replace(/(?:: loosen the limit|: raise its rating|\. To study this case).*/s, '');

/** Its most influential limit, or why it has no plan. */
export function describeCause({ binding, reason }: Pick<CapacityOutcome, 'binding' | 'reason'>): string {
  if (reason) return withoutAdvice(reason);
  return binding.length > 0 ? describeBinding(binding[0]) : 'No limit is named';
}

export const worstRows = (study: ScenarioStudy, most: number): Rows =>
  tabulate(worstFirst(study).slice(0, most), {
    [nounOf(study) === 'day' ? 'Day' : 'Draw']: 'name',
    ...drawnColumns(study),
    [`EVs ${perCycle(study)}`]: 'capacity',
    'What limits it': describeCause,
  });

function describeAnswer(study: ScenarioStudy, capacity: number): string {
  const { scenarios } = study;
  const [noun, hosts] = [nounOf(study), scenarios.filter((each) => each.hosts)];
  if (capacity === 0) {
    const full = scenarios.filter((each) => !each.capacity);
    return `There is no room for any EV ${inShare(study, weightOf(full))} (${full.length} of ${formatNumber(scenarios.length)}). A lower confidence may give a capacity.`;
  }
  const others = scenarios.length - hosts.length;
  const rest = others > 0 ? ` The other ${others > 1 ? `${formatNumber(others)} fall` : 'one falls'} short.` : '';
  return `${formatNumber(hosts.length)} of the ${count(scenarios.length, noun)} can take ${count(capacity, 'EV')}: each has a plan for exactly that many, verified to keep every limit.${rest}`;
}

function describeDraws({ draws, days, uncertain = {} }: ScenarioStudy): string[] {
  const drawn = Object.keys(uncertain).map((name) => (isNoise(name) ? NOISES[name] : name));
  const parts = [
    days && `one of the ${count(days, 'day')}, taken at random`,
    drawn.length > 0 && `random values for ${new Intl.ListFormat('en-GB').format(drawn)}`,
  ];
  return draws ? [`A draw is the case with ${parts.filter(Boolean).join(', and ')}.`] : [];
}

function describeInterval({ interval, drawsNeeded, draws, confidence }: ScenarioStudy): string[] {
  if (interval)
    return [
      `Other draws would give another figure. We are 95% sure that endless draws would give ${formatNumber(interval[0])} to ${formatNumber(interval[1])} EVs. More draws narrow this.`,
    ];
  if (drawsNeeded)
    return [
      `${count(draws!, 'draw is', 'draws are')} too few to say how sure this figure is. At a confidence of ${percent(confidence)}, that takes at least ${formatNumber(drawsNeeded)}.`,
    ];
  return draws && confidence === 1
    ? [
        'No number of draws is sure to find the worst case, so this figure has no interval. A confidence below 1 has one.',
      ]
    : [];
}

function describeSpread(study: ScenarioStudy): string[] {
  const [noun, solved] = [nounOf(study), worstFirst(study).filter(({ capacity }) => capacity !== null)];
  if (solved.length === 0) return [];
  let below = weightOf(solved) / 2;
  const [worst, middle, best] = [solved[0], solved.find(({ weight }) => (below -= weight) < 1e-9)!, solved.at(-1)!];
  const short = study.capacity ? solved.filter(({ hosts }) => !hosts) : [];
  const [[commonest], [whenShort]] = [limitShares(solved), limitShares(short)];
  return [
    `The worst ${noun} (${worst.name}) hosts ${count(worst.capacity!, 'EV')}, the median ${noun} ${formatNumber(middle.capacity!)}, and the best ${formatNumber(best.capacity!)}.`,
    ...(commonest ? [`The commonest limit, ${inShare(study, commonest.share)}: ${commonest.limit}.`] : []),
    ...(whenShort && whenShort.limit !== commonest.limit
      ? [`The commonest limit of those that fall short: ${whenShort.limit}.`]
      : []),
  ];
}

/** What a reader must know of the scenarios that have no ordinary answer. */
export function scenarioCaveats(study: ScenarioStudy): string[] {
  const { scenarios, capacity } = study;
  const about = (has: (each: ScenarioOutcome) => boolean, text: (first: ScenarioOutcome) => string): string[] => {
    const own = scenarios.filter(has);
    return own.length > 0
      ? [`${count(own.length, nounOf(study))} (${listed(own.map(({ name }) => name))}): ${text(own[0])}`]
      : [];
  };
  const uncounted = 'This counts as not hosting, so the capacity may be too low.';
  return [
    ...about(
      ({ status }) => status === 'infeasible',
      () => 'a limit is broken even with no EVs. This counts as a capacity of 0.',
    ),
    ...about(
      ({ status }) => status === 'failed',
      ({ reason }) => `the solve failed. ${uncounted} ${reason}`,
    ),
    ...about(
      ({ status }) => status === 'invalid',
      ({ reason }) => `the case is not valid. ${uncounted} ${reason}`,
    ),
    ...about(
      ({ status }) => status.endsWith('-limit'),
      () => 'the search stopped early. Its plan is verified, but a better one may exist.',
    ),
    ...about(
      (each) => capacity !== null && !each.hosts && each.capacity! > capacity,
      () => `more EVs fit, but no plan was found for exactly ${formatNumber(capacity!)}. This counts as not hosting.`,
    ),
  ];
}

const FORESIGHT =
  'Each day is operated with foresight: charging, prices and equipment are planned with that whole day known in advance. An operator who has only a forecast may host fewer.';

export function scenarioOverview(study: ScenarioStudy): Overview {
  const { capacity, confidence, scenarios, draws, days } = study;
  const name = withSettings(study.caseName, study.settings);
  const isShard = scenarios.length < (draws ?? days!);
  const without = isShard
    ? `${name}: this shard has ${scenarios.length} of the ${count(draws ?? days!, nounOf(study))}`
    : `${name} has no capacity ${inShare(study, confidence)}: too few could be solved`;
  return {
    headline:
      capacity === null
        ? without
        : `${name} hosts ${count(capacity, 'EV')} ${perCycle(study)} ${inShare(study, confidence)}`,
    paragraphs:
      capacity === null
        ? []
        : [[...describeDraws(study), describeAnswer(study, capacity)].join(' '), ...describeInterval(study), FORESIGHT],
    list: isShard ? [] : describeSpread(study),
    warnings: [...scenarioCaveats(study), ...(study.warnings ?? [])],
    description: study.description,
    assumptions: study.assumptions,
  };
}
