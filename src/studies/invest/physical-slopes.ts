import type { Case, Line } from '../../case/types.js';
import { emptyFlow, solveFeeder } from '../../grid/branch-flow.js';
import { buildGridNetwork } from '../../grid/network.js';
import { highest, total } from '../../lists.js';
import { excessOver, gridLimits } from '../../model/grid-limits.js';
import { isOnRoads } from '../../result/describe.js';
import type { Binding, Operation, Result } from '../../result/types.js';
import { replay } from '../../verify/replay.js';
import type { Site } from './candidates.js';

/*
 * A line or a road is no variable of a solve, so it has no dual value. Its slope follows from the limits that bind:
 * each one's dual value, times the room that it gains when the element grows a little and the plan stays as it is.
 */

const GROWTH = 0.002;

/** The room that a limit has in a period, in its own unit. */
type RoomIn = (limit: Binding, period: number) => number;

const worthOf = (limits: readonly Binding[], roomIn: RoomIn): number =>
  total(
    limits.flatMap((limit) => limit.periods.map((t) => (limit.shadowPrice * roomIn(limit, t)) / limit.periods.length)),
  );

function gridRoom(study: Case, { buses }: Operation): RoomIn {
  const network = buildGridNetwork(study);
  const [limits, flow] = [gridLimits(network), emptyFlow(network)];
  return ({ kind, element, limit }, t) => {
    const own = limits.filter(({ named }) => named.kind === kind && named.element === element && named.limit === limit);
    if (own.length === 0) return 0;
    const loads = {
      pMw: Float64Array.from(buses, ({ netMw }) => netMw[t]),
      qMvar: Float64Array.from(buses, ({ netMvar }) => netMvar[t]),
    };
    solveFeeder(network, network.feederOf[own[0].quantity[0].bus], loads, flow);
    return -highest(own.map((each) => (excessOver(each, flow) * each.scale) / each.perUnit));
  };
}

/** As with that part of a circuit beside it. */
function thicker(line: Line): Line {
  const keys = ['maxAmps', 'fromSwitchAmps', 'toSwitchAmps', 'chargingSiemens', 'conductanceSiemens'] as const;
  const grown = keys.map((key) => [key, line[key] && line[key] * (1 + GROWTH)]);
  return { ...line, ...Object.fromEntries(grown), rOhm: line.rOhm / (1 + GROWTH), xOhm: line.xOhm / (1 + GROWTH) };
}

function lineSlope({ at, to }: Site, { case: study, binding, operation }: Result): number {
  const own = study.lines.filter((line) => [at, to].every((bus) => bus === line.from || bus === line.to));
  const grown = { ...study, lines: study.lines.map((line) => (own.includes(line) ? thicker(line) : line)) };
  const [before, after] = [study, grown].map((each) => worthOf(binding, gridRoom(each, operation)));
  return (after - before) / (GROWTH * own.length);
}

const roadRoom =
  ({ ttis }: Operation): RoomIn =>
  ({ kind, element, limit }, t) => {
    const index = limit.startsWith('tti') && ttis?.find((each) => each.kind === kind && each.element === element);
    return index ? index.limit[t] - index.tti[t] : 0;
  };

/** The replay finds the new equilibrium, so a road that draws traffic off a full one gains, and one that draws more to it loses. */
function roadSlope({ elements }: Site, { case: study, binding, operation, plan }: Result): number {
  const limits = binding.filter(isOnRoads);
  if (limits.length === 0) return 0;
  const added = GROWTH * study.links.find(({ id }) => id === elements[0])!.capacityPerHour;
  const links = study.links.map((link) =>
    elements.includes(link.id) ? { ...link, capacityPerHour: link.capacityPerHour + added } : link,
  );
  const after = replay({ ...study, links }, plan).operation;
  return (worthOf(limits, roadRoom(after)) - worthOf(limits, roadRoom(operation))) / added;
}

export const physicalSlope = (site: Site, result: Result): number =>
  (site.kind === 'line' ? lineSlope : roadSlope)(site, result);
