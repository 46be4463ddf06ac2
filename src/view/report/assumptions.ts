import { hasRoads } from '../../case/no-roads.js';
import type { Result } from '../../result/types.js';
import { MODES } from '../../case/types.js';
import { caseOverview } from '../overview.js';
import { limitedTtis } from '../roads.js';
import { highest, lowest, total } from '../series.js';
import type { Rows } from '../tables/rows.js';
import { describeSettings, formatNumber } from '../text.js';

const percent = (fraction: number): string => `${formatNumber(100 * fraction)}%`;

function span(values: readonly (number | undefined)[], unit: string): string {
  const stated = values.filter((value) => value !== undefined);
  const ends = new Set([lowest(stated), highest(stated)].map((value) => formatNumber(value)));
  return stated.length === 0 ? 'none' : `${[...ends].join(' to ')} ${unit}`;
}

/** What a reader has to accept for the capacity to hold. */
export function assumptions(result: Result): Rows {
  const { case: c, settings, method } = result;
  const { fleet, pricing, roads, grid } = c;
  const shares = total(MODES.map((mode) => fleet.modes[mode]));
  const flexibility = fleet.demandFlexibility;
  const perKwh = `${c.currency}/kWh`;
  const drives = hasRoads(c);
  const ttiLimits = limitedTtis(result).flatMap(({ limit }) => limit);
  const rows = [
    ...caseOverview(c).list.map((line) => line.split(/: (.*)/s, 2)),
    ['Changed from the case', describeSettings(settings) || 'nothing'],
    ['Method', method],
    [
      'Lowest voltage allowed',
      span(
        c.buses.map((bus) => bus.vMinPu ?? grid.voltageMin),
        'p.u.',
      ),
    ],
    [
      'Highest voltage allowed',
      span(
        c.buses.map((bus) => bus.vMaxPu ?? grid.voltageMax),
        'p.u.',
      ),
    ],
    [
      'Substation limits',
      span(
        c.substations.map(({ pMaxMw }) => pMaxMw),
        'MW',
      ),
    ],
    ...(roads.traffic ? [['TTI limits in force', span(ttiLimits, '').trim()]] : []),
    ...(drives ? [['Fuel vehicles for each EV', formatNumber(roads.fuelPerEv)]] : []),
    ['Battery', `${fleet.batteryKwh} kWh${drives ? `, using ${fleet.kwhPerKm} kWh/km` : ''}`],
    [
      'State of charge',
      `${percent(fleet.socStart)} ${drives ? 'at the start of a trip' : 'on arrival'} and ${percent(fleet.socTarget)} after charging; always ${percent(fleet.socMin)} to ${percent(fleet.socMax)}`,
    ],
    ['Efficiency', `${percent(fleet.chargeEfficiency)} charging, ${percent(fleet.dischargeEfficiency)} discharging`],
    [
      'Modes, where a trip states none',
      MODES.map((mode) => `${percent(fleet.modes[mode] / (shares || 1))} ${mode}`).join(', '),
    ],
    ['Stay of adjustable and v2g vehicles', `${fleet.dwellHours} h`],
    [
      drives ? 'Departures' : 'Arrivals',
      flexibility === 'free'
        ? 'free to take any pattern'
        : flexibility > 0
          ? `within ${percent(flexibility)} of the case's pattern`
          : "follow the case's pattern",
    ],
    ['Tariff', span(c.profiles.series.tariff, perKwh)],
    ...(pricing
      ? [
          [
            'Station prices',
            `${span(pricing.charge, perKwh)} to charge, ${span(pricing.discharge, perKwh)} to discharge`,
          ],
          ['Drivers switch station', `at a satisfaction of ${pricing.satisfactionMin} or more`],
        ]
      : []),
    [
      'Model',
      `A repeating day; a balanced radial grid under the exact AC equations${roads.traffic ? '; drivers at user equilibrium, on trips of at most two periods' : ''}`,
    ],
  ];
  return { columns: ['Assumption', 'Value'], rows };
}
