import { cycleNoun, periodNames } from '../../case/cycle.js';
import { hasRoads } from '../../case/no-roads.js';
import type { LineOperation, Result, Series, StationOperation } from '../../result/types.js';
import { limitedTtis, linkLimits } from '../roads.js';
import { byPeriod, percentOf, rowsOfObjects, tabulate, type Columns, type Rows } from './rows.js';

const percent = (fraction: number | null | undefined): number | null => (fraction == null ? null : 100 * fraction);

/** Only a case with vehicle classes has this column. */
const classColumn = (result: Result): Record<string, 'class'> => (result.case.vehicles ? { class: 'class' } : {});

const periodColumns = (result: Result): Columns<{ readonly period: number }> => ({
  period: 'period',
  time: ({ period }) => periodNames(result.case)[period],
});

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
    method: 'method',
    capacity_evs: 'capacity',
    ...(result.evs !== undefined && { operated_evs: 'evs' }),
    upper_bound_evs: 'upperBound',
    bound_gap_pct: boundGapPercent,
    verified: 'verified',
    ...(result.certified !== undefined && { certified: 'certified' }),
    ...(result.objective && {
      objective: (r: Result) => r.objective!.value,
      objective_bound: (r: Result) => r.objective!.bound,
    }),
    status: 'status',
    [`purchase_cost_per_${cycleNoun(result.case)}`]: (r) => r.costs.purchase,
    [`loss_cost_per_${cycleNoun(result.case)}`]: (r) => r.costs.loss,
    [`total_cost_per_${cycleNoun(result.case)}`]: (r) => r.costs.total,
    currency: (r) => r.case.currency,
    voltage_deviation_pu: (r) => r.indices.voltageDeviationPu,
    line_load_rate_pct: (r) => percent(r.indices.lineLoadRate),
    substation_load_rate_pct: (r) => percent(r.indices.substationLoadRate),
  });

const binding = (result: Result): Rows =>
  tabulate(result.binding, {
    kind: 'kind',
    element: 'element',
    limit: 'limit',
    bound: 'bound',
    [`shadow_price_${result.objective ? 'objective' : 'evs'}_per_unit`]: 'shadowPrice',
    times: ({ times }) => times.join(times[0]?.includes(' ') ? ', ' : ' '),
  });

const costs = ({ costs, case: c }: Result): Rows =>
  rowsOfObjects(
    (['purchase', 'loss', 'own', 'total'] as const)
      .filter((item) => item in costs)
      .map((item) => ({
        item,
        [`cost_per_${cycleNoun(c)}`]: costs[item],
        currency: c.currency,
      })),
  );

// No wall times: a table is the same in every run.
const history = (result: Result): Rows =>
  tabulate(result.history ?? [], {
    iteration: 'iteration',
    layer: 'layer',
    relaxed_evs: 'vehicles',
    envelope_gap_pct: (step) => percent(step.gaps.envelope),
    cone_gap_pct: (step) => percent(step.gaps.cone),
  });

function boxes(result: Result): Rows {
  const { history = [] } = result;
  const all = history.flatMap(({ iteration, layer, boxes }) => boxes.map((box) => ({ iteration, layer, ...box })));
  return tabulate(all, {
    iteration: 'iteration',
    layer: 'layer',
    link: 'link',
    ...periodColumns(result),
    min_veh_per_hour: 'minPerHour',
    max_veh_per_hour: 'maxPerHour',
    flow_veh_per_hour: 'flowPerHour',
  });
}

const demand = (result: Result): Rows =>
  byPeriod(result, { ...classColumn(result), origin: 'origin', station: 'station', mode: 'mode' }, result.plan.demand, {
    vehicles: 'vehicles',
  });

const prices = (result: Result): Rows =>
  byPeriod(result, { station: 'station' }, result.plan.prices, {
    charge_per_kwh: 'charge',
    discharge_per_kwh: 'discharge',
  });

const transfers = (result: Result): Rows =>
  tabulate(result.plan.transfers, {
    ...classColumn(result),
    origin: 'origin',
    mode: 'mode',
    from_station: 'from',
    to_station: 'to',
    ...periodColumns(result),
    vehicles: 'vehicles',
  });

const routes = (result: Result): Rows =>
  tabulate(hasRoads(result.case) ? result.plan.routes : [], {
    ...classColumn(result),
    origin: 'origin',
    destination: 'destination',
    ...periodColumns(result),
    links: (route) => route.links.map((link) => result.case.links[link].id).join(' > '),
    km: (route) => route.links.reduce((km, link) => km + result.case.links[link].km, 0),
    share: 'share',
  });

function schedules(result: Result): Rows {
  const times = periodNames(result.case);
  const steps = result.plan.schedules.flatMap((group) =>
    group.chargeKw.map((_, step) => ({ ...group, step, period: (group.arrivalPeriod + step) % times.length })),
  );
  return tabulate(steps, {
    ...classColumn(result),
    origin: 'origin',
    station: 'station',
    mode: 'mode',
    arrival_time: ({ arrivalPeriod }) => times[arrivalPeriod],
    step: 'step',
    ...periodColumns(result),
    charge_kw: ({ chargeKw, step }) => chargeKw[step],
    discharge_kw: ({ dischargeKw, step }) => dischargeKw[step] ?? 0,
  });
}

const pools = (result: Result): Rows =>
  byPeriod(
    result,
    { ...classColumn(result), station: 'station', mode: 'mode', day_start_kwh: 'startKwh' },
    result.plan.pools,
    { charge_kw: 'chargeKw', discharge_kw: (pool, t) => pool.dischargeKw[t] ?? 0 },
  );

const sops = (result: Result): Rows =>
  byPeriod(result, { sop: 'id' }, result.plan.sops, {
    from_mw: 'fromMw',
    from_mvar: 'fromMvar',
    to_mw: 'toMw',
    to_mvar: 'toMvar',
    loss_mw: (_, t, i) => result.operation.sops[i].lossMw[t],
    loading_pct: (sop, t, i) =>
      percentOf(
        Math.max(Math.hypot(sop.fromMw[t], sop.fromMvar[t]), Math.hypot(sop.toMw[t], sop.toMvar[t])),
        result.case.sops[i].mva,
      ),
  });

const generators = (result: Result): Rows =>
  byPeriod(result, { generator: 'id' }, result.plan.generators, {
    p_mw: 'pMw',
    q_mvar: (generator, t) => generator.qMvar?.[t] ?? 0,
  });

function storage(result: Result): Rows {
  const batteries = (result.plan.storage ?? []).map((battery, i) => ({ ...battery, mwh: storedMwh(result, i) }));
  return byPeriod(result, { battery: 'id' }, batteries, {
    charge_mw: 'chargeMw',
    discharge_mw: 'dischargeMw',
    stored_mwh: 'mwh',
  });
}

function pairs(result: Result): Rows {
  const keys = { kind: 'kind', ...classColumn(result), origin: 'origin', destination: 'destination' } as const;
  return byPeriod(result, keys, hasRoads(result.case) ? result.operation.pairs : [], {
    demand_veh: 'demand',
    modified_veh: 'modified',
    residual_veh: 'residual',
    arrivals_veh: 'arrivals',
    minutes: 'minutes',
    km: 'km',
  });
}

function links(result: Result): Rows {
  const limits = linkLimits(result);
  return byPeriod(result, { link: 'id' }, result.operation.links, {
    flow_veh_per_hour: 'flowPerHour',
    tti: 'tti',
    tti_limit: (_, t, i) => limits[i]?.[t],
  });
}

const ttis = (result: Result): Rows =>
  byPeriod(result, { kind: 'kind', element: 'element' }, limitedTtis(result), { tti: 'tti', tti_limit: 'limit' });

const stations = (result: Result): Rows =>
  byPeriod(result, { station: 'id' }, result.operation.stations, {
    arrivals_veh: 'arrivals',
    fixed_kw: 'fixedKw',
    adjustable_kw: 'adjustableKw',
    v2g_charge_kw: 'v2gChargeKw',
    v2g_discharge_kw: 'v2gDischargeKw',
    net_kw: 'netKw',
    chargers_in_use: 'chargersInUse',
    ...(result.operation.stations.some(({ queueShare }) => queueShare) && {
      queue_share: ({ queueShare }: StationOperation, t: number) => queueShare?.[t],
    }),
  });

const buses = (result: Result): Rows =>
  byPeriod(result, { bus: 'id' }, result.operation.buses, {
    voltage_pu: 'voltagePu',
    angle_deg: 'angleDeg',
    net_mw: 'netMw',
    net_mvar: 'netMvar',
  });

const lines = (result: Result): Rows =>
  byPeriod(result, { line: 'id' }, result.operation.lines, {
    p_mw: 'pMw',
    q_mvar: 'qMvar',
    amps: 'amps',
    loss_mw: 'lossMw',
    loading_pct: (line, t, i) => percentOf(ratedAmps(line)[t], result.case.lines[i].maxAmps),
    end_amps: 'endAmps',
  });

const substations = (result: Result): Rows =>
  byPeriod(result, { substation: 'id' }, result.operation.substations, {
    p_mw: 'pMw',
    q_mvar: 'qMvar',
    loading_pct: (substation, t, i) => percentOf(substation.pMw[t], result.case.substations[i].pMaxMw),
  });

const variables = ({ plan }: Result): Rows => tabulate(plan.variables ?? [], { name: 'name', value: 'value' });

const answer = { summary, binding, costs, history, boxes };
const plan = { demand, prices, transfers, routes, schedules, pools, sops, generators, storage, variables };
const operation = { pairs, links, ttis, stations, buses, lines, substations };

/** Every table of a result, by name, as plain rows. */
export const resultRows = { ...answer, ...plan, ...operation };
