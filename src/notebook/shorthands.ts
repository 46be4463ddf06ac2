import { createRequire } from 'node:module';
import type TypeScript from 'typescript';

interface Converter {
  convert(earlier: string, source: string): { output?: string };
}

/** Writes `{ name }` as `{ name: exports.name }` wherever only an earlier cell declares that name. */
function expandShorthands(ts: typeof TypeScript, code: string, earlier: object): string {
  // A cell runs inside a function, where it may await.
  const head = 'async function cell$() {';
  const file = ts.createSourceFile('cell.ts', `${head}${code}\n}`, ts.ScriptTarget.Latest, true);
  const options = { noLib: true, noResolve: true, types: [] };
  let checker: TypeScript.TypeChecker | undefined;
  const names: TypeScript.Identifier[] = [];
  const visit = (node: TypeScript.Node): void => {
    if (ts.isShorthandPropertyAssignment(node) && Object.hasOwn(earlier, node.name.text)) {
      checker ??= ts
        .createProgram([file.fileName], options, { ...ts.createCompilerHost(options), getSourceFile: () => file })
        .getTypeChecker();
      if (!checker.getShorthandAssignmentValueSymbol(node)) names.push(node.name);
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  return names.reduceRight((text, name) => {
    const end = name.end - head.length;
    return `${text.slice(0, end)}: exports.${name.text}${text.slice(end)}`;
  }, code);
}

/**
 * tslab points the names of earlier cells at `exports`, but misses shorthand properties, so that
 * `solve(study, { tti })` passes the type check and then throws a ReferenceError.
 */
export function mendShorthands(tslabFile: string): void {
  const require = createRequire(tslabFile);
  const ts = require('@tslab/typescript-for-tslab') as typeof TypeScript;
  const converters = require('./converter.js') as { createConverter(options: object): Converter };
  const { createConverter } = converters;
  converters.createConverter = (options) => {
    const converter = createConverter(options);
    const convert: Converter['convert'] = (earlier, source) => {
      const converted = converter.convert(earlier, source);
      const { exports } = (globalThis as unknown as { __tslab__: { exports: object } }).__tslab__;
      return { ...converted, output: converted.output && expandShorthands(ts, converted.output, exports) };
    };
    return { ...converter, convert };
  };
}
