import type { Section } from '../report/page.js';
import { studyPage } from '../report/study-page.js';
import { describeCause } from '../scenarios/words.js';
import { tableHtml } from '../tables/format.js';
import { outageBars } from './bars.js';
import type { OutageStudy } from './types.js';
import { capacityTable, cutOffTable, outageCaveats, outageOverview } from './words.js';

const ROWS_SHOWN = 200;

export function outageReport(study: OutageStudy, own: readonly Section[]): string {
  const { withoutCapacity: none, outages } = study;
  const facts = [
    ['Main limit of the intact case', describeCause(study)],
    ['An outage', 'One element is out all the time, and that is known in advance. A road closes in both directions.'],
    [
      'Restoration',
      'One tie is closed, or one SOP feeds the buses that lost their supply. Each was tried, and the best counts. No load is shed, and the limits stay those of the intact case.',
    ],
  ];
  return studyPage(study, { ...outageOverview(study), warnings: outageCaveats(study) }, facts, [
    { heading: 'The capacity in each outage', parts: [outageBars(study, { note: '' })] },
    ...own,
    {
      heading: 'Outages that have no capacity',
      parts: none > 0 ? [tableHtml(cutOffTable(study, ROWS_SHOWN), none)] : [],
    },
    {
      heading: 'What limits the others',
      parts: none < outages.length ? [tableHtml(capacityTable(study, ROWS_SHOWN), outages.length - none)] : [],
    },
  ]);
}
