import { perCycle } from '../../case/cycle.js';
import { studyPage } from '../report/study-page.js';
import type { Section } from '../report/page.js';
import { tableHtml } from '../tables/format.js';
import { tabulate } from '../tables/rows.js';
import { formatNumber } from '../text.js';
import { calendar, confidence, datedScenarios, distribution, limitFrequency } from './figures.js';
import { limitShares } from './rows.js';
import { isNoise, NOISES, type Distribution, type ScenarioOrigin, type ScenarioStudy } from './types.js';
import { nounOf, scenarioCaveats, scenarioOverview, worstRows } from './words.js';

const WORST_SHOWN = 10;
const LIMITS_SHOWN = 40;
const note = { note: '' };

const describeDistribution = (of: Distribution): string =>
  'normal' in of
    ? `normal, with a mean of ${of.normal[0]} and a standard deviation of ${of.normal[1]}`
    : `uniform, from ${of.uniform[0]} to ${of.uniform[1]}`;

export function originRows({ days, series = {}, draws, seed, uncertain = {} }: ScenarioOrigin): string[][] {
  return [
    ...(days ? [['Days', `${formatNumber(days)}. Each repeats on its own: nothing is carried over to the next.`]] : []),
    ...Object.entries(series).map(([profile, source]) => [`Profile ${profile}`, source]),
    ...(draws
      ? [
          [
            'Draws',
            `${formatNumber(draws)}, with the seed ${seed}${days ? '. Each takes one of the days at random.' : ''}`,
          ],
        ]
      : []),
    ...Object.entries(uncertain).map(([name, of]) => [
      isNoise(name) ? `A factor on ${NOISES[name]}` : name,
      describeDistribution(of),
    ]),
  ];
}

export function scenarioReport(study: ScenarioStudy, own: readonly Section[]): string {
  const [noun, limits] = [nounOf(study), limitShares(study.scenarios)];
  const inPercent = (share: number): number => Number((100 * share).toFixed(1));
  const limitTable = tabulate(limits.slice(0, LIMITS_SHOWN), {
    Limit: 'limit',
    [`Binds (${noun}s)`]: 'count',
    'Binds (%)': ({ share }) => inPercent(share),
    'Is the main limit (%)': ({ firstShare }) => inPercent(firstShare),
  });
  const binds = `<p>A limit binds when it is what stops more EVs ${perCycle(study)}. Several can bind at once. The main one gains most if it is loosened.</p>`;
  return studyPage(study, { ...scenarioOverview(study), warnings: scenarioCaveats(study) }, originRows(study), [
    { heading: 'The spread', parts: [distribution(study, note), confidence(study, note)] },
    ...own,
    { heading: 'The calendar', parts: datedScenarios(study).length > 0 ? [calendar(study, note)] : [] },
    { heading: `The worst ${noun}s`, parts: [tableHtml(worstRows(study, WORST_SHOWN))] },
    {
      heading: 'What limits the capacity',
      parts: limits.length > 0 ? [binds, limitFrequency(study, note), tableHtml(limitTable, limits.length)] : [],
    },
  ]);
}
