import { listed } from '../../case/checks/topology.js';
import { cycleNoun, perCycle } from '../../case/cycle.js';
import { groupBy } from '../../lists.js';
import { describeBinding } from '../../result/describe.js';
import { count, type Overview } from '../overview.js';
import { limitName } from '../scenarios/rows.js';
import { withoutAdvice } from '../scenarios/words.js';
import { tabulate, type Columns, type Rows } from '../tables/rows.js';
import { asSentence, formatNumber, span, withSettings } from '../text.js';
import { figuresIn } from './rows.js';
import type { BusCapacity, HostingMap, MapFigure } from './types.js';

export const unitOf = (found: HostingMap, figure: MapFigure): string =>
  figure === 'kw' ? 'kW' : `EVs ${perCycle(found)}`;

export function describeLimit(bus: BusCapacity, figure: MapFigure): string {
  const [limit, reason] = [bus[`${figure}Limit`], bus[`${figure}Reason`]];
  return limit
    ? describeBinding(limit)
    : withoutAdvice(reason ?? (bus[figure] === null ? 'Nothing limits it' : 'No limit is named'));
}

/** The least kW first. */
export function busTable(found: HostingMap, most: number = Infinity): Rows {
  const columnsOf = (figure: MapFigure): Columns<BusCapacity> => ({
    [unitOf(found, figure)]: ({ [figure]: value }) => value && Math.round(value * 10) / 10,
    [`What limits the ${figure === 'kw' ? 'kW' : 'EVs'}`]: (bus) => describeLimit(bus, figure),
  });
  const sorted = found.buses.toSorted((a, b) => (a.kw ?? Infinity) - (b.kw ?? Infinity) || 0);
  return tabulate(sorted.slice(0, most), Object.assign({ Bus: 'bus' }, ...figuresIn(found).map(columnsOf)));
}

/** The limits of the kW, the commonest first. */
export function limitTable({ buses }: HostingMap): Rows {
  const limited = buses.filter(({ kwLimit }) => kwLimit);
  const groups = [...groupBy(limited, ({ kwLimit }) => limitName(kwLimit!))].map(([name, own]) => ({ name, own }));
  return tabulate(
    groups.sort((a, b) => b.own.length - a.own.length),
    {
      Limit: 'name',
      Buses: ({ own }) => own.length,
      'Their room': ({ own }) =>
        span(
          own.map(({ kw }) => kw!),
          'kW',
        ),
    },
  );
}

const named = (buses: readonly BusCapacity[]): string =>
  `${buses.length > 1 ? 'buses' : 'bus'} ${listed(buses.map(({ bus }) => bus))}`;

/** The buses that have no ordinary figure, by cause. */
export const mapCaveats = (found: HostingMap): string[] =>
  figuresIn(found).flatMap((figure) =>
    [...groupBy(found.buses, (bus) => bus[`${figure}Reason`])].flatMap(([reason, own]) => {
      const idle = figure === 'kw' && own[0].kw === 0 ? ', with SOPs and batteries idle' : '';
      return reason
        ? `The ${figure === 'kw' ? 'kW' : 'EVs'} of ${named(own)}${idle}: ${asSentence(withoutAdvice(reason))}`
        : [];
    }),
  );

function describeSpread(found: HostingMap, figure: MapFigure): string[] {
  const sorted = found.buses.filter((bus) => bus[figure] !== null).sort((a, b) => a[figure]! - b[figure]!);
  if (sorted.length === 0) return [];
  const [least, middle, most] = [0, (sorted.length - 1) >> 1, -1].map((k) => sorted.at(k)!);
  const meaning =
    figure === 'kw'
      ? `A constant load all ${cycleNoun(found)}, with no EVs and with SOPs and batteries idle`
      : 'The whole fleet at one station, with all equipment at its best and no traffic';
  const at = (bus: BusCapacity): string => formatNumber(bus[figure]!);
  return [
    `${meaning}: from ${at(least)} ${unitOf(found, figure)} at bus ${least.bus} to ${at(most)} at bus ${most.bus}. The median bus takes ${at(middle)}.`,
  ];
}

export function hostingMapOverview(found: HostingMap): Overview {
  const [name, all] = [withSettings(found.caseName, found.settings), count(found.case.buses.length, 'bus', 'buses')];
  const endless = found.buses.filter(({ kw, kwReason }) => kw === null && !kwReason);
  const [commonest] = limitTable(found).rows;
  return {
    headline:
      found.buses.length < found.case.buses.length
        ? `${name}: this shard has ${formatNumber(found.buses.length)} of the ${all}`
        : `What each of the ${all} of ${name} can take`,
    paragraphs: [
      'Each bus is taken alone, so the figures do not add up. A load at one bus takes room from the others on its feeder.',
    ],
    list: [
      ...figuresIn(found).flatMap((figure) => describeSpread(found, figure)),
      ...(commonest
        ? [`The commonest limit of the kW, at ${count(commonest[1] as number, 'bus', 'buses')}: ${commonest[0]}.`]
        : []),
      ...(endless.length > 0
        ? [`Nothing limits the load at ${named(endless)}, where a substation has no power limit.`]
        : []),
    ],
    warnings: [...mapCaveats(found), ...(found.warnings ?? [])],
    description: found.description,
    assumptions: found.assumptions,
  };
}
