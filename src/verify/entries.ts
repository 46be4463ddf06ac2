import { periodNames } from '../case/cycle.js';
import type { Case } from '../case/types.js';
import type { Constraint, Plan, Violation } from '../result/types.js';
import { keyOf } from './demand.js';
import type { Findings } from './findings.js';

/** Every entry of a plan must be one that the replay reads: none twice, and none for something that the case lacks. */
export function checkEntries(study: Case, plan: Plan, constraints: readonly Constraint[], findings: Findings): void {
  const check = <T>(
    kind: Violation['kind'],
    entries: readonly T[],
    nameOf: (entry: T) => readonly unknown[],
    exists: (entry: T) => boolean,
  ): void => {
    const seen = new Set<string>();
    for (const entry of entries) {
      const [name, key] = [nameOf(entry), keyOf(...nameOf(entry))];
      const cause = !exists(entry) ? 'the case has no use for this entry' : seen.has(key) && 'the plan states it twice';
      if (cause) findings.add({ kind, element: name.filter((part) => part !== undefined).join(', ') }, 1, cause);
      seen.add(key);
    }
  };
  const among = (rows: readonly { readonly id: string }[]): Set<string> => new Set(rows.map(({ id }) => id));
  const [stations, sops, generators] = [study.stations, study.sops, study.generators].map(among);
  const origins = new Set(study.evTrips.map(({ origin }) => origin));
  const classes = new Set(study.vehicles?.map(({ id }): string | undefined => id) ?? [undefined]);
  const isPooled = study.fleet.balance === 'pooled';
  check(
    'schedule',
    plan.schedules,
    (s) => [s.origin, s.station, s.class, s.mode, periodNames(study)[s.arrivalPeriod]],
    (s) =>
      !isPooled &&
      classes.has(s.class) &&
      origins.has(s.origin) &&
      stations.has(s.station) &&
      s.arrivalPeriod in study.profiles.times,
  );
  check(
    'schedule',
    plan.pools,
    (pool) => [pool.station, pool.class, `${pool.mode} pool`],
    ({ station, class: name }) => isPooled && classes.has(name) && stations.has(station),
  );
  check(
    'price',
    plan.prices,
    ({ station }) => [station],
    ({ station }) => stations.has(station),
  );
  const declared = new Set(constraints.flatMap(({ role, name }) => (role === 'variable' ? name : [])));
  check(
    'constraint',
    plan.variables ?? [],
    ({ name }) => [name],
    ({ name }) => declared.has(name),
  );
  for (const [kind, entries, ids] of [
    ['sop', plan.sops, sops],
    ['generator', plan.generators, generators],
    ['battery', plan.storage ?? [], among(study.storage ?? [])],
  ] as const) {
    check<{ id: string }>(
      kind,
      entries,
      ({ id }) => [id],
      ({ id }) => ids.has(id),
    );
  }
}
