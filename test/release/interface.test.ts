import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, it } from 'vitest';
import * as library from '../../src/index.js';
import { VERSION } from '../../src/version.js';
import { evhost } from '../studies/support.js';
import { fixture } from '../support/fixtures.js';

type Lists = Record<string, string[]>;

/** What release 0.1.0 offered. More may be added, but none of this may go. */
const released: { values: Record<string, string>; types: string[] } & Record<'members' | 'flags' | 'columns', Lists> =
  JSON.parse(readFileSync(fixture('release/interface.json'), 'utf8'));
const missing = (names: string[], offered: readonly string[]) => names.filter((name) => !offered.includes(name));

it('states the version of its package', () => {
  expect(VERSION).toBe(JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')).version);
});

it('exports every released value', () => {
  const exported: Record<string, unknown> = library;
  expect(Object.fromEntries(Object.entries(exported).map(([name, value]) => [name, typeof value]))).toMatchObject(
    released.values,
  );
  for (const [name, members] of Object.entries(released.members)) {
    expect(missing(members, Object.keys(exported[name] as object)), name).toEqual([]);
  }
});

it('exports every released type', () => {
  const entry = fileURLToPath(new URL('../../dist/index.d.ts', import.meta.url));
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)!)!);
  expect(
    missing(
      released.types,
      exported.map(({ name }) => name),
    ),
  ).toEqual([]);
});

it('keeps the released columns of each table, in their order', async () => {
  const result = await library.loadResult(fixture('release/nested.json'));
  for (const [name, columns] of Object.entries(released.columns)) {
    const names = library.tables[name as 'summary'](result).columnNames();
    expect(
      names.filter((column) => columns.includes(column)),
      name,
    ).toEqual(columns);
  }
});

it.each(Object.entries(released.flags))('evhost %s takes every released flag', (command, flags) => {
  expect(missing(flags, evhost(command, '--help').stdout.match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm) ?? [])).toEqual([]);
});
