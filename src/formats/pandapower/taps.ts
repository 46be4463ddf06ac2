import { NUMBER, POSITIVE } from '../../case/fields.js';
import type { Place, Report } from '../../case/report.js';
import type { Element, Frames } from './frames.js';

const CHANGERS = ['tap', 'tap2'];
const TYPES = ['Ratio', 'Symmetrical', 'Ideal'];
const TAP_TABLE = 'trafo_characteristic_table';

/** A transformer at its saved tap positions. */
export interface Taps {
  /** On the rated voltage of each winding. */
  readonly factor: Readonly<Record<'hv' | 'lv', number>>;
  readonly shiftDeg: number;
  /** The row that has its `vk_percent` and `vkr_percent` there. */
  readonly impedance: Element;
}

const valueOf = (trafo: Element, changer: string, name: string): number =>
  trafo.number(`${changer}_${name}`, NUMBER, NaN);
const stepsOf = (trafo: Element, changer: string): number =>
  valueOf(trafo, changer, 'pos') - valueOf(trafo, changer, 'neutral') || 0;

function sideOf(trafo: Element, changer: string): 'hv' | 'lv' | undefined {
  const side = trafo.cell(`${changer}_side`);
  return side === 'hv' || side === 'lv' ? side : undefined;
}

/** Before version 3 a flag told two kinds of changer apart. Since then one without a type does nothing. */
function typeOf(trafo: Element, changer: string): string {
  if (CHANGERS.some((each) => trafo.has(`${each}_changer_type`))) return String(trafo.cell(`${changer}_changer_type`));
  return trafo.flag(`${changer}_phase_shifter`, false) ? 'Ideal' : 'Ratio';
}

/** What a changer with even steps does to the rated voltage of its side: a factor, and an angle in degrees. */
function evenChange(trafo: Element, changer: string): [factor: number, degrees: number] {
  const [steps, type] = [stepsOf(trafo, changer), typeOf(trafo, changer)];
  const rise = (steps * valueOf(trafo, changer, 'step_percent')) / 100 || 0;
  const degrees = valueOf(trafo, changer, 'step_degree') || 0;
  if (!TYPES.includes(type)) return [1, 0];
  if (type === 'Ideal') return [1, steps * degrees || (360 / Math.PI) * Math.asin(rise / 2)];
  const [along, across] = [1 + rise * Math.cos((degrees * Math.PI) / 180), rise * Math.sin((degrees * Math.PI) / 180)];
  return [Math.hypot(along, across), (Math.atan2(across, along) * 180) / Math.PI];
}

/** The row of the table that replaces the first changer's even steps, if the transformer asks for one. */
function tableRow(trafo: Element, frames: Frames): Element | undefined {
  if (!trafo.flag('tap_dependency_table', false)) return undefined;
  const [id, step] = ['id_characteristic_table', 'tap_pos'].map((column) => trafo.number(column, NUMBER, NaN));
  return frames.rows(TAP_TABLE).findLast((row) => row.cell('id_characteristic') === id && row.cell('step') === step);
}

export function tapsOf(trafo: Element, frames: Frames): Taps {
  const row = tableRow(trafo, frames);
  const taps = { factor: { hv: 1, lv: 1 }, shiftDeg: 0, impedance: row ?? trafo };
  for (const changer of CHANGERS) {
    const side = sideOf(trafo, changer);
    if (!side) continue;
    const [factor, degrees] =
      row && changer === 'tap'
        ? [row.number('voltage_ratio', POSITIVE), row.number('angle_deg', NUMBER, 0)]
        : evenChange(trafo, changer);
    taps.factor[side] *= factor;
    taps.shiftDeg += side === 'hv' ? degrees : -degrees;
  }
  return taps;
}

/** Warns of each changer that stands off its neutral position to no effect. */
export function reportIdleTaps(trafo: Element, frames: Frames, report: Report): void {
  const at = (column: string): Place => ({ file: trafo.place.file, row: trafo.index, column });
  const row = tableRow(trafo, frames);
  if (!row && trafo.flag('tap_dependency_table', false))
    report.notice(
      at('tap_dependency_table'),
      `this is ignored, because ${TAP_TABLE} has no row for this transformer's id_characteristic_table and tap_pos. Add that row`,
    );
  for (const changer of CHANGERS) {
    const isEven = !(row && changer === 'tap');
    const position = valueOf(trafo, changer, 'pos');
    const hasNoNeutral = Boolean(position) && Number.isNaN(valueOf(trafo, changer, 'neutral'));
    if (stepsOf(trafo, changer) === 0 && !hasNoNeutral) continue;
    const needs = [
      ['side', 'hv or lv', !sideOf(trafo, changer)],
      ['changer_type', 'Ratio, Symmetrical or Ideal', isEven && !TYPES.includes(typeOf(trafo, changer))],
      ['neutral', 'its middle position', isEven && hasNoNeutral],
    ] as const;
    const [name, values] = needs.find(([, , isLacking]) => isLacking) ?? [];
    if (name)
      report.notice(
        at(`${changer}_${name}`),
        `the tap position ${position} is not applied, as in pandapower 3. To apply it, set this to ${values}`,
      );
  }
}
