import { groupBy } from '../../lists.js';
import { listed } from '../../case/checks/topology.js';
import { WIDTH } from '../figures/figure.js';
import type { Section } from '../report/page.js';
import { studyPage } from '../report/study-page.js';
import { describeCause } from '../scenarios/words.js';
import { tableHtml } from '../tables/format.js';
import { tabulate } from '../tables/rows.js';
import { percent } from '../text.js';
import { tornado } from './tornado.js';
import type { Sensitivity } from './types.js';
import { factorTable, sensitivityCaveats, sensitivityOverview } from './words.js';

const READING =
  '<p>Each figure is that of a verified plan. The moves do not add up, because one limit may take over from another. The search for prices can itself vary by about 1%.</p>';

export function sensitivityReport(study: Sensitivity, own: readonly Section[]): string {
  const step = percent(study.step);
  const limits = tabulate(study.factors, {
    Assumption: 'label',
    'Main limit if lower': ({ low }) => describeCause(low),
    'Main limit if higher': ({ high }) => describeCause(high),
  });
  const facts = [
    ['Main limit of the case as it is', describeCause(study)],
    [
      'Moves',
      `${step} of each value. The share of a charging mode moves by ${step} of all EVs, and the travel time index limit by ${step} of the delay that it allows.`,
    ],
    ...[...groupBy(study.skipped, ({ reason }) => reason)].map(([reason, each]) => [
      `Not moved, because ${reason}`,
      listed(each.map(({ name }) => name)),
    ]),
  ];
  return studyPage(study, { ...sensitivityOverview(study), warnings: sensitivityCaveats(study) }, facts, [
    {
      heading: 'What moves the capacity',
      parts: [tornado(study, { note: '', width: WIDTH + 140 }), tableHtml(factorTable(study)), READING],
    },
    ...own,
    { heading: 'What limits it after each move', parts: [tableHtml(limits)] },
  ]);
}
