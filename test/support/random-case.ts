import { defineCase, type CaseInput } from '../../src/case/define.js';

/** Uniform numbers from a seed (a 32-bit multiply-and-shift generator). */
export function seeded(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const between = (low: number, high: number) => low + (high - low) * next();
  const whole = (count: number) => Math.floor(count * next());
  return {
    between,
    whole,
    chance: (p: number) => next() < p,
    pick: <T>(items: readonly T[]) => items[whole(items.length)],
  };
}

const range = (count: number) => [...Array(count).keys()];

/** A small case that mixes every feature of the model. Nearly all are feasible with no EVs. */
export function randomCase(seed: number) {
  const { between, whole, chance, pick } = seeded(seed);
  const periodMinutes = pick([30, 60, 60, 90]);
  const periods = pick([6, 8, 12]);
  const wave = (low: number) => {
    const peak = whole(periods);
    return range(periods).map((t) => low + ((1 - low) * (1 + Math.cos((2 * Math.PI * (t - peak)) / periods))) / 2);
  };
  const [feeders, size] = [1 + whole(3), 2 + whole(4)];
  const buses = range(feeders * size).map((id) => {
    const pMw = id % size === 0 ? 0 : between(0.1, 0.6);
    return { id, pMw, qMvar: 0.3 * pMw, shuntMvar: chance(0.1) ? 0.1 : 0, shuntMw: chance(0.05) ? 0.02 : 0 };
  });
  const lines = buses
    .filter(({ id }) => id % size > 0)
    .map(({ id }) => {
      const parent = id - 1 - whole(Math.min(2, id % size));
      const [from, to] = chance(0.3) ? [id, parent] : [parent, id];
      const rOhm = between(0.1, 0.7);
      return { from, to, rOhm, xOhm: 1.4 * rOhm, maxAmps: chance(0.4) ? between(150, 260) : undefined };
    });
  const loadBus = (feeder: number) => feeder * size + 1 + whole(size - 1);
  const side = 2 + whole(2);
  const node = () => whole(side * side);
  const capacity = pick([150, 300, 600, 5000]);
  const links = range(side * side).flatMap((from) =>
    [from % side < side - 1 ? from + 1 : -1, from + side < side * side ? from + side : -1]
      .filter((to) => to >= 0)
      .map((to) => {
        const km = between(1, 4);
        return {
          from,
          to,
          km,
          minutes: km * between(0.8, 1.5),
          capacityPerHour: capacity * between(0.6, 1.4),
          twoWay: true,
        };
      }),
  );
  const stations = range(1 + whole(4)).map((k) => ({
    id: `S${k}`,
    node: node(),
    bus: loadBus(whole(feeders)),
    chargers: chance(0.15) ? 50 + whole(200) : undefined,
    maxKw: chance(0.15) ? between(300, 1500) : undefined,
    waitMinutes: whole(10),
    quality: between(0.3, 0.7),
  }));
  const dwellPeriods = 2 + whole(periods - 2);
  const fuelPerEv = pick([0, 1, 3]);
  const input: CaseInput = {
    name: `random-${seed}`,
    periodMinutes,
    grid: { baseKv: 10, voltageMin: pick([0.9, 0.95]), voltageMax: 1.05 },
    roads: { ttiMax: pick([1.1, 1.3, 1.5]), fuelPerEv, traffic: chance(0.9) },
    fleet: {
      batteryKwh: 40,
      kwhPerKm: 0.15,
      socStart: pick([0.2, 0.45]),
      socMin: 0.1,
      socTarget: 0.8,
      socMax: pick([0.8, 0.9, 1]),
      chargerKw: (between(32, 60) * 60) / (dwellPeriods * periodMinutes),
      chargeEfficiency: 0.95,
      dischargeEfficiency: pick([0.9, 1]),
      dwellHours: (dwellPeriods * periodMinutes) / 60,
      modes: { fixed: pick([0, 1, 2]), adjustable: pick([0.5, 1]), v2g: pick([0, 1]) },
      balance: pick(['vehicle', 'pooled'] as const),
      demandFlexibility: pick([0, 0, 0, 0, 0.2, 'free'] as const),
    },
    pricing: chance(0.8)
      ? {
          charge: [0.8, pick([1.6, 1.6, 1.6, 0.8])],
          discharge: [0.6, pick([1.2, 1.2, 0.6])],
          satisfactionMin: pick([0.5, 0.55, 0.6, 0.7]),
          weights: { price: 0.5, distance: 0.3, wait: 0.1, quality: 0.1 },
          distanceKm: 10,
          waitMinutes: 30,
        }
      : undefined,
    buses,
    lines,
    substations: range(feeders).map((feeder) => {
      const peakMw = buses.slice(feeder * size, (feeder + 1) * size).reduce((sum, bus) => sum + bus.pMw, 0);
      const qMaxMvar = chance(0.3) ? 0.5 * peakMw + 0.05 : undefined;
      return { bus: feeder * size, voltagePu: pick([1.02, 1.045]), pMaxMw: peakMw * 1.05 + between(0.1, 3), qMaxMvar };
    }),
    sops: range(feeders - 1).map((k) => ({ from: loadBus(k), to: loadBus(k + 1), mva: pick([0, 0.3, 1]) })),
    generators: chance(0.3) ? [{ bus: loadBus(0), pMw: between(0.3, 3), profile: 'sun' }] : [],
    links,
    stations,
    evTrips: range(1 + whole(5)).map(() => ({ origin: node(), station: pick(stations).id, share: between(1, 3) })),
    fuelTrips: range(3).map(() => ({ origin: node(), destination: node(), share: between(1, 3) })),
    background: range(whole(3)).map(() => ({ origin: node(), destination: node(), vehiclesPerHour: 0.2 * capacity })),
    profiles: { series: { load: wave(0.5), ev: wave(pick([0, 0.3])), tariff: wave(0.4), sun: wave(0) } },
  };
  return defineCase(input);
}

/** A random case made harder: congestion before any EV, limits of all kinds, taps, line charging and overloads. */
export function hardCase(seed: number) {
  const { between, chance, pick } = seeded(seed + 1e6);
  const base = randomCase(seed);
  const [loadFactor, trafficFactor] = [chance(0.25) ? between(1.2, 3) : 1, pick([1, 3, 6, 9])];
  const tariffShift = chance(0.15) ? 0.6 : 0;
  const { series } = base.profiles;
  return defineCase({
    ...base,
    roads: { ...base.roads, ttiAllowance: pick([undefined, 0, 0.02, 0.05, 0.2]) },
    fleet: { ...base.fleet, balance: seed % 2 === 0 ? 'vehicle' : 'pooled' },
    buses: base.buses.map((bus) => ({ ...bus, pMw: bus.pMw * loadFactor, qMvar: bus.qMvar * loadFactor })),
    lines: base.lines.map((line) => ({
      ...line,
      ...(chance(0.15) && { tap: between(0.99, 1.01) }),
      ...(chance(0.2) && { chargingSiemens: between(0, 2e-3) }),
    })),
    links: base.links.map((link) => ({
      ...link,
      ttiMax: chance(0.2) ? pick(['none', 1.05, 2, 4] as const) : undefined,
    })),
    background: base.background.map((trip) => ({ ...trip, vehiclesPerHour: trip.vehiclesPerHour * trafficFactor })),
    profiles: { series: { ...series, tariff: series.tariff.map((price) => price - tariffShift) } },
  });
}

/** A random case whose last feeder has lost its substation, so that an SOP feeds it. Some export, and some are capacitive. */
export function islandCase(seed: number) {
  const { between, chance, pick } = seeded(seed + 2e6);
  let base = randomCase(seed);
  for (let step = 1; base.sops.length === 0; step++) base = randomCase(seed + 1e4 * step);
  const [lost, feeding] = [base.substations.at(-1)!, base.sops.at(-1)!];
  const isInside = (bus: string) => Number(bus) >= Number(lost.bus);
  const peakMw = base.buses.reduce((sum, { id, pMw }) => sum + (isInside(id) ? pMw : 0), 0);
  const reactive = pick([0.3, -0.4, 0]);
  const ends = chance(0.5) ? { from: feeding.to, to: feeding.from } : {};
  return defineCase(
    {
      ...base,
      buses: base.buses.map((bus) => (isInside(bus.id) ? { ...bus, qMvar: reactive * bus.pMw } : bus)),
      lines: base.lines.map((line) => ({ ...line, rOhm: line.rOhm / 2, xOhm: line.xOhm / 2 })),
      substations: base.substations
        .slice(0, -1)
        .map((each) => ({ ...each, pMaxMw: each.pMaxMw! + peakMw, qMaxMvar: undefined })),
      sops: [...base.sops.slice(0, -1), { ...feeding, ...ends, mva: peakMw * between(1.2, 2), voltagePu: 1.02 }],
      generators: [
        ...base.generators,
        ...(chance(0.4) ? [{ bus: lost.bus, pMw: peakMw * between(1, 4), profile: 'sun' }] : []),
      ],
      stations: base.stations.map((station, k) => (k === 0 ? { ...station, bus: lost.bus } : station)),
    },
    { onWarning: () => {} },
  );
}
