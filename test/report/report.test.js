const { pathToFileURL } = require('node:url');
const { chromium } = require('playwright-core');
const { backtest, createModel, fitSync, renderReport, tensorSeries } = require('../..');
const { describeIf, scratch } = require('../support/files');
const { range, sum } = require('../support/numbers');
const { onPath, until } = require('../support/processes');
const { METHODS, simulated, withMarket } = require('../support/series');

const { write } = scratch();
const MARKUP = '</script><img src=x onerror=document.title=1>';
const modes = [{ name: '<b>Market</b>', labels: ['US', MARKUP, 'Asia'] }, 'Size', 'Value'];
const series = withMarket(simulated([3, 2, 2], 400, 1, { modes }));
const executablePath = process.env.CHROMIUM ?? onPath('chromium', 'chromium-browser', 'google-chrome');
const chartsIn = (page) => JSON.parse(/id="charts">(.*?)<\/script>/.exec(page)[1]);

test.each(METHODS)('%s has a report with no NaN in it', (method) => {
  const page = renderReport({ model: fitSync(series, { method }), series });
  const charts = chartsIn(page);
  const values = charts.flatMap(
    (chart) => chart.hundredths ?? chart.views.flatMap(({ lines }) => lines.flatMap((line) => line.values)),
  );
  expect(values.length).toBeGreaterThan(400);
  expect(values.every(Number.isFinite)).toBe(true);
});

test.each([
  [[10, 11, 4], 1000],
  [[4, 5, 5], 9000],
])('the page for %j and %i dates is under 3 MB', async (shape, length) => {
  const data = simulated(shape, length);
  const result = await backtest(data, {
    methods: ['tdcc-s', 'tdcc-ls', 'tdcc-nls', 'static-nls', 'equal'],
    refitEvery: 5000,
  });
  expect(
    Buffer.byteLength(renderReport({ model: fitSync(data), series: data, backtest: result })),
  ).toBeLessThan(3e6);
});

test("methods that share a backtest's warning give it once", async () => {
  const result = await backtest(series, { methods: ['tdcc-s', 'static-nls', 'tdcc-ls'], refitEvery: 50 });
  const page = renderReport({ backtest: result });
  expect(page.match(/The misfit is/g)).toHaveLength(1);
  expect(page).toContain('tdcc-s, tdcc-ls, in 4 of 4 windows. In the first of tdcc-s: The misfit is');
});

test("a backtest's table and chart of risk are yearly, and in percent", async () => {
  // Gains of 3% and losses of 1% in turn: a mean of 1%, and 2% from it on every date.
  const data = tensorSeries(
    range(120).map((t) => (t % 2 ? 3 : -1)),
    { unit: 'percent' },
  );
  const page = renderReport({
    backtest: await backtest(data, { methods: ['equal'], window: 20, periodsPerYear: 4 }),
  });
  expect(page).toContain('equal</td><td>4.00%</td><td>4.02%</td>');
  const lines = chartsIn(page).flatMap(({ views }) => views[0].lines);
  expect(lines.find(({ label }) => label === 'realised').values.at(-1)).toBe(4);
});

test("the ensemble's total volatility is that of its forecasts", () => {
  const model = createModel(series, { ensemble: { tdccShare: 0.5 } }, { method: 'ensemble' });
  const [line] = chartsIn(renderReport({ model, series }))[0].views[0].lines;
  const expected = [...model.filter(series)].map(({ covariance }) =>
    Math.sqrt((252 * sum(covariance.diagonal())) / 12),
  );
  expect(line.values).toBeNear(expected, 1e-3);
});

test('a model needs its series', () => {
  expect(() => renderReport({ model: fitSync(series) })).toRefuse('INVALID_OPTION', 'series');
});

describeIf(executablePath, 'Chromium is not installed')('in a browser', () => {
  const [requests, problems] = [[], []];
  let browser, page;

  beforeAll(async () => {
    const result = await backtest(series, { methods: ['tdcc-s', 'static-nls', 'equal'], refitEvery: 50 });
    const file = write(
      renderReport({ title: MARKUP, model: fitSync(series), series, backtest: result }),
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
        fillText.call(this, text, ...place);
      };`);
    await page.goto(pathToFileURL(file).href);
  });

  afterAll(() => browser?.close());

  const figure = (title) => page.locator('figure', { hasText: title }).first();

  test('it needs no network, and puts the warnings first', async () => {
    expect(requests.filter((url) => !/^(file|data):/.test(url))).toEqual([]);
    expect(problems).toEqual([]);
    expect(await page.locator('h1 + *').innerText()).toContain('misfit');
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
    // Two for each of three modes, volatility and density; growth, drawdown, risk, and weights by each mode.
    expect(colours).toHaveLength(14);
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

  test('it fits a phone, and prints', async () => {
    await page.setViewportSize({ width: 375, height: 700 });
    await until(async () => (await page.locator('.uplot canvas').first().boundingBox())?.width < 375);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
    await page.evaluate(`addEventListener('beforeprint', () => {
      window.printedWidths = [...document.querySelectorAll('.uplot')].map((plot) => plot.offsetWidth);
    })`);
    expect((await page.pdf()).toString('latin1').match(/\/Type \/Page\b/g).length).toBeGreaterThan(2);
    // Drawn again for the paper, and not left at the phone's width.
    expect(Math.max(...(await page.evaluate('printedWidths')))).toBe(700);
    expect(problems).toEqual([]);
  });
});
