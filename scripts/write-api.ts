// Writes docs/api.md from the doc comments of the public API. With --check, fails if that file is out of date.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Application, Comment, CommentTag, Converter, type TypeDocOptions } from 'typedoc';
import type { PluginOptions } from 'typedoc-plugin-markdown';

const PAGE = 'docs/api.md';
const OLDER = 'Older ways';

// The reference is grouped as the lists of exports are, by the comment above each part.
const subjects = new Map<string, string>();
for (const file of ['src/core.ts', 'src/index.ts']) {
  for (const [, subject, part] of readFileSync(file, 'utf8').matchAll(/^\/\/ (.*)\n((?:(?!\/\/).+\n)+)/gm))
    for (const [, list] of part.matchAll(/\{([^}]*)\}/g))
      for (const name of list.replaceAll('type ', '').match(/\w+/g)!) subjects.set(name, subject);
}

const out = mkdtempSync(join(tmpdir(), 'evhost-api-'));
const options: TypeDocOptions & PluginOptions = {
  entryPoints: ['src/index.ts'],
  plugin: ['typedoc-plugin-markdown'],
  out,
  name: 'API reference',
  router: 'module',
  readme: 'none',
  logLevel: 'Error',
  disableSources: true,
  excludeExternals: true,
  excludePrivate: true,
  sort: ['source-order'],
  groupOrder: [...new Set(subjects.values())].sort((a, b) => Number(a === OLDER) - Number(b === OLDER)),
  hidePageHeader: true,
  useCodeBlocks: true,
  parametersFormat: 'table',
  interfacePropertiesFormat: 'table',
  classPropertiesFormat: 'table',
  typeDeclarationFormat: 'table',
  tableColumnSettings: { hideInherited: true, hideModifiers: true, hideOverrides: true },
};
const app = await Application.bootstrapWithPlugins(options);
app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
  for (const child of project.children ?? []) {
    const group = new CommentTag('@group', [{ kind: 'text', text: subjects.get(child.name)! }]);
    (child.signatures?.[0].comment ?? (child.comment ??= new Comment())).blockTags.push(group);
  }
});
const project = await app.convert();
if (!project) throw new Error('The sources do not compile.');
await app.generateOutputs(project);
const text = readFileSync(join(out, 'README.md'), 'utf8');
rmSync(out, { recursive: true });

if (!process.argv.includes('--check')) writeFileSync(PAGE, text);
else if (readFileSync(PAGE, 'utf8') !== text) {
  console.error(`${PAGE} is out of date: run npm run api.`);
  process.exitCode = 1;
}
