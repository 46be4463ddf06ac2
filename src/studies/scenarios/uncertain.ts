import { AMOUNT, isRecord, readField, type Field } from '../../case/fields.js';
import { Fault } from '../../case/numbers.js';
import { refuse } from '../../case/report.js';
import { CASE_SETTINGS, type Group, type Setting } from '../../case/setting-fields.js';
import { pathSuggestion } from '../../case/settings.js';
import { nearest, quote } from '../../case/spelling.js';
import type { Case, VehicleClass } from '../../case/types.js';
import { dottedPath, varyCase } from '../../case/vary.js';
import { warningsOf } from '../../case/warnings.js';
import { isNoise, NOISES, type Distribution } from '../../view/scenarios/types.js';
import { pathOf } from '../../view/sweep-limits.js';
import { settingsAt } from '../sweep/axes.js';
import { meanOf, sample } from './random.js';

/** They say what the tables mean, so another value would not be the same case. */
const NOT_UNCERTAIN = ['format', 'periodMinutes'];
const MOST_TRIES = 1000;

function fieldOf(name: string): Field {
  const path = dottedPath(pathOf(name));
  if (isNoise(name) || path === 'sop-mva') return AMOUNT;
  const field = path
    .split('.')
    .reduce<Group | Setting | undefined>(
      (group, key) => (group?.kind === 'group' && Object.hasOwn(group.members, key) ? group.members[key] : undefined),
      CASE_SETTINGS,
    );
  const noise = nearest(name, Object.keys(NOISES));
  if (!field)
    refuse(
      { column: name },
      `unknown setting${noise ? `; did you mean ${quote(noise)}?` : pathSuggestion(name, CASE_SETTINGS)}`,
    );
  if (field.kind !== 'number' || NOT_UNCERTAIN.includes(path))
    refuse(
      { column: name },
      `this cannot be drawn. Give a numeric setting, or one of ${Object.keys(NOISES).join(', ')}`,
    );
  return field;
}

function checkDistribution(name: string, given: Distribution): void {
  const [[kind, numbers] = [], ...more] = isRecord(given) ? Object.entries(given) : [];
  const isPair = Array.isArray(numbers) && numbers.length === 2 && numbers.every(Number.isFinite);
  const fail = (message: string): never => refuse({ column: name }, message);
  if (!isPair || more.length > 0 || !['normal', 'uniform'].includes(kind!))
    fail('give { normal: [mean, sd] } or { uniform: [lowest, highest] }');
  if ('normal' in given && given.normal[1] < 0)
    fail(`the standard deviation must not be negative, but is ${given.normal[1]}`);
  if ('uniform' in given && given.uniform[0] > given.uniform[1])
    fail('give the lowest value first, and then the highest');
  if (isNoise(name) && meanOf(given) <= 0)
    fail('this noise is a factor, so its mean should be near 1, as in normal:1,0.1');
  for (const value of 'uniform' in given ? given.uniform : [meanOf(given)]) {
    const read = readField(fieldOf(name), value);
    if (read instanceof Fault) fail(read.message);
  }
}

/** A stay is a whole number of periods. Other values keep six digits, so that `--set` can repeat a draw. */
function roundedValue({ periodMinutes }: Case, name: string, value: number): number {
  if (name !== 'fleet.dwellHours') return Number(value.toPrecision(6));
  return (Math.max(1, Math.round((60 * value) / periodMinutes)) * periodMinutes) / 60;
}

/** Throws an `InputError` for what cannot be drawn for this case, and gives warnings of what is in doubt. */
export function checkUncertain(study: Case, uncertain: Readonly<Record<string, Distribution>>): string[] {
  for (const [name, distribution] of Object.entries(uncertain)) checkDistribution(name, distribution);
  const settings = Object.keys(uncertain).filter((name) => !isNoise(name));
  const means = settings.map((name) => [name, roundedValue(study, name, meanOf(uncertain[name]))]);
  const atMeans = varyCase(study, settingsAt({}, Object.fromEntries(means)));
  const overridden = settings.filter(
    (name) =>
      name.startsWith('fleet.') &&
      study.vehicles?.every((own) => own[name.split('.').at(-1) as keyof VehicleClass] !== undefined),
  );
  return [
    ...warningsOf(atMeans).filter((text) => !warningsOf(study).includes(text)),
    ...overridden.map((name) => `${name}: drawing this changes nothing, because every vehicle class has its own value`),
  ];
}

/** A value outside the setting's range, such as a negative load, is drawn again. `isRedrawn` tells of that. */
export function drawValue(
  study: Case,
  name: string,
  of: Distribution,
  random: () => number,
): { value: number; isRedrawn: boolean } {
  const field = fieldOf(name);
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const value = sample(of, random);
    if (!(readField(field, value) instanceof Fault))
      return { value: roundedValue(study, name, value), isRedrawn: tries > 0 };
  }
  refuse({ column: name }, 'nearly all draws lie outside the range of this setting. Give a smaller standard deviation');
}
