import { classesOf } from '../../case/classes.js';
import { periodAfter } from '../../case/cycle.js';
import { hasRoads } from '../../case/no-roads.js';
import { leastCosts } from '../../case/road-graph.js';
import type { Case } from '../../case/types.js';
import { InfeasibleError } from '../../errors.js';
import { chargingSchedule, needKwh } from '../../fleet/charging.js';
import { originalDemand } from '../../fleet/demand.js';
import { linear } from '../../lp/algebra.js';
import type { NestedModel } from '../../model/own-model.js';
import type { Binding, Result, Series } from '../../result/types.js';
import type { SolveOptions } from '../../solve/options.js';
import type { RunOptions } from '../../solve/run.js';
import { solve } from '../../solve/solve.js';
import type { BusCapacity, MapFigure } from '../../view/hosting-map/types.js';
import { describeFailure } from '../runner/outcome.js';
import { withOneStation } from './cases.js';
import { ENDLESS_MW, Headroom, type Room } from './headroom.js';

/** Some buses of one feeder, and for each figure the part of the case that decides it. */
export interface BusQuestion {
  readonly buses: readonly string[];
  readonly parts: { readonly kw: Case; readonly evs?: Case };
  readonly options: SolveOptions;
}

interface Answer {
  readonly value: number | null;
  readonly limit?: Binding;
  readonly reason?: string;
}

function roundedDown(figure: MapFigure, { amount, limit }: Room): Answer {
  if (amount >= 999 * ENDLESS_MW) return { value: null };
  const parts = figure === 'kw' ? 100 : 1;
  return { value: Math.floor(amount * parts * (1 + 1e-9)) / parts, limit };
}

/** What one EV of the day draws in each period, if nobody has a choice. */
function rigidDrawMw(study: Case): Series | undefined {
  const [demand, classes, { periodMinutes }] = [originalDemand(study, 1), classesOf(study), study];
  if (study.fleet.demandFlexibility !== 0 || demand.some(({ mode }) => mode !== 'fixed')) return undefined;
  const drawMw = study.profiles.times.map(() => 0);
  const kmFrom = leastCosts(study, 'km');
  for (const { origin, station, vehicles, class: id } of demand) {
    const { fleet } = classes.find((each) => each.id === id)!;
    const km = hasRoads(study) ? kmFrom(origin)(study.stations.find((each) => each.id === station)!.node) : 0;
    const { chargeKw } = chargingSchedule(fleet, { mode: 'fixed', needKwh: needKwh(fleet, km), periodMinutes });
    for (const [arrival, count] of vehicles.entries())
      for (const [later, kw] of chargeKw.entries())
        drawMw[periodAfter(drawMw.length, arrival, later)] += (count * kw) / 1000;
  }
  return drawMw;
}

/** The load of one unit of the figure, if nothing is left to choose but its amount. Power flows then give the figure. */
export function unitLoadMw(figure: MapFigure, part: Case): Series | undefined {
  const hasRange = part.generators.some(({ qMinMvar = 0, qMaxMvar = 0 }) => qMinMvar < qMaxMvar);
  if (part.sops.length > 0 || part.storage?.length || hasRange) return undefined;
  return figure === 'kw' ? part.profiles.times.map(() => 1e-3) : rigidDrawMw(part);
}

function solveFor(figure: MapFigure, part: Case, bus: string, options: SolveOptions): Promise<Result> {
  if (figure === 'evs') return solve(withOneStation(part, bus), options);
  const constraints = (model: NestedModel): void => {
    const kw = model.variable('addedKw', [], { max: 1000 * ENDLESS_MW, scale: 1000 });
    for (const time of model.times) model.sum('busMw', [bus, time], linear`${kw} / 1000`);
    model.maximise(kw);
  };
  return solve(withOneStation(part, bus, 0), { ...options, constraints });
}

async function answersOf(
  figure: MapFigure,
  { buses, parts, options }: BusQuestion,
  run: RunOptions,
): Promise<Answer[]> {
  const part = parts[figure]!;
  const unitMw = unitLoadMw(figure, part);
  const headroom = unitMw && new Headroom(part);
  const answerAt = async (bus: string): Promise<Answer> => {
    if (part.substations.some((each) => each.bus === bus && each.pMaxMw === undefined)) return { value: null };
    const room = headroom?.roomAt(bus, unitMw!);
    if (room) return roundedDown(figure, room);
    run.onProgress?.({ stage: 'map', message: `solving bus ${bus}` });
    const { objective, capacity, binding, status } = await solveFor(figure, part, bus, {
      ...options,
      signal: run.signal,
    });
    const answer = roundedDown(figure, { amount: objective?.value ?? capacity, limit: binding[0] });
    return status === 'converged' ? answer : { ...answer, reason: 'The search stopped early, so more may fit' };
  };
  const answers: Answer[] = [];
  for (const bus of buses) {
    try {
      answers.push(await answerAt(bus));
    } catch (error) {
      run.signal?.throwIfAborted();
      // A limit that is broken with nothing added is broken for every bus.
      if (error instanceof InfeasibleError) return buses.map(() => ({ value: 0, reason: error.message }));
      answers.push({ value: null, reason: describeFailure(error) });
    }
  }
  return answers;
}

export async function busCapacities(question: BusQuestion, run: RunOptions): Promise<BusCapacity[]> {
  const kw = await answersOf('kw', question, run);
  const evs = question.parts.evs && (await answersOf('evs', question, run));
  const fields = (figure: MapFigure, { value, limit, reason }: Answer): object => ({
    [figure]: value,
    [`${figure}Limit`]: limit ?? null,
    ...(reason && { [`${figure}Reason`]: reason }),
  });
  return question.buses.map(
    (bus, k) => ({ bus, ...fields('kw', kw[k]), ...(evs && fields('evs', evs[k])) }) as BusCapacity,
  );
}
