import { AMOUNT, NUMBER, POSITIVE, type Field } from '../../case/fields.js';
import type { Element } from './frames.js';
import type { Taps } from './taps.js';

export type Complex = readonly [real: number, imaginary: number];

const plus = (a: Complex, b: Complex): Complex => [a[0] + b[0], a[1] + b[1]];
const times = (a: Complex, b: Complex): Complex => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
const over = (a: Complex, b: Complex): Complex =>
  times(a, [b[0] / (b[0] ** 2 + b[1] ** 2), -b[1] / (b[0] ** 2 + b[1] ** 2)]);
const ONE: Complex = [1, 0];

/** A π model at the voltage level of its `to` bus, behind an ideal transformer at its `from` end. */
export interface Branch {
  readonly ohms: Complex;
  /** At the `from` end and at the `to` end. */
  readonly siemens: readonly [Complex, Complex];
  readonly maxAmps: number;
  /** Of a transformer, as rated. */
  readonly windingKv?: readonly [number, number];
  readonly tap: number;
  readonly shiftDeg: number;
}

const COUNT: Field = { ...POSITIVE, whole: true };
/** pandapower's converters write 99999 kA for a line without a rating. */
const UNRATED_KA = 9999;
/** pandapower's default for a switch that has an impedance. */
const SWITCH_R_OVER_X = 2;

/** The part of its rating that an element may carry, over all its parallel circuits. */
function ratingFactor(element: Element): number {
  const loading = (element.number('max_loading_percent', AMOUNT, 100) || 100) / 100;
  return loading * element.number('df', POSITIVE, 1) * element.number('parallel', COUNT, 1);
}

export function ampsOf(element: Element, column: string): number {
  const kiloamps = element.number(column, AMOUNT, 0);
  return kiloamps > 0 && kiloamps < UNRATED_KA ? 1000 * kiloamps : Infinity;
}

export function lineBranch(line: Element, hertz: number): Branch {
  const [km, parallel] = [line.number('length_km', AMOUNT), line.number('parallel', COUNT, 1)];
  const siemensPerKm: Complex = [
    line.number('g_us_per_km', AMOUNT, 0) * 1e-6,
    line.number('c_nf_per_km', NUMBER, 0) * 1e-9 * 2 * Math.PI * hertz,
  ];
  const half = times(siemensPerKm, [(km * parallel) / 2, 0]);
  return {
    ohms: times([line.number('r_ohm_per_km', AMOUNT), line.number('x_ohm_per_km', NUMBER)], [km / parallel, 0]),
    siemens: [half, half],
    maxAmps: ampsOf(line, 'max_i_ka') * ratingFactor(line),
    tap: 1,
    shiftDeg: 0,
  };
}

export function switchBranch(element: Element): Branch {
  const xOhm = element.number('z_ohm', AMOUNT, 0) / Math.hypot(1, SWITCH_R_OVER_X);
  const none: Complex = [0, 0];
  return {
    ohms: [SWITCH_R_OVER_X * xOhm, xOhm],
    siemens: [none, none],
    maxAmps: ampsOf(element, 'in_ka'),
    tap: 1,
    shiftDeg: 0,
  };
}

/** pandapower's T model, with the magnetising branch between the windings, as the π model that equals it. */
export function trafoBranch(trafo: Element, taps: Taps, hvBusKv: number, lvBusKv: number): Branch {
  const rated = { hv: trafo.number('vn_hv_kv', POSITIVE), lv: trafo.number('vn_lv_kv', POSITIVE) };
  const kv = { hv: rated.hv * taps.factor.hv, lv: rated.lv * taps.factor.lv };
  const [mva, parallel] = [trafo.number('sn_mva', POSITIVE), trafo.number('parallel', COUNT, 1)];
  const [vk, vkr] = [taps.impedance.number('vk_percent', NUMBER), taps.impedance.number('vkr_percent', AMOUNT)];
  if (vkr > Math.abs(vk))
    taps.impedance.error('vkr_percent', `${vkr} is above vk_percent, ${vk}, of which it is the real part`);
  const ohmsPerPercent = kv.lv ** 2 / (100 * mva * parallel);
  const leakage: Complex = [vkr * ohmsPerPercent, Math.sign(vk) * Math.sqrt(vk ** 2 - vkr ** 2) * ohmsPerPercent];
  const ironMw = trafo.number('pfe_kw', AMOUNT, 0) / 1000;
  const noLoadMva = (trafo.number('i0_percent', NUMBER, 0) / 100) * mva;
  const core = times([ironMw, -Math.sqrt(Math.max(0, noLoadMva ** 2 - ironMw ** 2))], [parallel / kv.lv ** 2, 0]);

  const hvSide: Complex = [
    leakage[0] * trafo.number('leakage_resistance_ratio_hv', AMOUNT, 0.5),
    leakage[1] * trafo.number('leakage_reactance_ratio_hv', AMOUNT, 0.5),
  ];
  const lvSide = plus(leakage, times(hvSide, [-1, 0]));
  const ohms = plus(leakage, times(times(hvSide, lvSide), core));
  const beside = (side: Complex): Complex => times(core, vk === 0 ? [0.5, 0] : over(side, ohms));
  return {
    ohms,
    siemens: [beside(lvSide), beside(hvSide)],
    maxAmps: (1000 * mva * ratingFactor(trafo)) / (Math.sqrt(3) * rated.lv),
    windingKv: [rated.hv, rated.lv],
    tap: kv.hv / kv.lv / (hvBusKv / lvBusKv),
    shiftDeg: trafo.number('shift_degree', NUMBER, 0) + taps.shiftDeg,
  };
}

/** What a branch that is open at its other end draws at this one. */
export function openEndedSiemens({ ohms, siemens }: Pick<Branch, 'ohms' | 'siemens'>, end: number): Complex {
  const far = siemens[1 - end];
  return plus(siemens[end], over(far, plus(ONE, times(ohms, far))));
}
