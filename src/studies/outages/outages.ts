import { hasRoads } from '../../case/no-roads.js';
import { quote, suggestion } from '../../case/spelling.js';
import type { Case } from '../../case/types.js';
import { InputError } from '../../errors.js';
import { lowest } from '../../lists.js';
import { outageRows } from '../../view/outages/rows.js';
import {
  OUTAGE_KINDS,
  type Outage,
  type OutageEvent,
  type OutageStudy,
  type Restoration,
} from '../../view/outages/types.js';
import { nameOf } from '../../view/outages/words.js';
import type { CapacityOutcome } from '../../view/study-types.js';
import {
  baseOutcome,
  commonOf,
  layoutOf,
  summaryOf,
  type CapacityStudyOptions,
  type Common,
} from '../runner/common.js';
import { inShard } from '../runner/options.js';
import { failedOutcome } from '../runner/outcome.js';
import { runStudy, type Job, type Runner } from '../runner/runner.js';
import { damageOf, eventsOf, type Damage } from './events.js';

/** What `outages` takes. The settings of `solve` apply to every outage. */
export interface OutageOptions extends CapacityStudyOptions {
  /** What is taken out. Default: all but the roads. */
  readonly of?: OutageStudy['of'];
}

/**
 * The hosting capacity with each element out for the whole day, after the best restoration by one tie or one SOP, and the
 * firm capacity. Each figure is that of a verified plan.
 * @throws InputError for bad options, or InfeasibleError if the intact case breaks a limit with no EVs.
 */
export async function outages(study: Case, options: OutageOptions = {}): Promise<OutageStudy> {
  const { of = ['lines', 'substations', 'sops'], ...rest } = options;
  const common = commonOf('A study of outages', study, rest);
  const all = eventsIn(common.study, of);
  const named = common.solving.constraints?.find(({ terms, rates }) =>
    [rates?.kind, ...terms.map(({ variable }) => variable)].some((name) =>
      /^(line(?!Loss)|sop|substation)/.test(name ?? ''),
    ),
  );
  if (named)
    throw new InputError(
      `Outages take lines, SOPs and substations away, so the constraint ${quote(named.name)} cannot name one.`,
    );
  const run = async (runner: Runner): Promise<OutageStudy> => {
    const { capacity, binding } = await baseOutcome(runner, common);
    // A shard takes whole outages, so that what it prints makes sense.
    const found = await solveEach(runner, common, inShard(all, common.running.shard));
    const capacities = found.flatMap((outage) => outage.capacity ?? []);
    return {
      ...common.about,
      of: [...new Set(of)],
      capacity,
      binding,
      firmCapacity: found.length < all.length ? null : lowest([capacity, ...capacities]),
      withoutCapacity: found.length - capacities.length,
      outages: found,
    };
  };
  return runStudy({ layout: layoutOf('outages', common), run, summary: summaryOf(outageRows) }, common.running);
}

export function eventsIn(study: Case, of: OutageStudy['of']): OutageEvent[] {
  const known = OUTAGE_KINDS.map((kind) => `${kind}s`);
  if (!Array.isArray(of) || of.length === 0)
    throw new InputError(`Say what to take out: a list of ${known.join(', ')}.`);
  for (const name of of)
    if (!known.includes(name))
      throw new InputError(`There are no outages of ${quote(name)}${suggestion(String(name), known)}`);
  if (of.includes('roads') && !hasRoads(study)) throw new InputError('This case has no roads to close.');
  const events = OUTAGE_KINDS.flatMap((kind) => (of.includes(`${kind}s`) ? eventsOf(study, kind) : []));
  if (events.length === 0) throw new InputError(`This case has no ${of.join(' or ')} to take out.`);
  return events;
}

async function solveEach(
  runner: Runner,
  { study, solving }: Common,
  events: readonly OutageEvent[],
): Promise<Outage[]> {
  const jobOf = (event: OutageEvent, way: Restoration | null): Job<'outageOutcome'> => {
    const name = `${nameOf(event)} out${way ? `, with ${nameOf(way)}` : ''}`;
    const entry = { part: 'solves', key: JSON.stringify([event, way]), settings: name };
    return {
      task: 'outageOutcome',
      question: { study, event, way, options: solving },
      name,
      entry,
      onFailure: failedOutcome,
    };
  };
  const damages = events.map((event) => damageOf(study, event));
  const jobs = events.flatMap((event, k) => damages[k].ways.map((way) => jobOf(event, way)));
  const answers = (await runner.answerAll(jobs, { shard: undefined })).values();
  return events.map((event, k) =>
    bestOf(
      event,
      damages[k],
      damages[k].ways.map(() => answers.next().value!),
    ),
  );
}

function bestOf(event: OutageEvent, { cutOff, ways }: Damage, outcomes: readonly CapacityOutcome[]): Outage {
  // A restoration that was not evaluated may be feasible, so it beats those that are not. Of these, the least margin is named.
  const merit = ({ capacity, broken }: CapacityOutcome): number =>
    broken ? -2 - (broken.margin ?? Infinity) : (capacity ?? -1);
  const best = outcomes.reduce((first, each, k) => (merit(each) > merit(outcomes[first]) ? k : first), 0);
  const outcome = outcomes[best] ?? { capacity: null, status: 'cut-off', binding: [] };
  return {
    ...event,
    ...outcome,
    restoredBy: ways[best] && outcome.capacity !== null ? nameOf(ways[best]) : null,
    ...(cutOff && { cutOff }),
    restorations: ways.flatMap((way, k) => {
      const { capacity, status, reason } = outcomes[k];
      return way ? { ...way, capacity, status, ...(reason && { reason }) } : [];
    }),
  };
}
