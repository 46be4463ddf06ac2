import { FILE_SETTINGS, type Group, type Setting } from './setting-fields.js';

type Schema = Record<string, unknown>;

function settingSchema({ kind, about, fallback, whole, min, above, max, choices }: Setting): Schema {
  const common = { description: about, default: fallback };
  if (kind === 'choice') return { ...common, enum: choices };
  if (kind !== 'number') return { ...common, type: kind === 'boolean' ? 'boolean' : 'string' };
  const number = { type: whole ? 'integer' : 'number', minimum: min, exclusiveMinimum: above, maximum: max };
  return choices ? { ...common, anyOf: [number, { enum: choices }] } : { ...common, ...number };
}

function groupSchema({ about, pair, members }: Group): Schema {
  const entries = Object.entries(members);
  const schemas = entries.map(
    ([key, member]) => [key, member.kind === 'group' ? groupSchema(member) : settingSchema(member)] as const,
  );
  if (pair) return { description: about, type: 'array', items: { type: 'number' }, minItems: 2, maxItems: 2 };
  return {
    description: about,
    type: 'object',
    properties: Object.fromEntries(schemas),
    required: entries.filter(([, member]) => member.required).map(([key]) => key),
    additionalProperties: false,
  };
}

/** The text of `data/case.schema.json`, which gives editors completion and hints for `case.json`. */
export function formatCaseSchema(): string {
  const root = groupSchema(FILE_SETTINGS);
  const properties = {
    $schema: { description: 'Where an editor finds this schema.', type: 'string' },
    ...(root.properties as Schema),
  };
  return `${JSON.stringify({ $schema: 'http://json-schema.org/draft-07/schema#', title: 'evhost case', ...root, properties }, null, 2)}\n`;
}
