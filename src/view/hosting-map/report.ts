import { map } from '../map/map.js';
import type { Section } from '../report/page.js';
import { studyPage } from '../report/study-page.js';
import { tableHtml } from '../tables/format.js';
import { figuresIn } from './rows.js';
import type { HostingMap } from './types.js';
import { busTable, hostingMapOverview, limitTable, mapCaveats } from './words.js';

const [LIMITS_SHOWN, BUSES_SHOWN] = [15, 200];

const FACTS = [
  [
    'kW',
    'The largest constant load at unity power factor that the bus can add. There are no EVs, SOPs and batteries are idle, and generators give their available power unless they must be curtailed.',
  ],
  [
    'EVs',
    'The capacity if the whole fleet charges at one station on the bus, which has no limit of its own. SOPs, batteries and generators run at their best. Roads set no limit, and each EV needs the energy of the trip to its preferred station.',
  ],
];

export function hostingMapReport(found: HostingMap, own: readonly Section[]): string {
  const [limits, figures] = [limitTable(found), figuresIn(found)];
  const commonest = { ...limits, rows: limits.rows.slice(0, LIMITS_SHOWN) };
  return studyPage(
    found,
    { ...hostingMapOverview(found), warnings: mapCaveats(found) },
    FACTS.slice(0, figures.length),
    [
      { heading: 'The map', parts: figures.map((colourBy) => map(found, { colourBy, note: '' })) },
      ...own,
      { heading: 'What limits the kW', parts: [tableHtml(commonest, limits.rows.length)] },
      {
        heading: 'The buses, the tightest first',
        parts: [tableHtml(busTable(found, BUSES_SHOWN), found.buses.length)],
      },
    ],
  );
}
