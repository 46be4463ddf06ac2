import { basename } from 'node:path';
import { pathsOf } from '../../case/assumptions.js';
import { MINUTES_A_DAY } from '../../case/clock.js';
import { defineCase } from '../../case/define.js';
import { Report, type CaseOptions } from '../../case/report.js';
import { rounded } from '../../case/spelling.js';
import type { Assumption, Case, Fleet, VehicleClass } from '../../case/types.js';
import { readSessionLog, type Session, type SessionLog } from '../../formats/dated/sessions.js';
import { groupBy, total } from '../../lists.js';
import { openDated } from '../dated.js';
import { assumed } from './defaults.js';

type Vehicle = Pick<Fleet, 'batteryKwh' | 'socMin' | 'socTarget' | 'chargerKw' | 'chargeEfficiency'>;

/** What a charging log makes of a case's fleet. */
export interface LoggedFleet {
  readonly vehicles: VehicleClass[];
  /** The sessions that start in each period: `ev` has all, and each class has its own. */
  readonly series: Record<string, number[]>;
  readonly assumptions: Assumption[];
}

/** Errands, working days and nights differ in when they start, and in how much they take. */
const STAYS = [
  { id: 'short_stay', belowHours: 3 },
  { id: 'medium_stay', belowHours: 10 },
  { id: 'long_stay', belowHours: Infinity },
];
/** With fewer sessions than this, an hourly profile is mostly chance. */
const FEW_SESSIONS = 100;
/** So that a class which is made adjustable can still charge a little more, or a little slower. */
const SPARE_TIME = 1.25;

/** Whether a log takes the place of one of `init`'s usual assumptions. */
export const isAnsweredByLog = (assumption: Assumption): boolean =>
  pathsOf(assumption).some((path) => ['vehicles.socStart', 'vehicles.kwhPerKm', 'profiles.ev'].includes(path));

const meanKwh = (sessions: readonly Session[]): number => total(sessions.map(({ kwh }) => kwh)) / sessions.length;

const quantile = (values: readonly number[], part: number): number =>
  values.toSorted((a, b) => a - b)[Math.floor(part * (values.length - 1))];

function classOf(id: string, sessions: readonly Session[], usual: Vehicle, periodMinutes: number): VehicleClass {
  const { socTarget, socMin, chargeEfficiency } = usual;
  const [kwh, periodHours] = [meanKwh(sessions), periodMinutes / 60];
  const batteryKwh = Math.max(usual.batteryKwh, Math.ceil((kwh * chargeEfficiency) / (socTarget - socMin) + 1e-6));
  // A log does not say how fast its chargers are, but they are at least as fast as the energy that they gave.
  const shownKw = quantile(
    sessions.map((each) => each.kwh / (each.stayHours + 1 / 60)),
    0.9,
  );
  const chargerKw = Math.max(usual.chargerKw, Math.ceil(shownKw));
  const usualHours = Math.min(
    24,
    quantile(
      sessions.map(({ stayHours }) => stayHours),
      0.5,
    ),
  );
  const periods = Math.max(
    Math.round(usualHours / periodHours),
    Math.ceil((SPARE_TIME * kwh) / chargerKw / periodHours),
  );
  return {
    id,
    share: sessions.length,
    ...(batteryKwh > usual.batteryKwh && { batteryKwh }),
    // The log's energy has the driving in it already.
    kwhPerKm: 0,
    socStart: Number((socTarget - (kwh * chargeEfficiency) / batteryKwh).toFixed(7)),
    ...(chargerKw > usual.chargerKw && { chargerKw }),
    dwellHours: periods * periodHours,
    profile: id,
  };
}

function startsByPeriod(sessions: readonly Session[], periodMinutes: number): number[] {
  const counts = new Array<number>(MINUTES_A_DAY / periodMinutes).fill(0);
  for (const { start } of sessions) counts[Math.floor((start % MINUTES_A_DAY) / periodMinutes)]++;
  return counts;
}

function assumptionsOf(log: SessionLog, file: string, vehicles: readonly VehicleClass[]): Assumption[] {
  const { sessions, leftOut, headers } = log;
  const counted = (count: number): string => count.toLocaleString('en-US');
  const causes = [...leftOut].map(([cause, lines]) => `${counted(lines.length)} with ${cause}`);
  const faster = vehicles
    .filter(({ chargerKw }) => chargerKw)
    .map(({ id, chargerKw }) => `${id} charges at ${chargerKw} kW`);
  return [
    assumed(
      `The EVs charge like the ${counted(sessions.length)} sessions of ${file} (columns ${headers.join(', ')}), which take ${rounded(meanKwh(sessions))} kWh on average at the charger, driving included. Each takes the mean of its class (vehicles).${causes.length > 0 ? ` Rows left out: ${causes.join('; ')}.` : ''}`,
      'vehicles.share vehicles.socStart vehicles.kwhPerKm vehicles.batteryKwh fleet.batteryKwh fleet.socTarget fleet.chargeEfficiency',
    ),
    assumed(
      `The EVs set out when the sessions of ${file} start, with all its days taken together (${vehicles.map(({ id }) => id).join(', ')} in the profiles).`,
      vehicles.map(({ id }) => `profiles.${id}`).join(' '),
    ),
    ...(faster.length > 0
      ? [
          assumed(
            `The log shows faster chargers than the fleet's, so ${faster.join(' and ')} (vehicles).`,
            'vehicles.chargerKw',
          ),
        ]
      : []),
  ];
}

/** A class for each length of stay. Their mean energy at the charger is that of the log. */
export async function fleetOfLog(
  path: string,
  usual: Vehicle,
  periodMinutes: number,
  options: CaseOptions,
): Promise<LoggedFleet> {
  const report = new Report();
  const log = readSessionLog(await openDated(path, report), report);
  const { sessions } = log;
  if (sessions.length < FEW_SESSIONS && !report.failed)
    report.warn(
      { file: path },
      `${sessions.length} sessions are few, so the times of day that they give are partly chance`,
    );
  report.conclude(options);
  const byStay = groupBy(sessions, ({ stayHours }) => STAYS.find(({ belowHours }) => stayHours < belowHours)!.id);
  const groups = STAYS.flatMap(({ id }) => (byStay.has(id) ? { id, own: byStay.get(id)! } : []));
  const vehicles = groups.map(({ id, own }) => classOf(id, own, usual, periodMinutes));
  const series = [{ id: 'ev', own: sessions }, ...groups].map(({ id, own }) => [
    id,
    startsByPeriod(own, periodMinutes),
  ]);
  return { vehicles, series: Object.fromEntries(series), assumptions: assumptionsOf(log, basename(path), vehicles) };
}

/** A case whose day starts at midnight, with the fleet of a log. */
export async function withFleetOfLog(study: Case, path: string, options: CaseOptions): Promise<Case> {
  const { vehicles, series, assumptions } = await fleetOfLog(path, study.fleet, study.periodMinutes, options);
  return defineCase({
    ...study,
    vehicles,
    profiles: { ...study.profiles, series: { ...study.profiles.series, ...series } },
    assumptions: [...(study.assumptions ?? []), ...assumptions],
  });
}
