import { InfeasibleError } from '../../errors.js';
import { linear } from '../../lp/algebra.js';
import { addCharging } from '../../model/charging.js';
import { addDemand } from '../../model/demand.js';
import { addDevices } from '../../model/devices.js';
import { addGrid } from '../../model/grid.js';
import { sectionStep } from '../../model/model.js';
import { addSops } from '../../model/sops.js';
import { addTraffic } from '../../model/traffic.js';
import type { NestedIteration } from '../../result/types.js';
import type { Prepared } from '../prepare.js';
import { TimeLimitError, type CapacityModel, type Point } from './capacity-model.js';
import { addCurrentCuts, boxesAreTight, tightenBoxes } from './layers.js';
import type { NestedSettings } from './options.js';
import { emptyModel, solveRelaxation } from './relaxation.js';

type Layer = NestedIteration['layer'];

/** The whole model of the paper, with the user's constraints. Its steps are only listed, since the first iteration builds it anew. */
export function paperModel(prepared: Prepared, { lossPenalty }: NestedSettings): CapacityModel {
  const model = emptyModel(prepared);
  const { times, periodHours } = model.system;
  const addLossPenalty = (each: CapacityModel): void => {
    for (const time of times)
      each.sum('penalty', [], linear`${lossPenalty * periodHours} * ${each.sum('lineLossMw', [time])}`);
  };
  const steps = [addDemand, addTraffic, addCharging, addGrid, addSops, addDevices, addLossPenalty];
  model.steps.push(...steps.map((step) => sectionStep<CapacityModel>(step)));
  return model;
}

/** The nested tightening relaxation algorithm (§5.2) is SBT inside and ITLC outside. Gives the layer whose turn it is. */
export function nextLayer(point: Point | undefined, settings: NestedSettings): Layer | undefined {
  if (!point) return 'relaxation';
  const { history, layer } = point.model.approximation;
  const layers = [...history.map((each) => each.layer), layer];
  if (layers.length >= settings.maxIterations) return undefined;
  const wantsCuts = settings.itlc && point.gaps.cone >= settings.coneTolerance;
  const mustYield =
    wantsCuts && layers.length - 1 - layers.findLastIndex((each) => each !== 'sbt') >= settings.maxInnerIterations;
  if (settings.sbt && !boxesAreTight(point, settings) && !mustYield) return 'sbt';
  return wantsCuts ? 'itlc' : undefined;
}

/** One iteration. Undefined if time has run out, or if the boxes have shut out every solution. */
export async function iterate(
  model: CapacityModel,
  last: Point | undefined,
  settings: NestedSettings,
): Promise<Point | undefined> {
  const { run } = model.prepared;
  const layer = nextLayer(last, settings)!;
  run.begin(layer);
  if (last && run.secondsLeft <= 0) return undefined;
  try {
    if (!last) return await solveRelaxation(model, settings);
    return await (layer === 'sbt' ? tightenBoxes : addCurrentCuts)(last, settings).solve();
  } catch (error) {
    if ((last && error instanceof InfeasibleError) || error instanceof TimeLimitError) return undefined;
    throw error;
  }
}
