const { backtest, createModel, fitSync, portfolioRisk, renderReport, tensorSeries } = require('../..');
const { range, sum } = require('../support/numbers');
const { METHODS, simulated, withMarket } = require('../support/series');
const { chartsIn, tableIn, textOf } = require('./page');

const series = withMarket(simulated([3, 2, 2], 400, 1));

test.each(METHODS)('%s has a report with no NaN in it', (method) => {
  const page = renderReport({ model: fitSync(series, { method }), series });
  const charts = chartsIn(page);
  const values = charts.flatMap(
    (chart) => chart.hundredths ?? chart.views.flatMap(({ lines }) => lines.flatMap((line) => line.values)),
  );
  // A static method has nothing to draw over time: only its heat map and its density.
  expect(values.length).toBeGreaterThan(method.startsWith('static') ? 200 : 400);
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

describe('modes with no name', () => {
  const labels = [
    ['Europe', 'Japan', 'US'],
    ['Size1', 'Size2'],
    ['b1', 'b2'],
  ];
  const data = simulated([3, 2, 2], 200, 1, {
    modes: [{ name: 'file', labels: labels[0] }, { labels: labels[1] }, { labels: labels[2] }],
  });

  test.each([
    ['tdcc-s', ['Europe / Japan / US', 'Size', 'b1 / b2']],
    ['mdcc2-nls', ['Size', 'Europe / Japan / US × b1 / b2']],
  ])('go by their labels with %s', (method, names) => {
    const page = renderReport({ model: fitSync(data, { method }), series: data });
    expect(
      tableIn(page, 'Correlation dynamics')
        .slice(1)
        .map(([name]) => name),
    ).toEqual(names);
    expect(textOf(page)).not.toMatch(/mode\d|\bfile\b/);
  });

  test('do so in a backtest, its limits and a risk', async () => {
    const result = await backtest(data, {
      methods: ['static-s'],
      refitEvery: 100,
      groups: [{ mode: 'mode2', max: 0.6 }],
    });
    const risk = portfolioRisk(
      fitSync(data),
      range(12).map(() => 1 / 12),
    );
    const text = textOf(renderReport({ backtest: result, risk }));
    for (const words of ['Weights by Europe / Japan / US', 'each Size at most 60%', 'Risk by Size'])
      expect(text).toContain(words);
    expect(text).not.toMatch(/mode\d|\bfile\b/);
  });
});

test("the table of forecasts has Christoffersen's p", async () => {
  const result = await backtest(series, { methods: ['static-s'], refitEvery: 200 });
  const [header, row] = tableIn(renderReport({ backtest: result }), 'Forecasts');
  expect(row[header.indexOf('p of 95% runs')]).toBe(
    result.results[0].valueAtRisk[1].christoffersen.pValue.toFixed(3),
  );
});
