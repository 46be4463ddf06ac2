import { classesOf } from '../../case/classes.js';
import { MODES, type Case, type Fleet, type Mode } from '../../case/types.js';
import { setPath } from '../../case/settings.js';
import { normalised, originalDemand } from '../../fleet/demand.js';
import { top, total } from '../../lists.js';

/** An assumption that can be moved. */
export interface Factor {
  readonly name: string;
  readonly label: string;
  readonly unit: string;
  /** Why this case has nothing to move, if so. */
  readonly lacks?: string | false;
  readonly valueIn: (study: Case) => number;
  /** The case with the assumption moved by a fraction, which is negative for down. It is not checked: its solve does that. */
  readonly moved: (by: number) => Case;
}

/** Each costs two solves. */
const MOST_STATIONS = 12;

/** Without the round-off of a product, so that 5% more than 11 is 11.55. */
export const tidied = (value: number): number => Number(value.toPrecision(12));

/** A setting of `case.json`. Only its part above `floor` moves. */
function setting(study: Case, factor: Omit<Factor, 'moved'>, floor = 0): Factor {
  const moved = (by: number): Case => {
    const copy = { ...study };
    setPath(copy, factor.name, tidied(floor + (factor.valueIn(study) - floor) * (1 + by)));
    return copy;
  };
  return { ...factor, moved };
}

/** A value of the fleet, which moves together with the classes' and the stations' own. */
function ofFleet(study: Case, key: 'batteryKwh' | 'chargerKw', label: string, unit: string): Factor {
  const scaled = <Row extends { readonly batteryKwh?: number; readonly chargerKw?: number }>(
    row: Row,
    by: number,
  ): Row => (row[key] === undefined ? row : { ...row, [key]: tidied(row[key] * (1 + by)) });
  return {
    name: `fleet.${key}`,
    label,
    unit,
    valueIn: (moved) => total(classesOf(moved).map(({ share, fleet }) => share * fleet[key])),
    moved: (by) => ({
      ...study,
      fleet: scaled(study.fleet, by),
      vehicles: study.vehicles?.map((row) => scaled(row, by)),
      stations: study.stations.map((row) => scaled(row, by)),
    }),
  };
}

const shareOf = (study: Case, has: (trip: { station: string; mode: Mode }) => boolean): number =>
  total(
    originalDemand(study, 1)
      .filter(has)
      .map(({ share }) => share),
  );

/** One mode's share moves by so many points, and the others make room in proportion. If there is no other, the next mode takes it up. */
function shiftedModes(modes: Fleet['modes'], mode: Mode, points: number): Fleet['modes'] {
  const shares = normalised(MODES.map((each) => modes[each]));
  const own = Math.min(1, Math.max(0, shares[MODES.indexOf(mode)] + points));
  const others = MODES.map((each) => (each === mode ? 0 : modes[each]));
  const parts = normalised(total(others) > 0 ? others : MODES.map((each) => Number(each === 'adjustable')));
  return Object.fromEntries(
    MODES.map((each, k) => [each, tidied(each === mode ? own : (1 - own) * parts[k])]),
  ) as Fleet['modes'];
}

function modeShare(study: Case, mode: 'fixed' | 'v2g', label: string): Factor {
  const valueIn = (moved: Case): number => shareOf(moved, (trip) => trip.mode === mode);
  const isStated = study.evTrips.every((trip) => trip.mode !== undefined || trip.share === 0);
  return {
    name: `fleet.modes.${mode}`,
    label,
    unit: 'share',
    lacks:
      (isStated && 'every trip states its own mode') ||
      (mode === 'v2g' && valueIn(study) === 0 && 'no EV feeds power back'),
    valueIn,
    moved: (by) => ({
      ...study,
      fleet: { ...study.fleet, modes: shiftedModes(study.fleet.modes, mode, by) },
      vehicles: study.vehicles?.map((row) => ({ ...row, ...shiftedModes({ ...study.fleet.modes, ...row }, mode, by) })),
    }),
  };
}

/** The station's trips are weighted so that its share moves by the fraction, and the others make room in proportion. */
function stationShare(study: Case, station: string): Factor {
  const valueIn = (moved: Case): number => shareOf(moved, (trip) => trip.station === station);
  const odds = (share: number): number => share / (1 - share);
  const moved = (by: number): Case => {
    const share = valueIn(study);
    const weight = odds(Math.min(share * (1 + by), (1 + share) / 2)) / odds(share);
    const evTrips = study.evTrips.map((trip) =>
      trip.station === station ? { ...trip, share: trip.share * weight } : trip,
    );
    return { ...study, evTrips };
  };
  return {
    name: `stations[${station}].share`,
    label: `EVs that prefer station ${station}`,
    unit: 'share',
    valueIn,
    moved,
  };
}

function stationShares(study: Case): Factor[] {
  const all = study.stations.map(({ id }) => stationShare(study, id));
  const shares = new Map(all.map((factor) => [factor, factor.valueIn(study)]));
  const busiest = top(all, MOST_STATIONS, (factor) => shares.get(factor)!);
  const lacks = (factor: Factor, share: number): Factor['lacks'] =>
    (share === 0 && 'no trip prefers it') ||
    (share > 1 - 1e-9 && 'every trip prefers it') ||
    (!busiest.includes(factor) && `only the ${MOST_STATIONS} busiest stations are moved`);
  return [...shares].map(([factor, share]) => ({ ...factor, lacks: lacks(factor, share) }));
}

/** The main assumptions of a case. */
export function factorsOf(study: Case): Factor[] {
  const { generators, background, roads } = study;
  const noTraffic = !roads.traffic && 'traffic is not counted';
  const scale = (
    name: string,
    label: string,
    read: (of: Case) => number | undefined,
    lacks?: Factor['lacks'],
  ): Factor => setting(study, { name, label, unit: 'scale', lacks, valueIn: (of) => read(of) ?? 1 });
  const tti = { name: 'roads.ttiMax', label: 'Travel time index limit', unit: '', lacks: noTraffic };
  const allowance = { name: 'roads.ttiAllowance', label: 'Allowance for congested roads', unit: '', lacks: noTraffic };
  return [
    scale('grid.loadScale', 'Load', ({ grid }) => grid.loadScale),
    scale(
      'grid.generationScale',
      'Generation',
      ({ grid }) => grid.generationScale,
      !generators.some(({ pMw }) => pMw > 0) && 'the case has no generation',
    ),
    scale(
      'roads.backgroundScale',
      'Background traffic',
      (of) => of.roads.backgroundScale,
      noTraffic || (background.length === 0 && 'the case has no background traffic'),
    ),
    ofFleet(study, 'batteryKwh', 'Energy a charge, through battery size', 'kWh'),
    ofFleet(study, 'chargerKw', 'Charger power', 'kW'),
    modeShare(study, 'fixed', 'EVs that charge at once'),
    modeShare(study, 'v2g', 'EVs that can feed back'),
    ...stationShares(study),
    setting(study, { ...tti, valueIn: (of) => of.roads.ttiMax }, 1),
    ...(roads.ttiAllowance ? [setting(study, { ...allowance, valueIn: (of) => of.roads.ttiAllowance! })] : []),
  ];
}
