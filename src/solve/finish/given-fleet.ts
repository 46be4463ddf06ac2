import { InfeasibleError } from '../../errors.js';
import { groupBy } from '../../lists.js';
import { ELEMENT_WORDING } from '../../result/describe.js';
import type { Plan, Violation } from '../../result/types.js';
import { decompose } from '../master/decomposition.js';
import { driverPlan, levelsOf, patternOf, preferredPattern } from '../pattern.js';
import type { Prepared } from '../prepare.js';
import { replayOf, type Problem } from '../problem.js';
import { loadRoads } from '../road-fit.js';
import { unlessStalled, type Outcome } from '../run.js';
import type { Candidate } from './exact-plan.js';
import { verifiedPlan } from './policy.js';

const LIMITS_NAMED = 8;

type Drivers = Pick<Candidate, 'vehicles' | 'levels'> & Pick<Candidate['behaviour'], 'pattern'>;

const placeOf = ({ kind, element, period }: Pick<Violation, 'kind' | 'element' | 'period'>): string =>
  `${kind} ${element} ${period}`;

/** Operates `evs` EVs, starting from the drivers' choices and the prices of the plan that hosts most. No plan hosts over `bound`. */
export async function operate(
  { problem, run, options }: Prepared,
  { plan: most, limits }: Outcome,
  { evs, bound }: { evs: number; bound: number },
): Promise<Pick<Outcome, 'plan' | 'replayed'>> {
  const { system } = problem;
  const levels = levelsOf(system, most) ?? system.times.map(() => system.priceRules.choose([]));
  const pattern = patternOf(system, most) ?? preferredPattern(system);
  if (evs <= most.vehicles) {
    const found = await decompose(problem, run, (parts) => {
      const behaviour = { ...parts.preferred, pattern };
      parts.fleet.allow(levels.map((each) => system.priceRules.bought(each)));
      parts.fleet.restart(behaviour);
      parts.sops.adopt(most.sops);
      return verifiedPlan(parts, { vehicles: evs, behaviour, levels, sops: most.sops }, options.leastCost ?? true);
    });
    if (found.plan.vehicles === evs) return found;
  }
  run.report(`finding what ${evs} EVs would break`);
  const broken = await unlessStalled(async () => brokenBy(problem, most, { vehicles: evs, pattern, levels }), run);
  // Other charging might mend a limit that does not bind, so those that do come first.
  const binding = new Set(limits.map(placeOf));
  const isMendable = (violation: Violation): number => Number(!binding.has(placeOf(violation)));
  throw doNotFit(
    evs,
    most.vehicles,
    bound,
    (broken ?? []).sort((a, b) => isMendable(a) - isMendable(b)),
  );
}

/** The limits that break if these drivers charge as those of `most` do, with its set-points. The worst comes first. */
function brokenBy(problem: Problem, most: Plan, drivers: Drivers): Violation[] {
  const { flows } = loadRoads(problem.system, drivers.pattern, drivers.vehicles, 1e-10);
  const grown = (value: number): number => (value * drivers.vehicles) / (most.vehicles || 1);
  const pools = most.pools.map(({ startKwh, chargeKw, dischargeKw, ...pool }) => {
    return { ...pool, startKwh: grown(startKwh), chargeKw: chargeKw.map(grown), dischargeKw: dischargeKw.map(grown) };
  });
  const { violations } = replayOf(problem, { ...most, ...driverPlan(problem.system, drivers, flows), pools });
  return violations.filter(({ kind }) => kind in ELEMENT_WORDING || kind === 'power-flow');
}

function doNotFit(evs: number, capacity: number, bound: number, broken: readonly Violation[]): InfeasibleError {
  const verdict =
    evs > bound
      ? `${evs} EVs do not fit: the capacity is ${capacity}.`
      : evs > capacity
        ? `No plan was found for ${evs} EVs: the capacity is ${capacity}, though more is not proven impossible.`
        : `No plan was found for ${evs} EVs, though the capacity is ${capacity}: fewer vehicles can take other roads.`;
  const byLimit = [...groupBy(broken, ({ kind, element }) => `${kind} ${element}`).values()];
  const lines = byLimit.slice(0, LIMITS_NAMED).map(([{ message, excess, kind }, ...others]) => {
    const by = kind === 'power-flow' ? '' : ` by ${Number((100 * excess).toPrecision(2))}%`;
    const also = others.length > 0 ? `, and in ${others.length} more ${others.length > 1 ? 'periods' : 'period'}` : '';
    return `  ${message}${by}${also}`;
  });
  const more = byLimit.length > LIMITS_NAMED ? [`  and ${byLimit.length - LIMITS_NAMED} more limits`] : [];
  const heading =
    lines.length > 0 ? ['If they drove and charged as in the plan for the capacity, they would break:'] : [];
  const [{ kind, element, period } = { kind: 'demand', element: 'all trips', period: undefined }] = broken;
  return new InfeasibleError([verdict, ...heading, ...lines, ...more].join('\n'), {
    kind,
    element,
    period,
    capacity,
    broken,
  });
}
