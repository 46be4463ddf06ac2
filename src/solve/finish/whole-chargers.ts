import { classesOf } from '../../case/classes.js';
import { periodNames } from '../../case/cycle.js';
import { rounded } from '../../case/spelling.js';
import { emptyFlow, solveFeeder } from '../../grid/branch-flow.js';
import { buildGridNetwork } from '../../grid/network.js';
import { groupBy, highest } from '../../lists.js';
import { excessOver, gridLimits, readingOf } from '../../model/grid-limits.js';
import { ELEMENT_WORDING, LIMIT_WORDING, withUnit } from '../../result/describe.js';
import type { Result } from '../../result/types.js';

/** By what fraction a limit is clearly broken: a voltage, and any other. */
const CLEAR = { voltage: 0.01, other: 0.05 };
/** Less of a charger than this is the rounding tail of the arrivals. */
const TRACE = 1e-4;

type Solved = Pick<Result, 'case' | 'plan' | 'operation'>;

/** By station: the most that one of its `fixed` vehicles draws. Other vehicles can charge at any lower power. */
function chargerKwAt({ case: study, plan }: Solved): number[] {
  const kwOf = new Map(classesOf(study).map(({ id, fleet }) => [id, fleet.chargerKw]));
  const coming = [
    ...plan.demand.filter(({ vehicles }) => vehicles.some((count) => count > 0)),
    ...plan.transfers.map((transfer) => ({ ...transfer, station: transfer.to })),
  ];
  const byStation = groupBy(
    coming.filter(({ mode }) => mode === 'fixed'),
    ({ station }) => station,
  );
  return study.stations.map(({ id, chargerKw = Infinity }) =>
    Math.min(chargerKw, highest((byStation.get(id) ?? []).map((entry) => kwOf.get(entry.class)!))),
  );
}

/**
 * The model counts a period's mean power, which may be part of a charger. This rounds each station in turn up to whole
 * chargers at full power, with all else as planned, and warns of the worst limit that this clearly breaks.
 */
export function wholeChargerWarnings(solved: Solved): string[] {
  const { case: study, operation } = solved;
  const network = buildGridNetwork(study);
  const limitsOn = groupBy(gridLimits(network), ({ quantity }) => network.feederOf[quantity[0].bus]);
  const [flow, chargerKw, named] = [emptyFlow(network), chargerKwAt(solved), new Set<string>()];
  let worst = { severity: 1, text: '' };
  periodNames(study).forEach((time, period) => {
    const [pMw, qMvar] = (['netMw', 'netMvar'] as const).map((key) =>
      Float64Array.from(operation.buses, (bus) => bus[key][period]),
    );
    study.stations.forEach(({ id, bus: busId }, station) => {
      const inUse = operation.stations[station].fixedKw[period] / chargerKw[station];
      if (!(inUse > TRACE)) return;
      const [whole, bus] = [Math.ceil(inUse - TRACE), network.busIndex.get(busId)!];
      const [planned, feeder] = [pMw[bus], network.feederOf[bus]];
      pMw[bus] += ((whole - inUse) * chargerKw[station]) / 1000;
      const isSolved = solveFeeder(network, feeder, { pMw, qMvar }, flow);
      pMw[bus] = planned;
      const note = (severity: number, effect: () => string): void => {
        if (severity > 1) named.add(id);
        if (severity <= worst.severity) return;
        const chargers = whole === 1 ? 'one whole charger' : `${whole} whole chargers`;
        const text = `At ${time} station ${id} uses ${Number(inUse.toPrecision(3))} chargers of ${rounded(chargerKw[station])} kW on average. With ${chargers} at full power, ${effect()}.`;
        worst = { severity, text };
      };
      if (!isSolved) return note(Infinity, () => 'the voltage collapses');
      for (const limit of limitsOn.get(feeder)!) {
        const { kind, element, limit: name, bound } = limit.named;
        const shown = (value: number): string => withUnit(Number(value.toPrecision(3)), name);
        note(
          excessOver(limit, flow) / CLEAR[kind === 'voltage' ? kind : 'other'],
          () =>
            `${ELEMENT_WORDING[kind].toLowerCase()} ${element} is at ${shown(readingOf(limit, flow))}, past its ${LIMIT_WORDING[name].limit} of ${withUnit(bound, name)}`,
        );
      }
    });
  });
  if (named.size === 0) return [];
  const others = named.size > 1 ? ` Whole chargers break a limit at ${named.size} stations.` : '';
  return [
    `The capacity counts parts of chargers. ${worst.text}${others} It holds only if the chargers can be throttled: otherwise lower their power.`,
  ];
}
