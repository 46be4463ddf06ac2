import { map } from '../map/map.js';
import type { Section } from '../report/page.js';
import { studyPage } from '../report/study-page.js';
import { originRows } from '../scenarios/report.js';
import { tableHtml } from '../tables/format.js';
import { costCurve } from './curve.js';
import type { Investment } from './types.js';
import { buildTable, curveTable, investmentCaveats, investmentOverview } from './words.js';

const READING =
  '<p>Each point is a choice of its own, with a verified plan. A dearer one need not contain a cheaper one. The points below the chosen one had a shorter search.</p>';

export function investmentReport(found: Investment, own: readonly Section[]): string {
  const facts = [
    ['Costs', 'Those of building alone. The costs of operation are not counted, and nothing is discounted.'],
    ...originRows(found),
  ];
  return studyPage(found, { ...investmentOverview(found), warnings: investmentCaveats(found) }, facts, [
    { heading: 'What to build', parts: [tableHtml(buildTable(found, true))] },
    ...own,
    {
      heading: 'Capacity against cost',
      parts: [costCurve(found, { note: '' }), tableHtml(curveTable(found)), READING],
    },
    { heading: 'The reinforced case', parts: [map(found.case, { note: '' })] },
  ]);
}
