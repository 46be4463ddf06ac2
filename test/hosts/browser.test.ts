import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium, type Browser, type Page } from 'playwright-core';
import { build, preview, type PreviewServer } from 'vite';
import { afterAll, beforeAll, expect, it } from 'vitest';
import * as core from '../../src/core.js';
import * as evhost from '../../src/index.js';
import { findChromium } from '../../src/io/pictures/chromium.js';
import { fixture } from '../support/fixtures.js';
import { describeNeeding } from '../support/needs.js';
import { studyWith } from './app/study.js';

const MATPOWER = `function mpc = two
mpc.version = '2';
mpc.baseMVA = 10;
mpc.bus = [1 3 0 0 0 0 1 1 0 10 1 1.1 0.9; 2 1 1.5 0.5 0 0 1 1 0 10 1 1.1 0.9];
mpc.gen = [1 0 0 10 -10 1 100 1 10 0];
mpc.branch = [1 2 0.01 0.02 0 0 0 0 0 0 1 -360 360];`;
const TNTP = `<NUMBER OF NODES> 2
<NUMBER OF LINKS> 1
<END OF METADATA>
~ init_node term_node capacity length free_flow_time b power ;
1 2 900 5 6 0.15 4 ;`;

const inCheckout = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

describeNeeding('Chromium', Boolean(findChromium()), 'bundled by Vite with no configuration, in a Web Worker', () => {
  let root: string;
  let server: PreviewServer;
  let browser: Browser;
  let page: Page;
  let inNode: Awaited<ReturnType<typeof studyWith>>;
  let inBrowser: typeof inNode;
  const trouble: string[] = [];

  beforeAll(async () => {
    root = mkdtempSync(join(tmpdir(), 'evhost-app-'));
    cpSync(inCheckout('test/hosts/app'), root, { recursive: true });
    mkdirSync(join(root, 'node_modules'));
    const plotly = 'node_modules/plotly.js-cartesian-dist-min';
    symlinkSync(inCheckout(''), join(root, 'node_modules/evhost'), 'junction');
    symlinkSync(inCheckout(plotly), join(root, plotly), 'junction');
    await build({ root, logLevel: 'error' });
    server = await preview({ root, logLevel: 'error', preview: { host: '127.0.0.1', port: 0 } });
    browser = await chromium.launch({ executablePath: findChromium() });
    page = await browser.newPage();
    page.on('console', (message) => message.type() === 'error' && trouble.push(message.text()));
    page.on('pageerror', (error) => trouble.push(error.message));
    await page.goto(server.resolvedUrls!.local[0]);
    const input = {
      tutorial: await evhost.loadCase('tutorial'),
      town: await evhost.loadCase(inCheckout('bench/cases/detours/town-41')),
      matpower: MATPOWER,
      pandapower: readFileSync(fixture('pandapower/village.json'), 'utf8'),
      tntp: TNTP,
    };
    [inBrowser, inNode] = await Promise.all([
      page.evaluate(`run(${JSON.stringify(input)})`) as Promise<typeof inNode>,
      studyWith(evhost, input),
    ]);
  });
  afterAll(async () => {
    await browser?.close();
    await server?.close();
    rmSync(root, { recursive: true, force: true });
  });

  it('has every export of the core, and raises no error', () => {
    expect(inBrowser.names.toSorted()).toEqual(Object.keys(core).sort());
    expect(trouble).toEqual([]);
  });

  it("finds Node's capacities and bounds: solved, certified and swept", () => {
    const { fast, certified, points } = inBrowser.solved;
    expect(inBrowser.solved).toEqual(inNode.solved);
    for (const each of [fast, certified, ...points]) expect(each.verified && each.capacity > 0).toBe(true);
    expect(certified.certified).toBe(true);
    expect(certified.upperBound).toBeLessThan(fast.upperBound);
  });

  // The engines round powers and logarithms differently in the last bit, so a long search can take another path.
  it("comes within 0.3% of Node by the paper's algorithm, and by branch and bound in a sweep", () => {
    for (const name of ['nested', 'town'] as const) {
      expect(inBrowser.searched[name].verified).toBe(true);
      expect(Math.abs(inBrowser.searched[name].capacity / inNode.searched[name].capacity - 1)).toBeLessThan(0.003);
    }
    expect(inBrowser.searched.town.certified).toBe(true);
  });

  it('reinforces and verifies', () => {
    expect(inBrowser.gains).toEqual(inNode.gains);
    expect(inBrowser.gains[0]).toBeGreaterThan(0);
    expect(inBrowser.verified).toBe(true);
  });

  it('parses grids and roads', () => {
    expect(inBrowser.parsed).toEqual(inNode.parsed);
    expect(inBrowser.parsed[0].buses).toHaveLength(2);
  });

  it('makes tables, and figures that the page draws', async () => {
    expect(inBrowser.table.split('\n')[0]).toBe(inNode.table.split('\n')[0]);
    expect(inBrowser.table.split('\n')).toHaveLength(inNode.table.split('\n').length);
    for (const id of ['#map', '#curve']) expect(await page.locator(`${id} .trace`).count()).toBeGreaterThan(0);
  });

  it('writes a report that draws by itself', async () => {
    const report = await browser.newPage();
    await report.setContent(inBrowser.report);
    await report.waitForSelector('.figure .gtitle');
    expect(await report.innerText('body')).toContain(
      `hosts ${inNode.solved.fast.capacity.toLocaleString('en-US')} EVs`,
    );
  });
});
