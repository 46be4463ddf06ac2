import { typicalKmPerHour } from '../../case/checks/roads.js';
import { quote, rounded } from '../../case/spelling.js';
import type { Assumption, RoadData } from '../../case/types.js';
import { InputError } from '../../errors.js';
import { assumed } from './defaults.js';

const MINUTES = { minutes: 1, hours: 60, seconds: 1 / 60 };
const KM = { km: 1, miles: 1.609344, feet: 0.0003048, metres: 0.001 };
type Units = readonly [time: keyof typeof MINUTES, length: keyof typeof KM];

const SPELLINGS: Readonly<Record<Units[number], RegExp>> = {
  minutes: /^min(ute)?s?$/,
  hours: /^(h|hrs?|hours?)$/,
  seconds: /^(s|sec(ond)?s?)$/,
  km: /^(km|kilomet(re|er)s?)$/,
  miles: /^(mi|miles?)$/,
  feet: /^(ft|feet|foot)$/,
  metres: /^(m|met(re|er)s?)$/,
};
const USUAL: readonly Units[] = [
  ['minutes', 'km'],
  ['minutes', 'feet'],
  ['minutes', 'metres'],
  ['hours', 'km'],
  ['seconds', 'metres'],
];
/** Speeds in these pairs of units are too alike to tell which of them a file means. */
const ALIKE: Readonly<Record<Units[1], Units[1]>> = { km: 'miles', miles: 'km', feet: 'metres', metres: 'feet' };

function parseUnits(given: string): Units {
  const words = String(given)
    .toLowerCase()
    .split(/[\s,;/]+/)
    .filter((word) => word && word !== 'and');
  const [time, length] = [MINUTES, KM].map((units) =>
    (Object.keys(units) as Units[number][]).find((unit) => words.some((word) => SPELLINGS[unit].test(word))),
  );
  if (time && length && words.length === 2) return [time, length] as Units;
  const [times, lengths] = [MINUTES, KM].map((units) => Object.keys(units).join(', '));
  throw new InputError(
    `road units: give one of ${times} and one of ${lengths}, as in hours,miles, not ${quote(given)}.`,
  );
}

/** TNTP files do not state their units. Unless they are given, those are taken that bring the typical road nearest to 50 km/h. */
export function roadUnits(
  { links }: RoadData,
  given?: string,
): { minutesPerTimeUnit: number; kmPerLengthUnit: number; assumptions: Assumption[] } {
  const speedIn = ([time, length]: Units): number => ((typicalKmPerHour(links) ?? 50) * KM[length]) / MINUTES[time];
  const distance = (units: Units): number => Math.abs(Math.log(speedIn(units) / 50));
  const [time, length] =
    given === undefined
      ? USUAL.reduce((best, units) => (distance(units) < distance(best) ? units : best))
      : parseUnits(given);
  const other = ALIKE[length];
  const text =
    `The road file does not state its units. They are taken as ${time} and ${length}, by which its typical road allows ${rounded(speedIn([time, length]))} km/h. ` +
    `Speed cannot tell ${length} from ${other}, which would give ${rounded(speedIn([time, other]))} km/h (roads.tntp, or init with --road-units ${time},${other}).`;
  return {
    minutesPerTimeUnit: MINUTES[time],
    kmPerLengthUnit: KM[length],
    assumptions: given === undefined ? [assumed(text, 'roads.tntp.minutesPerTimeUnit roads.tntp.kmPerLengthUnit')] : [],
  };
}
