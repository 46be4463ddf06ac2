import type { Mode } from '../../case/types.js';
import { needKwh } from '../../fleet/charging.js';
import type { DayFlows } from '../../traffic/day.js';
import type { Plan, PoolSchedule, VehicleSchedule } from '../../result/types.js';
import type { System } from '../../model/system.js';
import type { Variables } from './build.js';
import { splitNeed } from './families/arrivals.js';
import type { Power, Stays } from './families/charging.js';
import { THOUSAND } from './model.js';
import type { Point } from './point.js';

type Flexible = Exclude<Mode, 'fixed'>;
type Powers = { chargeKw: number[]; dischargeKw: number[] };

/** The operators' side of a plan, from a solution of the model. */
export function operatorPlan(
  system: System,
  variables: Variables,
  values: Float64Array,
  { sops }: Point,
  flows: DayFlows,
): Pick<Plan, 'schedules' | 'pools' | 'sops' | 'generators'> {
  const { case: study } = system;
  const pools = variables.pools.map(({ arrivals, power, energy }): PoolSchedule => ({
    station: study.stations[arrivals.station].id,
    mode: arrivals.mode as Flexible,
    startKwh: THOUSAND * values[energy.at(-1)!],
    ...powersOf(power, values, THOUSAND),
  }));
  return {
    schedules: variables.stays.flatMap((stays) => schedulesOf(system, variables, stays, values, flows)),
    pools,
    sops: study.sops.map(({ id }, sop) => {
      const [fromMw, fromMvar, toMw, toMvar] = (['fromMw', 'fromMvar', 'toMw', 'toMvar'] as const).map((name) =>
        sops.map((bySop) => bySop[sop][name] + 0),
      );
      return { id, fromMw, fromMvar, toMw, toMvar };
    }),
    generators: study.generators.map(({ id }, index) => ({
      id,
      pMw: variables.generators.map((columns) => Math.max(0, values[columns[index]])),
    })),
  };
}

function powersOf(power: readonly Power[], values: Float64Array, factor: number): Powers {
  const read = (column?: number): number => (column === undefined ? 0 : factor * Math.max(0, values[column]));
  return {
    chargeKw: power.map(({ charge }) => read(charge)),
    dischargeKw: power.map(({ discharge }) => read(discharge)),
  };
}

/** Each origin's vehicles follow the mix of the two levels' schedules that adds up to their need. */
function schedulesOf(
  system: System,
  { departures }: Variables,
  stays: Stays,
  values: Float64Array,
  flows: DayFlows,
): VehicleSchedule[] {
  const { fleet, stations } = system.case;
  const { station, mode, levelsKwh } = stays.arrivals;
  const schedules = new Map<string, VehicleSchedule>();
  for (const { trip, passage } of departures.filter(
    (d) => d.station === station && system.trips[d.trip].mode === mode,
  )) {
    const { origin, pair } = system.trips[trip];
    for (const { period } of passage) {
      if (schedules.has(`${period} ${origin}`)) continue;
      const mix = splitNeed(levelsKwh, needKwh(fleet, flows.km[period][pair[station]])).map(({ level, weight }) => ({
        weight,
        ...levelSchedule(system, stays, period, level, values),
      }));
      const mixed = (side: keyof Powers): number[] =>
        mix[0][side].map((_, k) => mix.reduce((sum, part) => sum + part.weight * part[side][k], 0));
      schedules.set(`${period} ${origin}`, {
        origin,
        station: stations[station].id,
        mode: mode as Flexible,
        arrivalPeriod: period,
        chargeKw: mixed('chargeKw'),
        dischargeKw: mixed('dischargeKw'),
      });
    }
  }
  return [...schedules.values()];
}

/** One vehicle's share. A group too small for the solver's tolerance to resolve charges evenly. */
function levelSchedule(
  system: System,
  { arrivals, power }: Stays,
  period: number,
  level: number,
  values: Float64Array,
): Powers {
  const { chargerKw, chargeEfficiency, dischargeEfficiency, socMin, socMax, socTarget, batteryKwh } = system.case.fleet;
  const [count, need] = [values[arrivals.vehicles[period][level]], arrivals.levelsKwh[level]];
  const own = powersOf(power[period][level], values, 1 / count);
  let soc = socTarget - need / batteryKwh;
  const keepsLimits = own.chargeKw.every((charge, k) => {
    soc += ((charge * chargeEfficiency - own.dischargeKw[k] / dischargeEfficiency) * system.periodHours) / batteryKwh;
    return charge + own.dischargeKw[k] <= chargerKw * (1 + 1e-6) && soc >= socMin - 1e-6 && soc <= socMax + 1e-6;
  });
  if (count > 0 && keepsLimits && Math.abs(soc - socTarget) < 1e-6) return own;
  const evenKw = need / (chargeEfficiency * system.dwellPeriods * system.periodHours);
  return { chargeKw: own.chargeKw.map(() => evenKw), dischargeKw: own.chargeKw.map(() => 0) };
}
