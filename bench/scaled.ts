import { defineCase } from '../src/case/define.js';
import type { Case } from '../src/case/types.js';

const FACTOR = 10;

const range = (count: number): number[] => [...Array(count).keys()];

/** The ends of `count` pieces from one id to another. */
function pieces(
  { id, from, to }: { id: string; from: string; to: string },
  count: number,
): { from: string; to: string }[] {
  const stops = [from, ...range(count - 1).map((k) => `${id}/${k}`), to];
  return range(count).map((k) => ({ from: stops[k], to: stops[k + 1] }));
}

/** A case with about ten times as many of one thing, and all else alike. */
export const SCALED: Record<string, (study: Case) => Case> = {
  buses(study) {
    const count = 1 + Math.round(((FACTOR - 1) * study.buses.length) / study.lines.length);
    const lines = study.lines.flatMap((line) =>
      pieces(line, count).map((ends) => ({ ...line, ...ends, rOhm: line.rOhm / count, xOhm: line.xOhm / count })),
    );
    const added = lines.filter((_, k) => k % count > 0).map(({ from }) => ({ id: from, pMw: 0, qMvar: 0 }));
    return defineCase({ ...study, lines, buses: [...study.buses, ...added] });
  },

  'road nodes'(study) {
    const count = 1 + Math.round(((FACTOR - 1) * study.nodes.length) / study.links.length);
    const links = study.links.flatMap((link) =>
      pieces(link, count).map((ends) => ({ ...link, ...ends, km: link.km / count, minutes: link.minutes / count })),
    );
    return defineCase({ ...study, links });
  },

  trips(study) {
    const node = (k: number): string => study.nodes[k % study.nodes.length].id;
    const station = (k: number): string => study.stations[k % study.stations.length].id;
    const evTrips = range(FACTOR * study.evTrips.length).map((k) => ({
      origin: node(k),
      station: station(k),
      share: 1 + (k % 3),
    }));
    const fuelTrips = range(FACTOR * study.fuelTrips.length).map((k) => ({
      origin: node(k),
      destination: node(k + 1 + 2 * Math.floor(k / study.nodes.length)),
      share: 1 + (k % 3),
    }));
    return defineCase({ ...study, evTrips, fuelTrips });
  },

  periods(study) {
    const periodMinutes = study.periodMinutes / FACTOR;
    const series = Object.entries(study.profiles.series).map(([name, values]) => [
      name,
      values.flatMap((value) => range(FACTOR).map(() => value)),
    ]);
    const clock = (k: number): string => new Date(k * periodMinutes * 60_000).toISOString().slice(11, 16);
    const times = range(FACTOR * study.profiles.times.length).map(clock);
    // The town's trips would take more than two such periods, so its roads are made ten times as quick.
    const links = study.links.map((link) => ({ ...link, minutes: link.minutes / FACTOR }));
    return defineCase({ ...study, periodMinutes, links, profiles: { times, series: Object.fromEntries(series) } });
  },

  classes(study) {
    const vehicles = range(FACTOR).map((k) => ({
      id: `class ${k}`,
      share: 1,
      batteryKwh: 42 + 4 * k,
      dwellHours: 6 + (k % 5),
    }));
    return defineCase({ ...study, vehicles });
  },

  stations(study) {
    const loads = study.buses.filter(({ pMw }) => pMw > 0);
    const added = range((FACTOR - 1) * study.stations.length).map((k) => ({
      id: `extra ${k}`,
      node: study.nodes[(7 * k) % study.nodes.length].id,
      bus: loads[k % loads.length].id,
      waitMinutes: k % 10,
    }));
    return defineCase({ ...study, stations: [...study.stations, ...added] });
  },
};

/** With five unlike classes of vehicles, and a battery at each of the first two stations. */
export function withFleetsAndBatteries(study: Case): Case {
  const vehicles = [
    { id: 'small', share: 3, batteryKwh: 35, kwhPerKm: 0.12, chargerKw: 3.7, dwellHours: 10 },
    { id: 'family', share: 4 },
    { id: 'large', share: 2, batteryKwh: 90, kwhPerKm: 0.2, chargerKw: 11 },
    { id: 'van', share: 1, batteryKwh: 75, kwhPerKm: 0.28, socStart: 0.35, chargerKw: 11, dwellHours: 12 },
    { id: 'taxi', share: 1, batteryKwh: 70, socStart: 0.3, chargerKw: 50, dwellHours: 2 },
  ];
  const storage = study.stations.slice(0, 2).map(({ bus }, k) => ({ bus, mw: 1 + k, mwh: 4 + 2 * k }));
  return defineCase({ ...study, vehicles, storage });
}
