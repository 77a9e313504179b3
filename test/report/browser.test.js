const { pathToFileURL } = require('node:url');
const { chromium } = require('playwright-core');
const { backtest, fitSync, portfolioRisk, renderReport, tensorSeries } = require('../..');
const { describeIf, scratch } = require('../support/files');
const { random, range } = require('../support/numbers');
const { onPath, until } = require('../support/processes');
const { simulated, withMarket } = require('../support/series');

const { write } = scratch();
const MARKUP = '</script><img src=x onerror=document.title=1>';
const modes = [{ name: '<b>Market</b>', labels: ['US', MARKUP, 'Asia'] }, 'Size', 'Value'];
const series = withMarket(simulated([3, 2, 2], 400, 1, { modes }));
const executablePath = process.env.CHROMIUM ?? onPath('chromium', 'chromium-browser', 'google-chrome');

describeIf(executablePath, 'Chromium is not installed')('in a browser', () => {
  const [requests, problems] = [[], []];
  let browser, page;

  beforeAll(async () => {
    const result = await backtest(series, { methods: ['tdcc-s', 'static-nls', 'equal'], refitEvery: 50 });
    const model = fitSync(series);
    const risk = portfolioRisk(
      model,
      range(12).map((i) => (i - 2) / 42),
      { by: { [MARKUP]: range(12).map((i) => (i % 2 ? MARKUP : 'x'.repeat(80))) } },
    );
    const file = write(
      renderReport({ title: MARKUP, model, series, backtest: result, risk, worth: 123456789 }),
      'report.html',
    );
    browser = await chromium.launch({ executablePath });
    page = await browser.newPage({ offline: true });
    page.on('request', (request) => requests.push(request.url()));
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => problems.push(message.text()));
    // Text on a canvas cannot be read back, so each one keeps what it was given.
    await page.addInitScript(`const { fillText } = CanvasRenderingContext2D.prototype;
      CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
        (this.canvas.texts ??= []).push(text);
        // The horizontal axis is centred, and is drawn first.
        if (this.textAlign === 'center' && place[1] === (this.canvas.axisLine ??= place[1])) (this.canvas.firstLines ??= []).push(text);
        fillText.call(this, text, ...place);
      };`);
    await page.goto(pathToFileURL(file).href);
  });

  afterAll(() => browser?.close());

  const figure = (title) => page.locator('figure', { hasText: title }).first();

  test('it needs no network, and puts the warnings straight after the opening', async () => {
    expect(requests.filter((url) => !/^(file|data):/.test(url))).toEqual([]);
    expect(problems).toEqual([]);
    expect(await page.locator('h1 + section > .opening:first-child + .warnings').innerText()).toContain(
      'misfit',
    );
  });

  test('every figure is drawn', async () => {
    const colours = await page
      .locator('figure canvas')
      .evaluateAll((canvases) =>
        canvases.map(
          (canvas) =>
            new Set(
              new Uint32Array(
                canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.buffer,
              ),
            ).size,
        ),
      );
    // Two for each of three modes, volatility and density; growth, drawdown, risk, value at risk, and weights by each mode.
    expect(colours).toHaveLength(15);
    expect(Math.min(...colours)).toBeGreaterThan(20);
  });

  test('every tick of a linear axis has its label', async () => {
    const charts = await page
      .locator('figure:not(:has-text("logarithmic")) .uplot canvas')
      .evaluateAll((canvases) => canvases.map(({ texts }) => texts));
    expect(charts.length).toBeGreaterThanOrEqual(10);
    for (const texts of charts) {
      expect(texts).not.toContain('');
      expect(texts.filter((text) => /^-?[\d.,]+%?$/.test(text)).length).toBeGreaterThanOrEqual(2);
    }
  });

  test('labels stay text', async () => {
    expect(await page.title()).toBe(MARKUP);
    expect(await page.locator('img, b').count()).toBe(0);
    expect(await figure('Weights by <b>Market</b>').innerText()).toContain(MARKUP);
  });

  test('hovering shows the date and the values', async () => {
    await figure('Total volatility')
      .locator('.u-over')
      .hover({ position: { x: 30, y: 50 } });
    await page.waitForTimeout(100);
    expect(await figure('Total volatility').locator('.u-legend').innerText()).toMatch(
      /2000-0[1-3]-\d\d[^]*\d%/,
    );
    await figure('Size: correlations on')
      .locator('canvas')
      .hover({ position: { x: 50, y: 80 } });
    expect(await figure('Size: correlations on').innerText()).toMatch(/b2 and b1: 0\.\d\d/);
  });

  test('one menu chooses the method in every chart and table', async () => {
    await figure('Weights by Size').locator('select').selectOption('equal');
    const chosen = await page.locator('select').evaluateAll((menus) => menus.map(({ value }) => value));
    // Equal weights have no value at risk, so that chart stays.
    expect(chosen.filter((name) => name !== 'equal')).toEqual(['tdcc-s']);
    expect(chosen).toHaveLength(6);
    expect((await page.locator('.views').innerText()).match(/8\.33%\s+8\.33%/g)).toHaveLength(12);
  });

  /** For each table that shows: its cells under their names and headings, and how far its text passes the screen. */
  const tablesNow = () =>
    page.locator('.parts:visible').evaluateAll((hosts) =>
      hosts.map((host) => {
        const cells = [...host.querySelectorAll('td:not(.name, .bar)')];
        const boxes = cells.map((cell) => {
          const text = cell.ownerDocument.createRange();
          text.selectNodeContents(cell);
          return text.getClientRects();
        });
        const placed = cells.map((cell) => {
          const heading = cell.closest('table').tHead?.rows[0].cells[cell.cellIndex];
          return [cell.parentNode.cells[0], heading, cell].map((own) => own?.textContent).join('|');
        });
        return {
          cells: placed.sort(),
          parts: host.children.length,
          cut: boxes.filter((box) => box.length > 1 || box[0]?.right > host.getBoundingClientRect().right)
            .length,
        };
      }),
    );

  async function resize(width) {
    await page.setViewportSize({ width, height: 700 });
    await until(
      async () =>
        (await page.locator('.uplot canvas').first().boundingBox())?.width === Math.min(width, 1060) - 32,
    );
  }

  test.each([375, 320])('at %i pixels every number of every table is whole, and in sight', async (width) => {
    await resize(1280);
    const wide = await tablesNow();
    await resize(width);
    const narrow = await tablesNow();
    expect(wide.filter(({ parts }) => parts > 1)).toEqual([]);
    expect(narrow.filter(({ parts }) => parts > 1).length).toBeGreaterThan(1);
    expect(narrow.map(({ cells }) => cells)).toEqual(wide.map(({ cells }) => cells));
    expect(narrow.filter(({ cut }) => cut > 0)).toEqual([]);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(width);
  });

  test('it fits a phone, and prints', async () => {
    await resize(375);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
    await page.evaluate(`addEventListener('beforeprint', () => {
      window.printedWidths = [...document.querySelectorAll('.uplot')].map((plot) => plot.offsetWidth);
    })`);
    expect((await page.pdf()).toString('latin1').match(/\/Type \/Page\b/g).length).toBeGreaterThan(2);
    // Drawn again for the paper, and not left at the phone's width.
    expect(Math.max(...(await page.evaluate('printedWidths')))).toBe(700);
    expect(problems).toEqual([]);
  });

  test.each([
    ['hours', 1 / 24 / 6, 16],
    ['weeks', 1, 10],
    ['months', 3, 10],
    ['two years', 12, 10],
    ['six years', 36, 10],
    ['decades', 365.25, 10],
  ])('at 320 pixels an axis of %s has several ticks', async (_, days, length) => {
    const dates = range(80).map((t) =>
      new Date(Date.UTC(1950, 1, 10) + t * days * 864e5).toISOString().slice(0, length),
    );
    const data = tensorSeries(random(1).normals(80), { dates, unit: 'percent' });
    const result = await backtest(data, { methods: ['equal'], window: 20 });
    await page.setViewportSize({ width: 320, height: 700 });
    await page.goto(pathToFileURL(write(renderReport({ backtest: result }), 'ticks.html')).href);
    const texts = await figure('Drawdown')
      .locator('canvas')
      .evaluate((canvas) => canvas.firstLines);
    expect(new Set(texts).size).toBeGreaterThanOrEqual(3);
  });
});
