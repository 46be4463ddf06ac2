import { cycleNoun } from '../../case/cycle.js';
import { hasRoads } from '../../case/no-roads.js';
import { total } from '../../lists.js';
import type { Result } from '../../result/types.js';
import { classesOf, type FleetClass } from '../../case/classes.js';
import { MODES, type Case, type Fleet } from '../../case/types.js';
import { caseOverview } from '../overview.js';
import { limitedTtis } from '../roads.js';
import type { Rows } from '../tables/rows.js';
import { describeSettings, formatNumber, percent, span } from '../text.js';

/** The rows of one vehicle class. */
function classRows(c: Case, { id, share, fleet, profile }: FleetClass): string[][] {
  const shares = total(MODES.map((mode) => fleet.modes[mode]));
  const modes = MODES.map((mode) => `${percent(fleet.modes[mode] / (shares || 1))} ${mode}`);
  const [use, start] = hasRoads(c)
    ? [`, using ${fleet.kwhPerKm} kWh/km`, 'at the start of a trip']
    : ['', 'on arrival'];
  const rows = Object.entries({
    Battery: `${fleet.batteryKwh} kWh${use}, charged at up to ${fleet.chargerKw} kW`,
    'State of charge': `${percent(fleet.socStart)} ${start} and ${percent(fleet.socTarget)} after charging; always ${percent(fleet.socMin)} to ${percent(fleet.socMax)}`,
    'Modes, where a trip states none': modes.join(', '),
    'Stay of adjustable and v2g vehicles': `${fleet.dwellHours} h`,
  });
  if (id === undefined) return rows;
  return [
    [`Class ${id}`, `${percent(share)} of the EVs, by the profile ${profile}`],
    ...rows.map(([name, value]) => [`Class ${id}: ${name.toLowerCase()}`, value]),
  ];
}

function describeFlexibility(flexibility: Fleet['demandFlexibility']): string {
  if (flexibility === 'free') return 'free to take any pattern';
  return flexibility > 0 ? `within ${percent(flexibility)} of the case's pattern` : "follow the case's pattern";
}

/** What a reader has to accept for the capacity to hold. */
export function assumptions(result: Result): Rows {
  const { case: c, settings, method } = result;
  const { fleet, pricing, roads, grid } = c;
  const perKwh = `${c.currency}/kWh`;
  const drives = hasRoads(c);
  const floors = c.buses.map((bus) => bus.vMinPu ?? grid.voltageMin);
  const ceilings = c.buses.map((bus) => bus.vMaxPu ?? grid.voltageMax);
  const unrated = c.lines.filter(({ maxAmps }) => maxAmps === undefined).length;
  const supplies = c.substations.map(({ pMaxMw }) => pMaxMw);
  const prices =
    pricing && `${span(pricing.charge, perKwh)} to charge, ${span(pricing.discharge, perKwh)} to discharge`;
  const traffic = roads.traffic ? '; drivers at user equilibrium, on trips of at most two periods' : '';
  const rows = [
    ...caseOverview(c).list.map((line) => line.split(/: (.*)/s, 2)),
    ['Changed from the case', describeSettings(settings) || 'nothing'],
    ['Method', method],
    ['Lowest voltage allowed', span(floors, 'p.u.')],
    ['Highest voltage allowed', span(ceilings, 'p.u.')],
    ['Substation limits', span(supplies, 'MW')],
    unrated > 0 && ['Lines with no rating', `${unrated} of ${c.lines.length}`],
    roads.traffic && ['TTI limits in force', span(limitedTtis(result).flatMap(({ limit }) => limit))],
    drives && ['Fuel vehicles for each EV', formatNumber(roads.fuelPerEv)],
    ...classesOf(c).flatMap((each) => classRows(c, each)),
    ['Efficiency', `${percent(fleet.chargeEfficiency)} charging, ${percent(fleet.dischargeEfficiency)} discharging`],
    [drives ? 'Departures' : 'Arrivals', describeFlexibility(fleet.demandFlexibility)],
    ['Tariff', span(c.profiles.series.tariff, perKwh)],
    prices && ['Station prices', prices],
    pricing &&
      fleet.stationChoice !== 'free' && [
        'Drivers change station',
        `at a satisfaction of ${pricing.satisfactionMin} or more`,
      ],
    ['Model', `A repeating ${cycleNoun(c)}; a balanced radial grid under the exact AC equations${traffic}`],
  ];
  return { columns: ['Assumption', 'Value'], rows: rows.filter((row) => Array.isArray(row)) };
}
