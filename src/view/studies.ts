import type { Figure } from './figures/figure.js';
import { hostingMapReport } from './hosting-map/report.js';
import { hostingMapOverview } from './hosting-map/words.js';
import { costCurve } from './invest/curve.js';
import { investmentReport } from './invest/report.js';
import { investmentOverview } from './invest/words.js';
import { map } from './map/map.js';
import { outageBars } from './outages/bars.js';
import { outageReport } from './outages/report.js';
import { outageOverview } from './outages/words.js';
import type { Overview } from './overview.js';
import type { Section } from './report/page.js';
import { distribution } from './scenarios/figures.js';
import { scenarioReport } from './scenarios/report.js';
import { scenarioOverview } from './scenarios/words.js';
import { sensitivityReport } from './sensitivity/report.js';
import { tornado } from './sensitivity/tornado.js';
import { sensitivityOverview } from './sensitivity/words.js';
import { kindOfStudy, type Studies } from './showable.js';

/** How a study is shown: in words, by its main figure, and as a report. */
interface StudyView<Found> {
  overview(found: Found): Overview;
  figure(found: Found): Figure;
  report(found: Found, own: readonly Section[]): string;
}

const VIEWS: { [Kind in keyof Studies]: StudyView<Studies[Kind]> } = {
  sensitivity: { overview: sensitivityOverview, figure: tornado, report: sensitivityReport },
  scenarios: { overview: scenarioOverview, figure: distribution, report: scenarioReport },
  map: { overview: hostingMapOverview, figure: map, report: hostingMapReport },
  outages: { overview: outageOverview, figure: outageBars, report: outageReport },
  invest: { overview: investmentOverview, figure: costCurve, report: investmentReport },
};

export const viewOf = <Found extends Studies[keyof Studies]>(found: Found): StudyView<Found> =>
  VIEWS[kindOfStudy(found)!] as StudyView<never>;
