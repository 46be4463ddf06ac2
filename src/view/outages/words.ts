import { listed } from '../../case/checks/topology.js';
import { perCycle } from '../../case/cycle.js';
import { count, type Overview } from '../overview.js';
import { describeCause } from '../scenarios/words.js';
import { tabulate, type Rows } from '../tables/rows.js';
import { asSentence, formatNumber, withSettings } from '../text.js';
import { worstFirst } from './rows.js';
import type { CutOff, Outage, OutageEvent, OutageStudy, Restoration } from './types.js';

const nounOf = (kind: string): string => (kind === 'sop' ? 'SOP' : kind);

export const nameOf = ({ kind, element }: OutageEvent | Restoration): string => `${nounOf(kind)} ${element}`;

const named = (ids: readonly string[], one: string): string => `${one}${ids.length > 1 ? 's' : ''} ${listed(ids)}`;

function describeCutOff({ buses, peakMw, stations, trips }: CutOff): string {
  if (trips.length > 0) return `The ${named(trips, 'trip')}`;
  const load = `${count(buses, 'bus', 'buses')} with up to ${formatNumber(peakMw)} MW`;
  return stations.length > 0 ? `${load}, and ${named(stations, 'station')}` : load;
}

export const capacityTable = (study: OutageStudy, most: number): Rows =>
  tabulate(worstFirst(study).slice(0, most), {
    Out: nameOf,
    [`EVs ${perCycle(study)}`]: 'capacity',
    'Restored by': ({ restoredBy, cutOff }) => restoredBy ?? (cutOff ? 'left off' : ''),
    'What limits it': describeCause,
  });

const withNone = ({ outages }: OutageStudy): Outage[] => outages.filter(({ capacity }) => capacity === null);

/** The outages that have no capacity, the largest loss first. */
export function cutOffTable(study: OutageStudy, most: number): Rows {
  const size = ({ cutOff }: Outage): number => (cutOff ? cutOff.peakMw + cutOff.trips.length : 0);
  return tabulate(
    withNone(study)
      .sort((a, b) => size(b) - size(a))
      .slice(0, most),
    {
      Out: nameOf,
      'What it cuts off': ({ cutOff }) => (cutOff ? describeCutOff(cutOff) : ''),
      'Why it has no capacity': ({ kind, reason }) =>
        reason
          ? `Not evaluated. ${reason}`
          : kind === 'road'
            ? 'No other road leads there'
            : 'No tie or SOP restores it',
    },
  );
}

/** What a reader must know of the outages that have no ordinary answer. */
export function outageCaveats({ outages }: OutageStudy): string[] {
  const about = (own: readonly Outage[], text: string): string[] =>
    own.length > 0 ? [`${count(own.length, 'outage')} (${listed(own.map(nameOf))}): ${text}`] : [];
  const unsolved = outages.filter(({ capacity, reason }) => capacity === null && reason);
  const partly = outages.filter(
    ({ capacity, restorations }) => capacity !== null && restorations.some((way) => way.capacity === null),
  );
  return [
    ...about(unsolved, `not evaluated, so the firm capacity may be too high. ${unsolved[0]?.reason}`),
    ...about(partly, 'a restoration was not evaluated, and it may host more.'),
    ...about(
      outages.filter(({ status }) => status.endsWith('-limit')),
      'the search stopped early. Its plan is verified, but a better one may exist.',
    ),
  ];
}

export function outageOverview(study: OutageStudy): Overview {
  const { capacity, firmCapacity, withoutCapacity, outages } = study;
  const [name, solved] = [withSettings(study.caseName, study.settings), worstFirst(study)];
  const kinds = new Intl.ListFormat('en-GB').format(new Set(outages.map(({ kind }) => nounOf(kind))));
  const [worst] = solved;
  const scope =
    withoutCapacity > 0
      ? `leaving out ${formatNumber(withoutCapacity)} of its ${count(outages.length, 'outage')} as having no capacity`
      : `over ${count(outages.length, 'outage')}`;
  const overloaded = solved.filter(({ status }) => status === 'infeasible');
  const restoredBy = (noun: string): number =>
    solved.filter(({ restoredBy, status }) => status !== 'infeasible' && restoredBy?.startsWith(noun)).length;
  const some = (number: number, text: string): string[] => (number > 0 ? [`${count(number, 'outage')} ${text}`] : []);
  return {
    headline:
      firmCapacity === null
        ? `${name}: this shard has ${count(outages.length, 'outage')}`
        : `${name} has a firm capacity of ${count(firmCapacity, 'EV')} ${perCycle(study)}, ${scope}`,
    paragraphs: [
      `Intact, it hosts ${count(capacity, 'EV')}. Each ${kinds} was taken out in turn. The firm capacity is the least of all that have a capacity.`,
    ],
    list: [
      ...(worst && worst.capacity! < capacity
        ? [
            `The worst is that of ${nameOf(worst)}, which leaves ${count(worst.capacity!, 'EV')}${worst.restoredBy ? ` with ${worst.restoredBy}` : ''}. ${asSentence(describeCause(worst))}`,
          ]
        : []),
      ...some(
        overloaded.length,
        'cannot keep the limits even with no EVs, whatever is switched. This counts as a capacity of 0.',
      ),
      ...some(restoredBy('tie'), 'can be restored best by a tie.'),
      ...some(restoredBy('SOP'), 'can be restored best by an SOP that feeds the island.'),
      ...some(
        outages.filter(({ status }) => status === 'cut-off').length,
        'cannot be restored at all. The firm capacity leaves such an outage out, but its customers or trips are cut off.',
      ),
    ],
    warnings: [...outageCaveats(study), ...(study.warnings ?? [])],
    description: study.description,
    assumptions: study.assumptions,
  };
}
