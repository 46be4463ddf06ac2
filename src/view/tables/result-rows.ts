import { hasRoads } from '../../case/no-roads.js';
import type { LineOperation, Result, Series } from '../../result/types.js';
import { limitedTtis, linkLimits } from '../roads.js';
import { percentOf, tabulate, tabulateByPeriod, type Rows } from './rows.js';

const percent = (fraction: number | null | undefined): number | null => (fraction == null ? null : 100 * fraction);
const timesOf = (result: Result): readonly string[] => result.case.profiles.times;

/** Only a case with vehicle classes has this column. */
const classColumn = (result: Result): Record<string, (row: { readonly class?: string }) => string | undefined> =>
  result.case.vehicles ? { class: (row) => row.class } : {};

/** How far the bound lies above the capacity, in percent of the capacity. */
export const boundGapPercent = ({ capacity, upperBound }: Pick<Result, 'capacity' | 'upperBound'>): number | null =>
  upperBound === null ? null : percentOf(upperBound - capacity, capacity);

/** The current that a line's rating limits. The first release limited that in its impedance. */
export const ratedAmps = ({ amps, endAmps = amps }: LineOperation): Series => endAmps;

/** What a battery holds at the end of each period. */
export function storedMwh({ case: c, plan }: Result, battery: number): Series {
  const [{ chargeEfficiency, dischargeEfficiency }, schedule] = [c.storage![battery], plan.storage![battery]];
  let mwh = schedule.startMwh;
  return schedule.chargeMw.map((charge, t) => {
    const gainMw = charge * chargeEfficiency - schedule.dischargeMw[t] / dischargeEfficiency;
    return (mwh += (gainMw * c.periodMinutes) / 60);
  });
}

const summary = (result: Result): Rows =>
  tabulate([result], {
    case: (r) => r.case.name,
    method: (r) => r.method,
    capacity_evs: (r) => r.capacity,
    upper_bound_evs: (r) => r.upperBound,
    bound_gap_pct: boundGapPercent,
    verified: (r) => r.verified,
    ...(result.certified !== undefined && { certified: (r) => r.certified }),
    status: (r) => r.status,
    purchase_cost_per_day: (r) => r.costs.purchase,
    loss_cost_per_day: (r) => r.costs.loss,
    total_cost_per_day: (r) => r.costs.total,
    currency: (r) => r.case.currency,
    voltage_deviation_pu: (r) => r.indices.voltageDeviationPu,
    line_load_rate_pct: (r) => percent(r.indices.lineLoadRate),
    substation_load_rate_pct: (r) => percent(r.indices.substationLoadRate),
  });

const binding = (result: Result): Rows =>
  tabulate(result.binding, {
    kind: (b) => b.kind,
    element: (b) => b.element,
    limit: (b) => b.limit,
    bound: (b) => b.bound,
    shadow_price_evs_per_unit: (b) => b.shadowPrice,
    times: (b) => b.times.join(' '),
  });

const costs = (result: Result): Rows =>
  tabulate(['purchase', 'loss', 'total'] as const, {
    item: (item) => item,
    cost_per_day: (item) => result.costs[item],
    currency: () => result.case.currency,
  });

// No wall times: a table is the same in every run.
const history = (result: Result): Rows =>
  tabulate(result.history ?? [], {
    iteration: (step) => step.iteration,
    layer: (step) => step.layer,
    relaxed_evs: (step) => step.vehicles,
    envelope_gap_pct: (step) => percent(step.gaps.envelope),
    cone_gap_pct: (step) => percent(step.gaps.cone),
  });

const boxes = (result: Result): Rows =>
  tabulate(
    (result.history ?? []).flatMap(({ iteration, layer, boxes }) => boxes.map((box) => ({ iteration, layer, ...box }))),
    {
      iteration: (box) => box.iteration,
      layer: (box) => box.layer,
      link: (box) => box.link,
      period: (box) => box.period,
      time: (box) => timesOf(result)[box.period],
      min_veh_per_hour: (box) => box.minPerHour,
      max_veh_per_hour: (box) => box.maxPerHour,
      flow_veh_per_hour: (box) => box.flowPerHour,
    },
  );

const demand = (result: Result): Rows =>
  tabulateByPeriod(
    result.plan.demand,
    timesOf(result),
    {
      ...classColumn(result),
      origin: (trip) => trip.origin,
      station: (trip) => trip.station,
      mode: (trip) => trip.mode,
    },
    { vehicles: (trip, t) => trip.vehicles[t] },
  );

const prices = (result: Result): Rows =>
  tabulateByPeriod(
    result.plan.prices,
    timesOf(result),
    { station: (price) => price.station },
    { charge_per_kwh: (price, t) => price.charge[t], discharge_per_kwh: (price, t) => price.discharge[t] },
  );

const transfers = (result: Result): Rows =>
  tabulate(result.plan.transfers, {
    ...classColumn(result),
    origin: (move) => move.origin,
    mode: (move) => move.mode,
    from_station: (move) => move.from,
    to_station: (move) => move.to,
    period: (move) => move.period,
    time: (move) => timesOf(result)[move.period],
    vehicles: (move) => move.vehicles,
  });

const routes = (result: Result): Rows =>
  tabulate(hasRoads(result.case) ? result.plan.routes : [], {
    ...classColumn(result),
    origin: (route) => route.origin,
    destination: (route) => route.destination,
    period: (route) => route.period,
    time: (route) => timesOf(result)[route.period],
    links: (route) => route.links.map((link) => result.case.links[link].id).join(' > '),
    km: (route) => route.links.reduce((km, link) => km + result.case.links[link].km, 0),
    share: (route) => route.share,
  });

function schedules(result: Result): Rows {
  const times = timesOf(result);
  const steps = result.plan.schedules.flatMap((group) =>
    group.chargeKw.map((_, step) => ({
      class: group.class,
      group,
      step,
      period: (group.arrivalPeriod + step) % times.length,
    })),
  );
  return tabulate(steps, {
    ...classColumn(result),
    origin: ({ group }) => group.origin,
    station: ({ group }) => group.station,
    mode: ({ group }) => group.mode,
    arrival_time: ({ group }) => times[group.arrivalPeriod],
    step: ({ step }) => step,
    period: ({ period }) => period,
    time: ({ period }) => times[period],
    charge_kw: ({ group, step }) => group.chargeKw[step],
    discharge_kw: ({ group, step }) => group.dischargeKw[step] ?? 0,
  });
}

const pools = (result: Result): Rows =>
  tabulateByPeriod(
    result.plan.pools,
    timesOf(result),
    {
      ...classColumn(result),
      station: (pool) => pool.station,
      mode: (pool) => pool.mode,
      day_start_kwh: (pool) => pool.startKwh,
    },
    { charge_kw: (pool, t) => pool.chargeKw[t], discharge_kw: (pool, t) => pool.dischargeKw[t] ?? 0 },
  );

const sops = (result: Result): Rows =>
  tabulateByPeriod(
    result.plan.sops,
    timesOf(result),
    { sop: (sop) => sop.id },
    {
      from_mw: (sop, t) => sop.fromMw[t],
      from_mvar: (sop, t) => sop.fromMvar[t],
      to_mw: (sop, t) => sop.toMw[t],
      to_mvar: (sop, t) => sop.toMvar[t],
      loss_mw: (_, t, i) => result.operation.sops[i].lossMw[t],
      loading_pct: (sop, t, i) =>
        percentOf(
          Math.max(Math.hypot(sop.fromMw[t], sop.fromMvar[t]), Math.hypot(sop.toMw[t], sop.toMvar[t])),
          result.case.sops[i].mva,
        ),
    },
  );

const generators = (result: Result): Rows =>
  tabulateByPeriod(
    result.plan.generators,
    timesOf(result),
    { generator: (generator) => generator.id },
    { p_mw: (generator, t) => generator.pMw[t], q_mvar: (generator, t) => generator.qMvar?.[t] ?? 0 },
  );

const storage = (result: Result): Rows =>
  tabulateByPeriod(
    (result.plan.storage ?? []).map((battery, i) => ({ ...battery, mwh: storedMwh(result, i) })),
    timesOf(result),
    { battery: (battery) => battery.id },
    {
      charge_mw: (battery, t) => battery.chargeMw[t],
      discharge_mw: (battery, t) => battery.dischargeMw[t],
      stored_mwh: (battery, t) => battery.mwh[t],
    },
  );

const pairs = (result: Result): Rows =>
  tabulateByPeriod(
    hasRoads(result.case) ? result.operation.pairs : [],
    timesOf(result),
    {
      kind: (pair) => pair.kind,
      ...classColumn(result),
      origin: (pair) => pair.origin,
      destination: (pair) => pair.destination,
    },
    {
      demand_veh: (pair, t) => pair.demand[t],
      modified_veh: (pair, t) => pair.modified[t],
      residual_veh: (pair, t) => pair.residual[t],
      arrivals_veh: (pair, t) => pair.arrivals[t],
      minutes: (pair, t) => pair.minutes[t],
      km: (pair, t) => pair.km[t],
    },
  );

function links(result: Result): Rows {
  const limits = linkLimits(result);
  return tabulateByPeriod(
    result.operation.links,
    timesOf(result),
    { link: (link) => link.id },
    {
      flow_veh_per_hour: (link, t) => link.flowPerHour[t],
      tti: (link, t) => link.tti[t],
      tti_limit: (_, t, i) => limits[i]?.[t],
    },
  );
}

const ttis = (result: Result): Rows =>
  tabulateByPeriod(
    limitedTtis(result),
    timesOf(result),
    { kind: (index) => index.kind, element: (index) => index.element },
    { tti: (index, t) => index.tti[t], tti_limit: (index, t) => index.limit[t] },
  );

const stations = (result: Result): Rows =>
  tabulateByPeriod(
    result.operation.stations,
    timesOf(result),
    { station: (station) => station.id },
    {
      arrivals_veh: (station, t) => station.arrivals[t],
      fixed_kw: (station, t) => station.fixedKw[t],
      adjustable_kw: (station, t) => station.adjustableKw[t],
      v2g_charge_kw: (station, t) => station.v2gChargeKw[t],
      v2g_discharge_kw: (station, t) => station.v2gDischargeKw[t],
      net_kw: (station, t) => station.netKw[t],
      chargers_in_use: (station, t) => station.chargersInUse[t],
    },
  );

const buses = (result: Result): Rows =>
  tabulateByPeriod(
    result.operation.buses,
    timesOf(result),
    { bus: (bus) => bus.id },
    {
      voltage_pu: (bus, t) => bus.voltagePu[t],
      angle_deg: (bus, t) => bus.angleDeg[t],
      net_mw: (bus, t) => bus.netMw[t],
      net_mvar: (bus, t) => bus.netMvar[t],
    },
  );

const lines = (result: Result): Rows =>
  tabulateByPeriod(
    result.operation.lines,
    timesOf(result),
    { line: (line) => line.id },
    {
      p_mw: (line, t) => line.pMw[t],
      q_mvar: (line, t) => line.qMvar[t],
      amps: (line, t) => line.amps[t],
      loss_mw: (line, t) => line.lossMw[t],
      loading_pct: (line, t, i) => percentOf(ratedAmps(line)[t], result.case.lines[i].maxAmps),
      end_amps: (line, t) => line.endAmps?.[t],
    },
  );

const substations = (result: Result): Rows =>
  tabulateByPeriod(
    result.operation.substations,
    timesOf(result),
    { substation: (substation) => substation.id },
    {
      p_mw: (substation, t) => substation.pMw[t],
      q_mvar: (substation, t) => substation.qMvar[t],
      loading_pct: (substation, t, i) => percentOf(substation.pMw[t], result.case.substations[i].pMaxMw),
    },
  );

const answer = { summary, binding, costs, history, boxes };
const plan = { demand, prices, transfers, routes, schedules, pools, sops, generators, storage };
const operation = { pairs, links, ttis, stations, buses, lines, substations };

/** Every table of a result, by name, as plain rows. */
export const resultRows = { ...answer, ...plan, ...operation };
