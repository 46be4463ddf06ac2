import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium, type Browser, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { findChromium } from '../../src/io/pictures/chromium.js';
import { previewPng } from '../../src/io/pictures/image.js';
import { plotlySource } from '../../src/view/plotly.js';
import { figures, reportHtml, saveFigure, type Figure } from '../../src/index.js';
import { describeNeeding } from '../support/needs.js';
import { DESCRIPTION, ODD, ODDER, result, sweepOf } from './sample.js';

describeNeeding('Chromium', Boolean(findChromium()), 'in a browser', () => {
  let folder: string;
  let browser: Browser;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'evhost-view-'));
    browser = await chromium.launch({ executablePath: findChromium() });
  });
  afterAll(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true, force: true });
  });

  /** `trouble` collects console errors and every request but the page's own. */
  async function open(html: string) {
    const file = join(folder, 'report.html');
    writeFileSync(file, html);
    const url = pathToFileURL(file).href;
    const page = await browser.newPage();
    const trouble: string[] = [];
    page.on('console', (message) => message.type() === 'error' && trouble.push(message.text()));
    page.on('pageerror', (error) => trouble.push(error.message));
    page.on(
      'request',
      (request) => request.url() !== url && !request.url().startsWith('data:') && trouble.push(request.url()),
    );
    await page.goto(url);
    await page.waitForFunction(() =>
      [...document.querySelectorAll('.figure')].every((div) => div.querySelector('.gtitle')),
    );
    return { page, trouble };
  }

  /** Texts of a figure that reach outside it or into one another. */
  const misplacedLabels = (page: Page) =>
    page.evaluate(() =>
      [...document.querySelectorAll('.figure')].flatMap((div) => {
        const frame = div.querySelector('svg')!.getBoundingClientRect();
        const texts = [...div.querySelectorAll('svg text')].filter((text) => text.textContent?.trim());
        const boxes = texts.map((text) => text.getBoundingClientRect());
        const meet = (a: DOMRect, b: DOMRect) =>
          a.left + 1 < b.right && b.left + 1 < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
        const outside = (a: DOMRect) =>
          a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom;
        return texts
          .filter((_, i) => outside(boxes[i]) || boxes.some((other, j) => j !== i && meet(boxes[i], other)))
          .map((text) => text.textContent);
      }),
    );

  it('reports a result offline, with names as typed and a slider that moves the map', async () => {
    const { page, trouble } = await open(reportHtml(result, { tables: [{ heading: ODD, rows: [{ mine: ODDER }] }] }));
    const text = await page.innerText('body');
    for (const part of [
      'hosts 600 EVs a day',
      'more than 630 (5.00% more)',
      DESCRIPTION,
      `Station ${ODD} is at its limit of 9 chargers at 08:00`,
      '51,234',
      '60 kWh',
      ODDER,
    ])
      expect(text).toContain(part);
    expect(await page.locator('img').count()).toBe(0);

    const map = page.locator('.figure').first();
    expect(await map.locator('.annotation-text').allTextContents()).toEqual(
      expect.arrayContaining([`${ODD} (b)`, `${ODDER} (c)`]),
    );
    expect(await page.locator('.ytick text').allTextContents()).toEqual(expect.arrayContaining([ODD, ODDER]));
    const fullLines = () =>
      map
        .locator('.js-line')
        .evaluateAll((paths) => paths.filter((path) => path.style.stroke === 'rgb(6, 35, 79)').length);
    const hover = async () => {
      await map.scrollIntoViewIfNeeded();
      const box = (await map.locator('.point[style*="rgb(0, 158, 115)"]').first().boundingBox())!;
      await page.mouse.move(0, 0);
      await page.mouse.move(box.x + box.width / 2, box.y + box.height / 2);
      return map.locator('.hovertext').textContent();
    };
    expect([await page.innerText('output'), await fullLines()]).toEqual(['08:00', 1]);
    await page.locator('input[type=range]').press('ArrowLeft');
    expect([await page.innerText('output'), await fullLines()]).toEqual(['00:00', 0]);
    expect(await map.locator('.gtitle').textContent()).toContain('at 00:00');
    expect(await misplacedLabels(page)).toEqual([]);
    expect(await hover()).toBe(`Station ${ODD} (node b, bus 01)611 kW, 0.99 p.u.`);
    expect(trouble).toEqual([]);
  });

  it.each([
    [sweepOf([1, 1.2, 1.4]), 1],
    [sweepOf([1, 1.2, 1.4], [0, 1]), 3],
  ])('reports a sweep', async (sweep, drawn) => {
    const { page, trouble } = await open(reportHtml(sweep));
    const text = await page.innerText('body');
    for (const part of [`Station ${ODD} is out of reach.`, 'road a-b', DESCRIPTION, 'without pricing'])
      expect(text).toContain(part);
    expect(await page.locator('.figure').count()).toBe(drawn);
    expect(await misplacedLabels(page)).toEqual([]);
    expect(trouble).toEqual([]);
  });

  it('keeps long names and a long description in any script inside their figures', async () => {
    const renamed = JSON.stringify(result)
      .replaceAll(ODD, 'Central Railway Station, north car park')
      .replaceAll(DESCRIPTION, `A reconstruction. ${'配电网电动汽车承载力'.repeat(20)} ${'WIDE WORDS '.repeat(30)}`);
    const { page } = await open(reportHtml(JSON.parse(renamed)));
    expect(await misplacedLabels(page)).toEqual([]);
  });

  it('saves SVG and PNG', async () => {
    const figure = figures.stationDemand(result, { width: 500 });
    await Promise.all(['a.svg', 'new/a.PNG'].map((name) => saveFigure(figure, join(folder, name))));
    expect(readFileSync(join(folder, 'a.svg'), 'utf8')).toMatch(/^<svg.*>(&lt;|&#60;)b(&gt;|&#62;)=1\+1</s);
    expect(readFileSync(join(folder, 'new/a.PNG')).readUInt32BE(16)).toBe(1500);
  });

  it('saves a PDF of one page, one journal column wide', async () => {
    await saveFigure(figures.prices(result, { width: 321 }), join(folder, 'a.pdf'));
    const pages = [...readFileSync(join(folder, 'a.pdf'), 'latin1').matchAll(/MediaBox \[0 0 ([\d.]+)/g)];
    expect(pages.map(([, points]) => (25.4 * Number(points)) / 72)).toEqual([expect.closeTo(85, 0)]);
  });

  async function plotted(figure: Figure) {
    const page = await browser.newPage();
    await page.setContent('<div class="figure" id="figure"></div>');
    await page.addScriptTag({ content: plotlySource() });
    await page.evaluate(`Plotly.newPlot('figure', ${JSON.stringify(figure)}).then(() => 0)`);
    return page;
  }

  it.each([321, 600, 820])(
    'keeps the legend of a heat map of tiny cells under its title, %i pixels wide',
    async (width) => {
      const steps = Array.from({ length: 20 }, (_, k) => k / 10);
      const sweep = sweepOf(
        steps.map((step) => 1.1 + step),
        steps,
      );
      const kinds = ['road', 'line', 'voltage', 'substation', 'station', 'sop', 'generator', 'battery'] as const;
      sweep.points.forEach((point, k) => (point.binding = [{ ...point.binding[0], kind: kinds[Math.floor(k / 50)] }]));
      const page = await plotted(figures.heatMap(sweep, { width }));
      const [title, legend] = await Promise.all(['.gtitle', '.legend'].map((part) => page.locator(part).boundingBox()));
      expect(await page.locator('.legendtext').count()).toBe(kinds.length + 1);
      expect(legend!.y).toBeGreaterThan(title!.y + title!.height);
    },
  );

  it.each(['profiles', 'stationPower', 'substations', 'voltages', 'sopFlows'] as const)(
    'keeps the plots of %s wide and its labels apart in one journal column',
    async (name) => {
      const page = await plotted(figures[name](result, { width: 321 }));
      expect(await misplacedLabels(page)).toEqual([]);
      expect((await page.locator('.nsewdrag').first().boundingBox())!.width).toBeGreaterThan(220);
    },
  );

  it('draws the same picture in a notebook, in under half the bytes', async () => {
    const figure = figures.map(result);
    await saveFigure(figure, join(folder, 'full.png'), { scale: 1 });
    const pictures = [readFileSync(join(folder, 'full.png')), await previewPng(figure, 1)];
    expect(pictures[1].length).toBeLessThan(pictures[0].length / 2);
    const page = await browser.newPage();
    const worst = await page.evaluate(
      async (files) => {
        const pixels = [];
        for (const file of files) {
          const image = Object.assign(new Image(), { src: `data:image/png;base64,${file}` });
          await image.decode();
          const canvas = new OffscreenCanvas(image.width, image.height).getContext('2d')!;
          canvas.drawImage(image, 0, 0);
          pixels.push(canvas.getImageData(0, 0, image.width, image.height).data);
        }
        const [full, small] = pixels;
        return full.reduce((most, value, i) => Math.max(most, Math.abs(value - small[i])), 0);
      },
      pictures.map((picture) => picture.toString('base64')),
    );
    expect(worst).toBeLessThan(20);
  });
});
