import type { Case } from '../../case/types.js';
import type { Binding } from '../../result/types.js';
import type { StudyOfCase } from '../study-types.js';

export type MapFigure = 'kw' | 'evs';

/** One bus of a `HostingMap`. A figure is null if nothing limits it, or if its solve failed, which its reason then says. */
export interface BusCapacity {
  readonly bus: string;
  /** The largest constant load that the bus can add all day, with no EVs, and with SOPs and batteries idle. */
  readonly kw: number | null;
  readonly kwLimit: Binding | null;
  /** Why the figure is no ordinary one, such as a limit that is broken before anything is added. */
  readonly kwReason?: string;
  /** The capacity if the whole fleet charges at this bus, with all equipment at its best. Absent if it was not asked for. */
  readonly evs?: number | null;
  readonly evsLimit?: Binding | null;
  readonly evsReason?: string;
}

/** What `hostingMap` returns: plain, JSON-safe data. */
export interface HostingMap extends StudyOfCase {
  /** In the order of the case's table. A shard has only its own. */
  readonly buses: readonly BusCapacity[];
  /** With the settings applied. */
  readonly case: Case;
}
