import { statementsOf } from '../../case/assumptions.js';
import { assumptionLists } from '../assumption-lists.js';
import { count, overviewHtml, type Overview } from '../overview.js';
import type { StudyOfCase } from '../study-types.js';
import { tableHtml } from '../tables/format.js';
import { describeSettings } from '../text.js';
import { constraintSection } from './constraints.js';
import { pageHtml, type Section } from './page.js';

/**
 * A study's report. The first screen has the answer and its main figure, so the assumptions and several warnings
 * about the input stand at the end, and the top only counts them. `facts` are rows that say how the study was made.
 */
export function studyPage(
  study: StudyOfCase,
  top: Overview,
  facts: readonly string[][],
  sections: readonly Section[],
): string {
  const { assumptions, warnings: all = [] } = study;
  const [urgent, warnings] = all.length > 1 ? [[], all] : [all, []];
  const { changed, assumed } = statementsOf(assumptions);
  const counted = Object.entries({ 'change to your files': changed, assumption: assumed, warning: warnings })
    .filter(([, texts]) => texts.length > 0)
    .map(([noun, texts]) => count(texts.length, noun, noun.replace(/^\w+/, '$&s')));
  const pointer =
    counted.length > 0 ? `<p><a href="#rests-on">Read before you quote this: ${counted.join(', ')}.</a></p>` : '';
  const rows = [
    ['Case', study.caseName],
    ['Changed in every solve', describeSettings(study.settings) || 'nothing'],
    ...facts,
  ];
  const lists = [{ heading: 'Warnings', texts: warnings }, ...assumptionLists(assumptions)]
    .filter(({ texts }) => texts.length > 0)
    .map(({ heading, texts }) =>
      overviewHtml({ headline: heading, description: '', paragraphs: [], list: texts, warnings: [] }, 'strong'),
    );
  return pageHtml(
    top.headline,
    overviewHtml({ ...top, warnings: [...top.warnings, ...urgent], assumptions: undefined }, 'h1') + pointer,
    [
      ...sections,
      constraintSection(study.constraints),
      {
        heading: 'What this rests on',
        parts: [`<div id="rests-on">${tableHtml({ columns: ['Input', 'Value'], rows })}</div>`, ...lists],
      },
    ],
  );
}
