import { builtinModules } from 'node:module';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const WHY = 'The core must run in a browser too. Ask the host for it, in src/host.ts.';
const NODE_GLOBALS = Object.keys(globals.node).filter((name) => !(name in globals['shared-node-browser']));
const NODE_MODULES = `^(node:.*|${builtinModules.join('|')}|commander|(read|write)-excel-file/node)$`;

/** Refuses Node's modules and globals, and the code of the hosts. */
function withoutNode() {
  const refused = [
    { regex: NODE_MODULES, message: WHY },
    { regex: `^(\\.\\.?/)+(io|cli|notebook|web)/`, message: `This is the code of a host. ${WHY}` },
    { regex: '^(\\.\\./)+index\\.js$|^evhost$', message: `This is the entry for Node. ${WHY}` },
  ];
  const dynamicImports = refused.map(({ regex, message }) => ({
    selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\x2f')}/]`,
    message,
  }));
  return {
    'no-restricted-imports': ['error', { patterns: refused }],
    'no-restricted-syntax': ['error', ...dynamicImports],
    'no-restricted-globals': [
      'error',
      { globals: NODE_GLOBALS.map((name) => ({ name, message: WHY })), checkGlobalObject: true },
    ],
  };
}

export default defineConfig(
  { ignores: ['dist', '**/node_modules'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  // A row of the model is stated by a tagged template.
  { rules: { '@typescript-eslint/no-unused-expressions': ['error', { allowTaggedTemplates: true }] } },
  {
    files: ['**/*.ts'],
    ignores: ['test/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['src/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/no-floating-promises': 'error', '@typescript-eslint/no-misused-promises': 'error' },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/{io,cli,notebook}/**', 'src/index.ts'],
    rules: withoutNode(),
  },
  // Commands print through `print.ts`, which keeps users' text from commanding the terminal.
  { files: ['src/cli/**'], ignores: ['src/cli/print.ts'], rules: { 'no-console': 'error' } },
);
