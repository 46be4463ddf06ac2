import { OUTCOME_COLUMNS } from '../scenarios/rows.js';
import { tabulate, type Rows } from '../tables/rows.js';
import type { Outage, OutageStudy } from './types.js';

/** Those that have a capacity, the lowest first. */
export const worstFirst = ({ outages }: OutageStudy): Outage[] =>
  outages.filter(({ capacity }) => capacity !== null).sort((a, b) => a.capacity! - b.capacity!);

export const outageRows = (study: OutageStudy): Rows =>
  tabulate(study.outages, {
    kind: 'kind',
    element: 'element',
    capacity_evs: 'capacity',
    restored_by: 'restoredBy',
    restorations_tried: ({ restorations }) => restorations.length,
    cut_off_buses: ({ cutOff }) => cutOff?.buses ?? 0,
    cut_off_peak_mw: ({ cutOff }) => cutOff?.peakMw ?? 0,
    cut_off_stations: ({ cutOff }) => cutOff?.stations.length ?? 0,
    cut_off_trips: ({ cutOff }) => cutOff?.trips.length ?? 0,
    ...OUTCOME_COLUMNS,
  });
