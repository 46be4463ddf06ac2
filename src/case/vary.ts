import { checkedCase, type CaseOptions } from './define.js';
import { isBlank, readField } from './fields.js';
import { hasRoads } from './no-roads.js';
import { Fault } from './numbers.js';
import { refuse, Report } from './report.js';
import { CASE_SETTINGS, FILE_SETTINGS, settingPaths, type Group } from './setting-fields.js';
import { pathSuggestion, readSettings, setPath, type Tree } from './settings.js';
import { quote, suggestion } from './spelling.js';
import type { Case, Settings, Sop } from './types.js';
import { warnOfUnknownOptions } from './warnings.js';

const OPTIONS = ['tti', 'sopMva', 'traffic', 'pricing', 'balance', 'set'] satisfies (keyof Settings)[];

/** The settings of a case without its tables, as a tree that may be changed through `setPath`. */
export function settingsOf(c: Case): Tree {
  return Object.fromEntries(Object.entries(c).filter(([key]) => Object.hasOwn(CASE_SETTINGS.members, key)));
}

/**
 * A new case with some settings changed, checked like any other. The named settings win over `set`.
 * @throws InputError for an unknown path, or if the new case is not valid.
 */
export function varyCase(c: Case, settings: Settings, options: CaseOptions = {}): Case {
  warnOfUnknownOptions('varyCase', options, ['onWarning'], options);
  const report = new Report();
  const given = applySettings(settingsOf(c), CASE_SETTINGS, settings, hasRoads(c), report);
  const checked = readSettings(CASE_SETTINGS, given, report);
  report.throwIfFailed();
  const next = { grid: {}, ...checked } as unknown as Case;
  const sops = settings.sopMva === undefined ? c.sops : scaledSops(c.sops, settings.sopMva);
  const buses = overriddenBuses(c, next);
  return checkedCase({ ...c, pricing: undefined, ...next, sops, buses, ...rescaledRoads(c, next) }, report, options);
}

/** The ends of a pair may be written as `[0]` or `.min`. */
export const dottedPath = (given: string): string =>
  given
    .replace(/\[(\d)\]/, '.$1')
    .replace(/\.min$/, '.0')
    .replace(/\.max$/, '.1');

/** A copy of a tree of settings with a variation applied, but for `sopMva`. The values are not checked here. */
export function applySettings(
  original: Tree,
  root: Group,
  settings: Settings,
  withRoads: boolean,
  report: Report,
): Tree {
  for (const key of Object.keys(settings)) {
    if (!(OPTIONS as string[]).includes(key))
      report.error({ column: key }, `unknown setting${suggestion(key, OPTIONS)}`);
  }
  const { set, tti, traffic, balance, pricing } = settings;
  const tree = { ...original };
  const known = settingPaths(root);
  const named = { 'roads.ttiMax': tti, 'roads.traffic': traffic, 'fleet.balance': balance };
  for (const [given, value] of [...Object.entries(set ?? {}), ...Object.entries(named)]) {
    if (value === undefined) continue;
    const path = dottedPath(given);
    const place = { column: given };
    if (!known.includes(path)) {
      const namesFile = settingPaths(FILE_SETTINGS).includes(path);
      report.error(
        place,
        namesFile
          ? 'cannot be varied once the files are read: edit case.json'
          : `unknown setting${pathSuggestion(given, root)}`,
      );
    } else if (path.startsWith('roads') && !withRoads) {
      if (path !== 'roads.traffic' || value !== false)
        report.error(place, 'this case has no roads, so this would change nothing');
    } else if (path.startsWith('roads.tntp.') && !(original.roads as Tree | undefined)?.tntp) {
      report.error(place, 'the roads of this case are not read from a TNTP file');
    } else if (path.startsWith('pricing.') && !tree.pricing) {
      report.error(place, 'this case has no pricing: set "pricing" as a whole');
    } else if (isBlank(value) && value !== null) {
      report.error(place, 'a value is missing');
    } else {
      setPath(tree, path, value);
      report.overridden.add(path);
    }
  }
  const priced = readField({ kind: 'boolean' }, pricing);
  if (priced instanceof Fault) report.notice({ column: 'pricing' }, `this option is ignored: ${priced.message}`);
  if (priced === true && !tree.pricing)
    report.notice({ column: 'pricing' }, 'this option is ignored, because the case has no pricing to turn on');
  if (priced === false || tree.pricing === false) delete tree.pricing;
  return tree;
}

function scaledSops(sops: readonly Sop[], totalMva: number): Sop[] {
  if (!Number.isFinite(totalMva) || totalMva < 0)
    refuse({ column: 'sopMva' }, `must be a number of 0 or more, but is ${quote(totalMva)}`);
  if (totalMva > 0 && sops.length === 0)
    refuse({ column: 'sopMva' }, 'this case has no SOP to scale: add one to sops.csv');
  const before = sops.reduce((sum, sop) => sum + sop.mva, 0);
  return sops.map((sop) => ({ ...sop, mva: before > 0 ? sop.mva * (totalMva / before) : totalMva / sops.length }));
}

/** Where every bus has its own limit, as from a MATPOWER file, a new limit for the grid replaces them. */
function overriddenBuses(c: Case, { grid }: Case): Case['buses'] {
  if (c.grid.baseKv === undefined && grid.baseKv !== undefined)
    refuse({ column: 'grid.baseKv' }, 'would change nothing: every bus of this case has its own voltage level');
  const replaces = (key: 'voltageMin' | 'voltageMax'): boolean => c.grid[key] === undefined && grid[key] !== undefined;
  return c.buses.map((bus) => ({
    ...bus,
    vMinPu: replaces('voltageMin') ? undefined : bus.vMinPu,
    vMaxPu: replaces('voltageMax') ? undefined : bus.vMaxPu,
  }));
}

function rescaledRoads(c: Case, next: Case): Partial<Case> {
  const [before, after] = [c.roads.tntp, next.roads.tntp];
  if (!before || !after) return {};
  if (before.tripScale === 0 && after.tripScale > 0)
    refuse({ column: 'roads.tntp.tripScale' }, 'cannot be raised from 0, which left no trips to scale: edit case.json');
  const factor = (key: keyof typeof before): number => (after[key] === before[key] ? 1 : after[key] / before[key]);
  return {
    links: c.links.map((link) => ({
      ...link,
      km: link.km * factor('kmPerLengthUnit'),
      minutes: link.minutes * factor('minutesPerTimeUnit'),
      capacityPerHour: link.capacityPerHour * factor('capacityScale'),
    })),
    background: c.background.map((trip) => ({ ...trip, vehiclesPerHour: trip.vehiclesPerHour * factor('tripScale') })),
  };
}
