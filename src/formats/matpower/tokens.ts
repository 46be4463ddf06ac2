import { refuse } from '../../case/report.js';
import { quote } from '../../case/spelling.js';

interface Token {
  readonly kind: 'number' | 'name' | 'text' | 'mark' | 'end';
  /** A line break is the mark `\n`. */
  readonly text: string;
  readonly line: number;
  /** Within brackets a space separates cells: `[1 -2]` has two, `[1 - 2]` one. */
  readonly spaceBefore: boolean;
  readonly spaceAfter: boolean;
}

const SPACE = /[^\S\n]+|[%#].*|\.\.\..*\n?/y;
const NUMBER = /(?:\d+(?:\.(?![*/^']|\.\.)\d*)?|\.\d+)(?:[ed][+-]?\d+)?/iy;
const NAME = /[a-z]\w*/iy;
const TEXT = /(?:'[^'\n]*')+|(?:"[^"\n]*")+/y;
const MARK = /\.[*/^']|[=~!<>]=|[^]/y;

/** Blanks the lines from `%{` to `%}`. */
function withoutBlockComments(source: string, file: string): string {
  if (!/[%#]\{/.test(source)) return source;
  const opened: number[] = [];
  const lines = source.split('\n').map((line, index) => {
    if (/^[%#]\{$/.test(line.trim())) opened.push(index + 1);
    const inside = opened.length > 0;
    if (/^[%#]\}$/.test(line.trim())) opened.pop();
    return inside ? '' : line;
  });
  if (opened.length > 0) refuse({ file, row: opened[0] }, 'a block comment opens here and is never closed');
  return lines.join('\n');
}

/** The tokens of MATLAB text, one at a time. */
export class Tokens {
  current: Token = { kind: 'mark', text: '\n', line: 1, spaceBefore: false, spaceAfter: false };
  private readonly source: string;
  private position = 0;
  private line = 1;

  constructor(
    source: string,
    private readonly file: string,
  ) {
    this.source = withoutBlockComments(source, file);
    this.take();
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    const text = pattern.exec(this.source)?.[0];
    if (text !== undefined) this.position += text.length;
    if (text?.endsWith('\n')) this.line++;
    return text;
  }

  /** Moves on, and returns the token that was current. */
  take(): Token {
    const previous = this.current;
    let spaceBefore = false;
    while (this.match(SPACE) !== undefined) spaceBefore = true;
    const line = this.line;
    // Straight after a value, an apostrophe transposes it.
    const afterValue = !spaceBefore && (previous.kind !== 'mark' || ")]}'".includes(previous.text));
    let kind: Token['kind'] = 'number';
    let text = this.match(NUMBER);
    if (text === undefined) [kind, text] = ['name', this.match(NAME)];
    if (text === undefined && !afterValue) [kind, text] = ['text', this.match(TEXT)];
    if (text === undefined) [kind, text] = ['mark', this.match(MARK)];
    this.current = {
      kind: text === undefined ? 'end' : kind,
      text: text ?? '',
      line,
      spaceBefore,
      spaceAfter: /\s/.test(this.source[this.position] ?? ''),
    };
    return previous;
  }

  /** Whether the parentheses that were just opened hold a comma of their own. */
  commaFollows(): boolean {
    const ahead: Tokens = Object.assign(Object.create(Tokens.prototype), this);
    for (let depth = 0; depth >= 0 && ahead.current.kind !== 'end'; ahead.take()) {
      if (depth === 0 && ahead.is(',')) return true;
      depth += ahead.is('(', '[', '{') ? 1 : ahead.is(')', ']', '}') ? -1 : 0;
    }
    return false;
  }

  /** Whether `(:)` starts here. */
  isWholeColumn(): boolean {
    return /^\s*:\s*\)/.test(this.source.slice(this.position, this.position + 20));
  }

  is(...texts: string[]): boolean {
    return texts.includes(this.current.text);
  }

  /** Moves past the current token if it is one of these. */
  skip(...texts: string[]): boolean {
    return this.is(...texts) && Boolean(this.take());
  }

  expect(text: string): void {
    if (!this.skip(text)) this.unexpected(`"${text}"`);
  }

  name(): string {
    return this.current.kind === 'name' ? this.take().text : this.unexpected('a name');
  }

  unexpected(expected: string): never {
    const { kind, text } = this.current;
    this.fail(
      `expected ${expected}, but found ${kind === 'end' ? 'the end of the file' : text === '\n' ? 'the end of the line' : quote(text)}`,
    );
  }

  fail(cause: string, line = this.current.line): never {
    refuse(
      { file: this.file, row: line },
      `this statement is not understood: ${cause}. The file is parsed, never run, so only assignments and arithmetic work`,
    );
  }
}
