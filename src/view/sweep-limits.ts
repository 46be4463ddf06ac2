import { groupBy } from '../lists.js';
import { ELEMENT_WORDING } from '../result/describe.js';
import type { Binding, LimitName } from '../result/types.js';
import type { SweepPoint } from './sweep-types.js';

const ELEMENTS_SHOWN = 4;

/** The settings that appear in limits and nowhere else, and the direction in which each loosens them. */
const LOOSENS = new Map([
  ['roads.ttiMax', 1],
  ['roads.ttiAllowance', 1],
  ['sop-mva', 1],
  ['grid.voltageMax', 1],
  ['grid.voltageMin', -1],
  ['fleet.demandFlexibility', 1],
  ['pricing.satisfactionMin', -1],
]);

const ALIASES = new Map([
  ['tti', 'roads.ttiMax'],
  ['sopMva', 'sop-mva'],
]);
export const pathOf = (name: string): string => ALIASES.get(name) ?? name;

/** 1 if raising the setting only loosens the problem, −1 if lowering it does, or else 0. */
export const loosening = (name: string): number => LOOSENS.get(pathOf(name)) ?? 0;

/** The limit that each setting states. */
const MOVES = new Map<string, LimitName>([
  ['tti', 'ttiMax'],
  ['roads.ttiMax', 'ttiMax'],
  ['roads.ttiAllowance', 'ttiAllowance'],
  ['sop-mva', 'mva'],
  ['grid.voltageMin', 'v_min'],
  ['grid.voltageMax', 'v_max'],
]);

export const isTti = (axis: string): boolean => MOVES.get(axis) === 'ttiMax';

export const isMoved = ({ settings }: Pick<SweepPoint, 'settings'>, { limit }: Binding): boolean =>
  Object.keys(settings).some((axis) => MOVES.get(axis) === limit);

function nounOf({ kind }: Binding): string {
  if (kind === 'voltage') return 'voltage at bus';
  return kind === 'sop' ? 'SOP' : ELEMENT_WORDING[kind].toLowerCase();
}

/** Every kind of limit that binds, with its elements, such as "road 3-4, 4-3; substation 22". */
export function describeLimits(limits: readonly Binding[], most: number = ELEMENTS_SHOWN): string {
  const lists = [...groupBy(limits, nounOf)].map(([noun, own]) => {
    const elements = [...new Set(own.map(({ element }) => element))];
    const more = elements.length > most ? ` and ${elements.length - most} more` : '';
    return `${noun} ${elements.slice(0, most).join(', ')}${more}`;
  });
  return lists.join('; ');
}
