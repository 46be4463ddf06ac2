import { isRecord } from '../case/fields.js';
import { refuse, type Report } from '../case/report.js';
import type { Tree } from '../case/settings.js';
import { quote } from '../case/spelling.js';

const TOKEN = /\s+|"(?:[^"\\\n]|\\.)*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|[A-Za-z]+|[^]/y;
const LONGEST = 1_000_000;

const HINTS: readonly (readonly [RegExp, string])[] = [
  [/^[“”‘’']/, 'use straight double quotes'],
  [/^[/#]/, 'JSON has no comments'],
  [/^[，：]/, 'use the ASCII comma and colon'],
  [/^%/, 'write a percentage as a fraction, or in quotes'],
];

/**
 * Walks the text as JSON. `JSON.parse` gives no line for a key or for most faults, and lets the second of two equal
 * keys win silently.
 */
function walk(text: string, file: string, report: Report): void {
  let [token, end, line] = ['', 0, 1];
  const advance = (): void => {
    do {
      TOKEN.lastIndex = end;
      token = TOKEN.exec(text)?.[0] ?? '';
      end += token.length;
      line += token.split('\n').length - 1;
    } while (/^\s/.test(token));
  };
  const fail = (expected: string, usualCause?: string): never => {
    const hint = HINTS.find(([pattern]) => pattern.test(token))?.[1] ?? usualCause;
    const found = token ? quote(token) : 'the end of the file';
    refuse({ file, row: line }, `not valid JSON: expected ${expected}, but found ${found}${hint ? `; ${hint}` : ''}`);
  };
  const pass = (mark: string): boolean => token === mark && (advance(), true);

  function value(path: string, depth: number): void {
    if (depth > 20) refuse({ file, row: line }, 'the settings are nested too deeply');
    const close = pass('{') ? '}' : pass('[') ? ']' : undefined;
    if (!close) return /^(?:"[^]|-?\d|(?:true|false|null)$)/.test(token) ? advance() : fail('a value');
    if (pass(close)) return;
    let index = 0;
    do {
      let key = String(index++);
      if (close === '}') {
        const cause =
          token === '}'
            ? 'remove the comma before it'
            : /^\d/.test(token)
              ? 'write numbers with a decimal point'
              : undefined;
        if (!/^"[^]/.test(token)) fail('a key in double quotes', cause);
        key = token.slice(1, -1);
      }
      const inner = path ? `${path}.${key}` : key;
      const earlier = report.settingRows.get(inner);
      if (earlier !== undefined)
        report.error({ file, row: line, column: inner }, `duplicate key: row ${earlier} has it already`);
      report.settingRows.set(inner, line);
      if (close === '}' && (advance(), !pass(':'))) fail('a colon');
      value(inner, depth + 1);
    } while (pass(','));
    if (!pass(close)) fail(`a comma or ${close}`);
  }

  advance();
  value('', 0);
  if (token) fail('the end of the file');
}

export function parseSettingsJson(text: string, file: string, report: Report): Tree {
  if (text.length > LONGEST) refuse(file, 'too large: a settings file has a limit of 1,000,000 characters');
  walk(text, file, report);
  let settings: unknown;
  try {
    settings = JSON.parse(text);
  } catch (error) {
    refuse(file, `not valid JSON: ${(error as Error).message}. In a path, write / or \\\\ for a backslash`);
  }
  if (!isRecord(settings)) refuse(file, 'must hold one object, { ... }, with the settings');
  delete settings.$schema;
  return settings;
}
