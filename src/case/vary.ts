import { InputError } from '../errors.js';
import { defineCase, type CaseInput, type CaseOptions } from './define.js';
import { Report } from './report.js';
import { CASE_SETTINGS, FILE_SETTINGS, settingPaths } from './setting-fields.js';
import { pathSuggestion, readSettings, setPath, type Tree } from './settings.js';
import { quote, suggestion } from './spelling.js';
import type { Case, Settings, Sop } from './types.js';

const OPTIONS = ['tti', 'sopMva', 'traffic', 'pricing', 'balance', 'set'] satisfies (keyof Settings)[];

function refuse(column: string, message: string): never {
  throw new InputError([{ severity: 'error', column, message }]);
}

/** The settings of a case without its tables, as a tree that may be changed through `setPath`. */
export function settingsOf(c: Case): Tree {
  return Object.fromEntries(Object.entries(c).filter(([key]) => Object.hasOwn(CASE_SETTINGS.members, key)));
}

/**
 * A new case with some settings changed, checked like any other. The named settings win over `set`.
 * @throws InputError for an unknown path, or if the new case is not valid.
 */
export function varyCase(c: Case, settings: Settings, options: CaseOptions = {}): Case {
  for (const key of Object.keys(settings)) {
    if (!(OPTIONS as string[]).includes(key)) refuse(key, `unknown setting${suggestion(key, OPTIONS)}`);
  }
  const next = changedSettings(c, settings);
  const sops = settings.sopMva === undefined ? c.sops : scaledSops(c.sops, settings.sopMva);
  const varied: Case = {
    ...c,
    pricing: undefined,
    ...next,
    sops,
    buses: overriddenBuses(c, next),
    ...rescaledRoads(c, next),
  };
  return defineCase(varied satisfies CaseInput, options);
}

function changedSettings(c: Case, { set, tti, traffic, balance, pricing }: Settings): Case {
  const report = new Report();
  const tree = settingsOf(c);
  const known = settingPaths(CASE_SETTINGS);
  const named = { 'roads.ttiMax': tti, 'roads.traffic': traffic, 'fleet.balance': balance };
  for (const [given, value] of [...Object.entries(set ?? {}), ...Object.entries(named)]) {
    if (value === undefined) continue;
    const path = given.replace(/\[(\d)\]/, '.$1');
    if (!known.includes(path)) {
      const namesFile = settingPaths(FILE_SETTINGS).includes(path);
      report.error(
        { column: given },
        namesFile
          ? 'cannot be varied once the files are read: edit case.json'
          : `unknown setting${pathSuggestion(path, CASE_SETTINGS)}`,
      );
    } else if (path.startsWith('roads.tntp') && !c.roads.tntp) {
      report.error({ column: given }, 'the roads of this case do not come from a TNTP file');
    } else if (path.startsWith('pricing.') && !tree.pricing) {
      report.error({ column: given }, 'this case has no pricing: set "pricing" as a whole');
    } else setPath(tree, path, value);
  }
  if (pricing === false || tree.pricing === false) delete tree.pricing;
  const checked = readSettings(CASE_SETTINGS, tree, report);
  report.conclude();
  return { grid: {}, ...checked } as unknown as Case;
}

function scaledSops(sops: readonly Sop[], totalMva: number): Sop[] {
  if (!Number.isFinite(totalMva) || totalMva < 0)
    refuse('sopMva', `must be a number of 0 or more, but is ${quote(totalMva)}`);
  if (totalMva > 0 && sops.length === 0) refuse('sopMva', 'this case has no SOP to scale: add one to sops.csv');
  const before = sops.reduce((sum, sop) => sum + sop.mva, 0);
  return sops.map((sop) => ({ ...sop, mva: before > 0 ? sop.mva * (totalMva / before) : totalMva / sops.length }));
}

/** Where every bus has its own limit, as from a MATPOWER file, a new limit for the grid replaces them. */
function overriddenBuses(c: Case, { grid }: Case): Case['buses'] {
  if (c.grid.baseKv === undefined && grid.baseKv !== undefined)
    refuse('grid.baseKv', 'would change nothing: every bus of this case has its own voltage level');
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
    refuse('roads.tntp.tripScale', 'cannot be raised from 0, which left no trips to scale: edit case.json');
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
