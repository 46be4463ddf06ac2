import { KILOVOLTS, NUMBER, PER_UNIT } from '../../case/fields.js';
import { ifFinite, unlessZero } from '../grid-file.js';
import type { Report } from '../../case/report.js';
import type { Bus } from '../../case/types.js';
import type { Element, Frames } from './frames.js';
import { positionFinder, type Position } from './positions.js';

const COLUMN_NAMES = { baseKv: 'vn_kv', vMinPu: 'min_vm_pu', vMaxPu: 'max_vm_pu' };

/** A bus in service, with the sums of what is connected to it. */
export class Busbar {
  readonly id: string;
  readonly kv: number;
  pMw = 0;
  qMvar = 0;
  shuntMw = 0;
  shuntLossMw = 0;
  shuntMvar = 0;
  /** Whether a load, a source or a shunt is connected to it. */
  hasDevice = false;

  constructor(
    readonly element: Element,
    private readonly position?: Position,
  ) {
    this.id = String(element.index);
    this.kv = element.number('vn_kv', KILOVOLTS);
  }

  toBus(isSubstation: boolean): Bus {
    const [low, high] = ['min_vm_pu', 'max_vm_pu'].map((column) => this.element.number(column, PER_UNIT, NaN));

    return {
      id: this.id,
      pMw: this.pMw,
      qMvar: this.qMvar,
      profile: 'load',
      baseKv: this.kv,
      // Equal limits at a slack bus only restate its set-point, and would forbid overriding it.
      ...(!(isSubstation && low === high) && { ...ifFinite('vMinPu', low), ...ifFinite('vMaxPu', high) }),
      ...unlessZero('shuntMw', this.shuntMw + this.shuntLossMw),
      ...unlessZero('shuntLossMw', this.shuntLossMw),
      ...unlessZero('shuntMvar', this.shuntMvar),
      ...this.position,
    };
  }
}

export class Busbars {
  /** A bus that is out of service has no busbar. */
  private readonly byIndex = new Map<number, Busbar | undefined>();

  constructor(frames: Frames, report: Report) {
    const positionOf = positionFinder(frames, report);
    for (const bus of frames.rows('bus', COLUMN_NAMES)) {
      if (this.byIndex.has(bus.index)) bus.error('vn_kv', `duplicate bus ${bus.index}: each needs an index of its own`);

      this.byIndex.set(bus.index, bus.inService ? new Busbar(bus, positionOf(bus)) : undefined);
    }
  }

  get live(): Busbar[] {
    return [...this.byIndex.values()].filter((busbar) => busbar !== undefined);
  }

  /** The bus that a cell names, unless it is out of service. */
  at(element: Element, column: string): Busbar | undefined {
    const index = element.number(column, NUMBER);
    if (!this.byIndex.has(index) && !Number.isNaN(index))
      element.error(column, `unknown bus ${index}: it is not in the table of buses`);
    return this.byIndex.get(index);
  }
}
