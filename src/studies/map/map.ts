import { quote } from '../../case/spelling.js';
import type { Case } from '../../case/types.js';
import { InputError } from '../../errors.js';
import { groupBy } from '../../lists.js';
import { hostingMapRows } from '../../view/hosting-map/rows.js';
import type { HostingMap } from '../../view/hosting-map/types.js';
import { commonOf, layoutOf, summaryOf, type CapacityStudyOptions, type Common } from '../runner/common.js';
import { runStudy, type Job, type Runner } from '../runner/runner.js';
import { partFinder, withIdleEquipment } from './cases.js';
import { unitLoadMw } from './tasks.js';

/** What `hostingMap` takes. The settings of `solve` apply to the case. */
export interface HostingMapOptions extends Omit<CapacityStudyOptions, 'constraints'> {
  /** False gives only the kW. The EVs take a solve for each bus, unless the grid and the fleet have nothing to operate. */
  readonly evs?: boolean;
}

/** A job is worth sending to a worker and saving, but ends within seconds. */
const BUSES_IN_A_JOB = { byPowerFlow: 250, bySolving: 4 };

/**
 * The hosting capacity of each bus, in kW and in EVs, with what limits it. Each bus is taken alone, so the figures do not add up.
 * @throws InputError for bad options.
 */
export async function hostingMap(study: Case, options: HostingMapOptions = {}): Promise<HostingMap> {
  const { evs = true, ...rest } = options;
  if (typeof evs !== 'boolean') throw new InputError(`The option evs is true or false, not ${quote(evs)}.`);
  const common = commonOf('A map', study, rest);
  if (common.solving.constraints)
    throw new InputError('A map moves the whole fleet to each bus in turn, so it cannot take constraints of your own.');
  const run = async (runner: Runner): Promise<HostingMap> => {
    const answers = await runner.answerAll(jobsOf(common, evs), { counted: 'groups of buses' });
    const found = new Map(answers.flatMap((own = []) => own.map((each) => [each.bus, each])));
    return { ...common.about, buses: common.study.buses.flatMap(({ id }) => found.get(id) ?? []), case: common.study };
  };
  return runStudy({ layout: layoutOf('map', common), run, summary: summaryOf(hostingMapRows) }, common.running);
}

function jobsOf({ study, solving }: Common, withEvs: boolean): Job<'busCapacities'>[] {
  const [idlePartOf, partOf] = [partFinder(withIdleEquipment(study)), partFinder(study)];
  const ids = study.buses.map(({ id }) => id);
  return [...groupBy(ids, idlePartOf)].flatMap(([kw, own]) => {
    const evs = withEvs ? partOf(own[0]) : undefined;
    const isQuick = unitLoadMw('kw', kw) && (!evs || unitLoadMw('evs', evs));
    const size = BUSES_IN_A_JOB[isQuick ? 'byPowerFlow' : 'bySolving'];
    return Array.from({ length: Math.ceil(own.length / size) }, (_, k): Job<'busCapacities'> => {
      const buses = own.slice(k * size, (k + 1) * size);
      const name = buses.length > 1 ? `buses ${buses[0]} to ${buses.at(-1)}` : `bus ${buses[0]}`;
      return {
        task: 'busCapacities',
        question: { buses, parts: { kw, evs }, options: solving },
        name,
        entry: { part: 'solves', key: JSON.stringify([buses, withEvs]), settings: name },
      };
    });
  });
}
