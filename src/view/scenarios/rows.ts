import { groupBy, total } from '../../lists.js';
import { ELEMENT_WORDING, LIMIT_WORDING } from '../../result/describe.js';
import type { Binding, LimitKind } from '../../result/types.js';
import type { CapacityOutcome } from '../study-types.js';
import { describeLimits } from '../sweep-limits.js';
import { tabulate, type Columns, type Rows } from '../tables/rows.js';
import type { ScenarioOutcome, ScenarioStudy } from './types.js';

export const weightOf = (scenarios: readonly ScenarioOutcome[]): number => total(scenarios.map(({ weight }) => weight));

export const limitName = ({ kind, element, limit }: Binding): string =>
  `${ELEMENT_WORDING[kind]} ${element}, ${LIMIT_WORDING[limit].limit}`;

/** What binds, the most influential first, or what is broken with no EVs. */
export function limitNames({ binding, broken }: CapacityOutcome): string[] {
  if (broken) return [`${ELEMENT_WORDING[broken.kind as LimitKind]} ${broken.element}, past a limit with no EVs`];
  return [...new Set(binding.map(limitName))];
}

export interface LimitShare {
  readonly limit: string;
  readonly count: number;
  /** Of the total weight. */
  readonly share: number;
  /** Likewise, where it is the most influential limit. */
  readonly firstShare: number;
  /** Likewise, in the scenarios that do not host the study's capacity. */
  readonly shortShare: number;
}

/** How often each limit binds, the commonest first. */
export function limitShares(scenarios: readonly ScenarioOutcome[]): LimitShare[] {
  const bound = scenarios.flatMap((scenario) => limitNames(scenario).map((limit, rank) => ({ scenario, limit, rank })));
  const shareOf = (own: typeof bound): number => weightOf(own.map(({ scenario }) => scenario));
  return [...groupBy(bound, ({ limit }) => limit)]
    .map(([limit, own]) => ({
      limit,
      count: own.length,
      share: shareOf(own),
      firstShare: shareOf(own.filter(({ rank }) => rank === 0)),
      shortShare: shareOf(own.filter(({ scenario }) => !scenario.hosts)),
    }))
    .sort((a, b) => b.share - a.share || b.firstShare - a.firstShare);
}

/** The columns that every table of solves ends with. */
export const OUTCOME_COLUMNS: Columns<Omit<CapacityOutcome, 'status'> & { status: string }> = {
  status: 'status',
  binding_kind: ({ binding, broken }) => (broken ?? binding[0])?.kind,
  binding_element: ({ binding, broken }) => (broken ?? binding[0])?.element,
  binding_limit: ({ binding }) => binding[0]?.limit,
  binding_time: ({ binding }) => binding[0]?.times[0],
  limits: ({ binding }) => describeLimits(binding, Infinity) || null,
  reason: 'reason',
};

/** A column for the day of each draw, and for each setting that is drawn. */
export function drawnColumns({ draws, days, scenarios }: ScenarioStudy): Columns<ScenarioOutcome> {
  const drawn = Object.keys(scenarios[0]?.values ?? {});
  return {
    ...(draws && days && { day: 'day' }),
    ...Object.fromEntries(drawn.map((name) => [name, ({ values }: ScenarioOutcome) => values![name]])),
  };
}

export const scenarioRows = (study: ScenarioStudy): Rows =>
  tabulate(study.scenarios, {
    scenario: 'name',
    weight: 'weight',
    ...drawnColumns(study),
    capacity_evs: 'capacity',
    hosts: 'hosts',
    ...OUTCOME_COLUMNS,
  });

export const scenarioLimitRows = ({ scenarios }: ScenarioStudy): Rows =>
  tabulate(limitShares(scenarios), {
    limit: 'limit',
    scenarios: 'count',
    binds_pct: ({ share }) => 100 * share,
    binds_first_pct: ({ firstShare }) => 100 * firstShare,
    binds_and_falls_short_pct: ({ shortShare }) => 100 * shortShare,
  });
