import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, describe, expect, it } from 'vitest';
import { formatNotebook, joined, keepPictures, type Notebook } from '../../src/notebook/format.js';
import { findChromium } from '../../src/io/pictures/chromium.js';
import { PLOTLY_MIME } from '../../src/view/figures/figure.js';
import { describeNeeding } from '../support/needs.js';

const root = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const NOTEBOOKS = root('notebooks');
const hasKernel = existsSync(join(NOTEBOOKS, 'node_modules/tslab'));
const KERNEL = 'tslab (npm run notebooks installs it)';
const scratch = mkdtempSync(join(tmpdir(), 'evhost-notebook-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const main = (args: string[], env = {}) =>
  spawnSync(process.execPath, [root('dist/notebook/main.js'), ...args], {
    encoding: 'utf8',
    env: { ...process.env, ...env },
  });

function notebook(name: string, ...sources: string[]) {
  const file = join(scratch, `${name}.ipynb`);
  writeFileSync(file, JSON.stringify({ cells: sources.map((source) => ({ cell_type: 'code', source })) }));
  return file;
}
const outputsOf = (file: string) =>
  (JSON.parse(readFileSync(file, 'utf8')) as Notebook).cells.map((cell) => cell.outputs!);
const IMPORT = `const { show, showProgress, figures, tables } = require(${JSON.stringify(root('dist/index.js'))} + '');`;
const FIGURE = "show(figures.chart({ xLabel: 'x', yLabel: 'y', series: [{ y: [1, 2] }] }));";

describe('the notebook file', () => {
  it('gives twin cells distinct ids that last, and drops recorded timings', () => {
    const cell = { cell_type: 'code', source: 'a\n\nb', metadata: { execution: { at: 1 }, tags: ['kept'] } };
    const text = formatNotebook({ cells: [cell, cell] });
    const [first, second] = JSON.parse(text).cells;
    expect(first).toEqual({
      cell_type: 'code',
      id: expect.stringMatching(/^\w{8}$/),
      source: ['a\n', '\n', 'b'],
      metadata: { tags: ['kept'] },
      execution_count: null,
      outputs: [],
    });
    expect(second.id).not.toBe(first.id);
    expect(formatNotebook(JSON.parse(text))).toBe(text);
  });

  it('keeps the picture of an unchanged figure only', () => {
    const book = (png: string, ...specs: object[]): Notebook => ({
      cells: [
        {
          cell_type: 'code',
          source: '',
          outputs: specs.map((spec) => ({
            output_type: 'display_data',
            data: { [PLOTLY_MIME]: spec, 'image/png': png },
          })),
        },
      ],
    });
    const fresh = book('new', { b: 2, a: 1 }, { a: 2 });
    keepPictures(book('old', { a: 1, b: 2 }), fresh);
    expect(fresh.cells[0].outputs!.map(({ data }) => data!['image/png'])).toEqual(['old', 'new']);
  });

  it('says at the start if this Node cannot load the library in a cell', () => {
    expect(main(['run', scratch], { NODE_OPTIONS: '--no-experimental-require-module' })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('22.12 or later'),
    });
  });

  it.each(['nonesuch', 'package.json'])('says that %s is not a folder of notebooks', (path) => {
    expect(main(['run', path])).toMatchObject({ status: 2, stderr: expect.stringContaining('is not a folder') });
  });

  it('refuses a name that matches no notebook', () => {
    expect(main(['run', scratch, 'nonesuch'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('"nonesuch"'),
    });
  });
});

describeNeeding(KERNEL, hasKernel, 'on the real kernel', () => {
  it('with no Python and no browser, keeps all output, no progress and one copy of Plotly', () => {
    const file = notebook(
      'plain',
      'for (let i = 0; i < 1500; i++) console.log(i);',
      `${IMPORT} showProgress()({ stage: 'work', message: 'half' }); await show(tables.from([{ name: '<b>' }]));`,
      FIGURE,
      FIGURE,
    );
    expect(main(['run', NOTEBOOKS, file, '--write'], { PATH: '', EVHOST_CHROMIUM: 'none' }).status).toBe(0);
    const [lines, table, ...drawn] = outputsOf(file);
    expect(lines[0].text).toEqual(Array.from({ length: 1500 }, (_, i) => `${i}\n`));
    expect(table.map(({ data }) => data!['text/plain'])).toEqual([['name\n', '<b>']]);
    const pages = drawn.map(([{ data }]) => joined(data!['text/html'] as string[]));
    expect(pages.map((html) => [html.includes('Plotly.newPlot'), html.includes('application/gzip')])).toEqual([
      [true, false],
      [true, true],
    ]);
    expect(readFileSync(file).length).toBeLessThan(1e6);
  });

  it("resolves a shorthand property that names an earlier cell's variable, unless a nearer one hides it", () => {
    const file = notebook(
      'shorthand',
      'let tti = 1.2; const mva = 3; const name = "old";',
      'const name = "new"; const read = () => ({ tti, mva, name }); const own = (mva: number) => ({ tti, mva });',
      '({ tti } = await Promise.resolve({ tti: 1.4 })); console.log(JSON.stringify([read(), own(5)]));',
    );
    expect(main(['run', NOTEBOOKS, file, '--write']).status).toBe(0);
    expect(JSON.parse(joined(outputsOf(file)[2][0].text))).toEqual([
      { tti: 1.4, mva: 3, name: 'new' },
      { tti: 1.4, mva: 5 },
    ]);
  });

  it('fails on each kind of error, says where, and leaves the file as it was', () => {
    const files = [
      notebook('types', 'const a = 1;', "const b: number = 'x';"),
      notebook('stray', "void Promise.reject(new Error('not awaited'));"),
      notebook('exits', 'process.exit(0);'),
    ];
    const before = files.map((file) => readFileSync(file, 'utf8'));
    const { status, stdout } = main(['run', NOTEBOOKS, ...files, '--write']);
    expect(status).toBe(1);
    expect(stdout).toMatch(
      /types.ipynb: cell 2 failed.*not assignable.*stray.ipynb.*not awaited.*exits.ipynb.*kernel stopped.*0 of 3/s,
    );
    expect(files.map((file) => readFileSync(file, 'utf8'))).toEqual(before);
  });

  it('goes on past a cell that is tagged to fail, prints our errors bare, and shows a bare table', () => {
    const file = notebook(
      'tagged',
      IMPORT,
      'figures.chart({ x: [1], series: [{ y: [] }] });',
      'tables.from([{ a: 1 }])',
    );
    const book = JSON.parse(readFileSync(file, 'utf8')) as Notebook;
    book.cells[1].metadata = { tags: ['raises-exception'] };
    writeFileSync(file, JSON.stringify(book));
    expect(main(['run', NOTEBOOKS, file, '--write']).status).toBe(0);
    const [, [error], [table]] = outputsOf(file);
    expect(error.text).toEqual(['InputError: Series 1 has 1 x values and 0 y values.\n']);
    expect(table.data!['text/plain']).toEqual(['a\n', '1']);
  });

  it
    .skipIf(process.platform === 'win32')
    .each(['solve(study, options)', 'sweep(study, { ...options, vary: { tti: [2] } })'])(
    'stops %s when its cell is interrupted, and solves again afterwards',
    (call) => {
      const file = notebook(
        'interrupted',
        `const { loadCase, solve, sweep } = require(${JSON.stringify(root('dist/index.js'))} + '');
         const study = await loadCase('tutorial');
         let [work, calls]: [any, number] = [undefined, 0];
         const options = { onProgress: () => calls++ || process.kill(process.pid, 'SIGINT') };`,
        `await new Promise(setImmediate); await (work = ${call});`,
        'console.log(await work.catch((error: Error) => error.name), (await solve(study)).verified);',
      );
      const book = JSON.parse(readFileSync(file, 'utf8')) as Notebook;
      book.cells[1].metadata = { tags: ['raises-exception'] };
      writeFileSync(file, JSON.stringify(book));
      expect(main(['run', NOTEBOOKS, file, '--write']).status).toBe(0);
      expect(outputsOf(file).map(([output]) => joined(output?.text))).toEqual([
        '',
        'Interrupted.\n',
        'AbortError true\n',
      ]);
    },
  );

  it('registers the kernel, says how to get Jupyter, and keeps a kernel of the user', () => {
    const env = { PATH: '', JUPYTER_DATA_DIR: join(scratch, 'jupyter') };
    const spec = join(env.JUPYTER_DATA_DIR, 'kernels/tslab/kernel.json');
    expect(main(['lab', NOTEBOOKS], env)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('apt install jupyter-notebook'),
    });
    expect(JSON.parse(readFileSync(spec, 'utf8')).argv).toEqual([
      process.execPath,
      root('dist/notebook/start-kernel.js'),
      NOTEBOOKS,
      '{connection_file}',
    ]);
    writeFileSync(spec, '{"argv":["mine"]}');
    expect(main(['kernel', NOTEBOOKS], env).stdout).toContain('Kept your own');
    expect(readFileSync(spec, 'utf8')).toBe('{"argv":["mine"]}');
  });
});

describeNeeding(
  `${KERNEL} and Chromium`,
  hasKernel && Boolean(findChromium()),
  'on the real kernel, with a browser',
  () => {
    it('saves a picture even if show is not awaited, and a second run changes nothing', () => {
      const file = notebook('picture', IMPORT, FIGURE);
      // Neither a long temporary path nor a relative one to the browser stands in the way.
      const TMPDIR = mkdtempSync(join(scratch, 'long'.repeat(25)));
      const env = { TMPDIR, EVHOST_CHROMIUM: relative('.', findChromium()!) };
      expect(main(['run', NOTEBOOKS, file, '--write'], env).stdout).toContain('written');
      expect(Object.keys(outputsOf(file)[1][0].data!)).toEqual([PLOTLY_MIME, 'image/png', 'text/plain']);
      expect(main(['run', NOTEBOOKS, file]).stdout).toContain('unchanged');
    });
  },
);
