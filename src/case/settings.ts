import { isRecord, placeholder, readField, unitDoubt } from './fields.js';
import { Fault, type NumberStyle } from './numbers.js';
import { REPORTED, type Report } from './report.js';
import { settingPaths, type Group } from './setting-fields.js';
import { nearest, quote, suggestion } from './spelling.js';

export type Tree = Record<string, unknown>;

/** The end of a message about an unknown path, which may be a right key in the wrong group. */
export function pathSuggestion(path: string, root: Group): string {
  const paths = settingPaths(root);
  const lastKey = (of: string): string => of.slice(of.lastIndexOf('.') + 1);
  const parent = path.slice(0, path.lastIndexOf('.') + 1);
  const siblings = paths.filter((known) => known === parent + lastKey(known)).map(lastKey);
  const sibling = nearest(lastKey(path), siblings);
  const elsewhere = nearest(lastKey(path), paths.map(lastKey));
  const likely = sibling
    ? parent + sibling
    : (nearest(path, paths) ?? paths.find((known) => lastKey(known) === elsewhere));
  return likely ? `; did you mean ${quote(likely)}?` : suggestion('', siblings);
}

/** Checks settings against their description and fills in the defaults. Faulty values become placeholders. */
export function readSettings(root: Group, input: unknown, report: Report, style?: NumberStyle): Tree {
  function membersOf(group: Group, given: unknown, path: string): Tree | undefined {
    if (given === REPORTED) return undefined;
    if (group.pair ? Array.isArray(given) && given.length === 2 : isRecord(given)) return { ...(given as Tree) };
    const shape = group.pair
      ? 'a list of two numbers, [min, max]'
      : `an object with ${Object.keys(group.members).join(', ')}`;
    report.error(
      report.atSetting(path),
      given === undefined || given === null ? `is missing: give ${shape}` : `must be ${shape}`,
    );
    return undefined;
  }

  function readGroup(group: Group, given: unknown, path: string): Tree {
    const values = membersOf(group, given, path);
    const pathOf = (key: string): string => (path ? `${path}.${key}` : key);
    const misspelt = new Set<string | undefined>();
    for (const key of Object.keys(values ?? {})) {
      if (Object.hasOwn(group.members, key)) continue;
      report.error(report.atSetting(pathOf(key)), `unknown key${pathSuggestion(pathOf(key), root)}`);
      misspelt.add(nearest(key, Object.keys(group.members)));
    }
    const result: Tree = {};
    for (const [key, member] of Object.entries(group.members)) {
      const lost = values === undefined || (misspelt.has(key) && values[key] === undefined);
      const raw = lost ? REPORTED : values[key];
      if (member.kind === 'group') {
        if (!member.required && (lost || raw === undefined || raw === null)) continue;
        const inner = readGroup(member, raw, pathOf(key));
        result[key] = member.pair ? Object.values(inner) : inner;
        continue;
      }
      const value = readField(member, raw, style);
      const doubt = unitDoubt(member, value);
      if (doubt) report.warn(report.atSetting(pathOf(key)), doubt);
      if (value instanceof Fault) report.error(report.atSetting(pathOf(key)), value.message);
      if (value !== undefined) result[key] = value instanceof Fault ? placeholder(member) : value;
    }
    return result;
  }

  return readGroup(root, input, '');
}

/** Sets a known dotted path in a tree of settings, making the groups on the way. */
export function setPath(tree: Tree, path: string, value: unknown): void {
  const keys = path.split('.');
  let branch = tree;
  for (const [depth, key] of keys.slice(0, -1).entries()) {
    const inner = branch[key];
    // Copied, because the branch may be the caller's own or frozen.
    if (Array.isArray(inner)) branch[key] = [...inner];
    else if (isRecord(inner)) branch[key] = { ...inner };
    else branch[key] = /^\d$/.test(keys[depth + 1]) ? [] : {};
    branch = branch[key] as Tree;
  }
  branch[keys[keys.length - 1]] = value;
}
