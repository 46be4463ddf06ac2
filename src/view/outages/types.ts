import type { CapacityOutcome, StudyOfCase } from '../study-types.js';

export const OUTAGE_KINDS = ['line', 'substation', 'sop', 'road'] as const;
export type OutageKind = (typeof OUTAGE_KINDS)[number];

/** One element that is out for the whole day. */
export interface OutageEvent {
  readonly kind: OutageKind;
  /** Its id, or a substation's bus. A road closes in both directions, and has the id of its first link. */
  readonly element: string;
}

/** A tie that is closed, or an SOP that feeds the island. */
export interface Restoration {
  readonly kind: 'tie' | 'sop';
  readonly element: string;
}

/** What an outage cuts off before anything is restored. */
export interface CutOff {
  /** How many. */
  readonly buses: number;
  /** Of their loads together. */
  readonly peakMw: number;
  readonly stations: readonly string[];
  /** Each by its two nodes. */
  readonly trips: readonly string[];
}

/** One outage of an `OutageStudy`, after its best restoration. */
export interface Outage extends OutageEvent, Omit<CapacityOutcome, 'status'> {
  /** `cut-off` if there is no way to restore it. It then has no capacity, nor does one that is `invalid` or has `failed`. */
  readonly status: CapacityOutcome['status'] | 'cut-off';
  /** Such as `tie 2-4` or `SOP 3-6`. Null if nothing is switched. */
  readonly restoredBy: string | null;
  readonly cutOff?: CutOff;
  /** All that were tried. */
  readonly restorations: readonly (Restoration & Pick<CapacityOutcome, 'capacity' | 'status' | 'reason'>)[];
}

/** What `outages` returns: plain, JSON-safe data. */
export interface OutageStudy extends StudyOfCase, Pick<CapacityOutcome, 'binding'> {
  readonly of: readonly ('lines' | 'substations' | 'sops' | 'roads')[];
  /** Of the intact case. */
  readonly capacity: number;
  /** The least over the intact case and all outages that have a capacity. Null for a shard. */
  readonly firmCapacity: number | null;
  /** How many outages have none. Always quote it with the firm capacity. */
  readonly withoutCapacity: number;
  /** In the order of the case's tables. A shard has only its own. */
  readonly outages: readonly Outage[];
}
