const { backtest, fitSync, renderReport, tensorSeries } = require('../..');
const { random, range, rowsOf, sum } = require('../support/numbers');
const { changed, simulated, withGaps, withMarket } = require('../support/series');
const { inPercent, openingOf, textOf } = require('./page');

// The first entry is far the most volatile, so any forecast beats equal weights.
const series = changed(simulated([2, 3], 700), (value, _, i) => (i === 0 ? 6 * value : value));
const pageOf = async (data, options) => {
  const result = await backtest(data, { window: 100, refitEvery: 300, ...options });
  const page = renderReport({ backtest: result });
  return { ...openingOf(page), page, results: result.results };
};
const grown = (returns) => returns.reduce((value, gain) => value * (1 + gain / 100), 1);

describe('a backtest', () => {
  test('opens with the first method against equal weights, and names the best', async () => {
    const { text, figures, results } = await pageOf(series, { methods: ['static-s', 'vdcc-s', 'equal'] });
    const [first, , equal] = results;
    const [best] = results.toSorted((a, b) => a.standardDeviation - b.standardDeviation);
    expect(figures).toEqual({
      'Annual volatility': `${first.standardDeviation.toFixed(1)}%`,
      'Annual return, compounded': inPercent(grown(first.returns) ** (252 / 600) - 1),
      'Worst fall from a peak': inPercent(first.maxDrawdown),
      'Realised over predicted risk': first.heldRiskRatio.toFixed(2),
    });
    expect(text).toContain(`${best.method} turned out to have the lowest volatility`);
    expect(text).toContain(`against ${equal.standardDeviation.toFixed(1)}% with equal weights`);
    expect(text).toContain('unlikely to be chance');
  });

  test('opens alike in decimals and in percent', async () => {
    const options = { methods: ['static-s', 'equal'] };
    const decimals = await pageOf(
      changed(series, (value) => value / 100, { unit: 'decimal' }),
      options,
    );
    expect(decimals.text).toBe((await pageOf(series, options)).text);
  });

  test('does not call a gap real that its test does not', async () => {
    // After the first window, the second has the first's returns backward, and 1% larger.
    const draws = random(1).normals(400);
    const noise = tensorSeries(
      range(400).map((t) => [draws[t], 1.01 * draws[(499 - t) % 400]]),
      { unit: 'percent' },
    );
    const { text, results } = await pageOf(noise, {
      methods: [{ weights: [1, 0] }, { name: 'other', weights: [0, 1] }],
    });
    expect(results[1].varianceTest.pValue).toBeGreaterThan(0.05);
    expect(text).toContain('could be chance');
  });

  test('over a short span gives the whole return, and no verdict', async () => {
    const { text, figures, results } = await pageOf(series, { methods: ['static-s', 'equal'], window: 690 });
    expect(parseFloat(figures['Total return'])).toBeCloseTo(100 * (grown(results[0].returns) - 1), 1);
    expect(Object.keys(figures)).toHaveLength(3);
    expect(text).toContain('too short');
  });

  test('of equal weights alone, with no dates, compares and forecasts nothing', async () => {
    const { text, page } = await pageOf(
      changed(series, (value) => value, { dates: undefined }),
      { methods: ['equal'] },
    );
    expect(text).toContain('a year is taken as 252 periods');
    expect(text).not.toMatch(/against|forecast|trading day/);
    expect(textOf(page)).not.toMatch(/min-variance|Returns by year/);
  });

  test('tells of a ruin, and gives it no volatility', async () => {
    const crashed = changed(series, (value, t) => (t === 300 ? -100 : value));
    const { text, figures } = await pageOf(crashed, {
      methods: [{ name: 'geared', weights: [0, 2, 0, 0, 0, 0] }],
    });
    expect(text).toContain(`Everything was lost with the fixed weights "geared" on ${series.dates[300]}.`);
    expect(text).not.toContain('volatility');
    expect(figures).toEqual({});
  });

  test('tells of leverage', async () => {
    const { text } = await pageOf(series, { methods: [{ weights: [0, 2, -1, 0, 0, 0] }] });
    expect(text).toContain('averaged 3.0 times its capital');
  });

  test('ranks by return to risk where the rule seeks that', async () => {
    const { text, results } = await pageOf(series, {
      methods: ['static-s', 'vdcc-s'],
      rule: 'max-utility',
      riskAversion: 20,
    });
    const [best] = results.toSorted((a, b) => b.informationRatio - a.informationRatio);
    expect(text).toContain(`${best.method} turned out to have the highest Sharpe ratio`);
  });

  test('says that its returns are after costs where it pays only a fee on shorts', async () => {
    const { page } = await pageOf(series, { methods: ['equal'], window: 690, borrowBps: 50 });
    expect(textOf(page).match(/Compounded, [a-z ]+/g)).toEqual(Array(2).fill('Compounded, after costs'));
  });

  test('is about fixed weights that come first, which no limit binds', async () => {
    const mine = { name: 'mine', weights: [0.5, 0.3, -0.2, 0, 0, 0] };
    const { text, figures, page, results } = await pageOf(series, {
      methods: [mine, 'static-s'],
      longOnly: true,
    });
    expect(figures['Annual volatility']).toBe(`${results[0].standardDeviation.toFixed(1)}%`);
    expect(text).toContain('sums to 60.0%, and the rest is cash');
    for (const words of [
      'min-variance and fixed portfolios',
      'limits do not apply to mine',
      'mine is forecast by static-s',
    ])
      expect(textOf(page)).toContain(words);
    expect(textOf(page)).not.toContain('Long-only portfolios');
  });
});

describe('a model', () => {
  test('opens with the figures of its dense forecast', () => {
    const model = fitSync(series, { method: 'vdcc-s' });
    const matrix = rowsOf(model.forecast().covariance.toDense(), 6);
    const volatilities = range(6).map((i) => Math.sqrt(matrix[i][i]));
    const pairs = range(6).flatMap((i) =>
      range(i).map((j) => matrix[i][j] / volatilities[i] / volatilities[j]),
    );
    const sorted = volatilities.toSorted((a, b) => a - b);
    const yearly = (volatility) => `${(volatility * Math.sqrt(252)).toFixed(1)}%`;
    expect(openingOf(renderReport({ model, series })).figures).toEqual({
      "Median asset's volatility": yearly((sorted[2] + sorted[3]) / 2),
      'Mean correlation': (sum(pairs) / 15).toFixed(2),
      'Volatility in equal weights': yearly(Math.sqrt(sum(matrix.map(sum))) / 6),
    });
  });

  test.each([
    [
      'one asset and no dates',
      tensorSeries(random(1).normals(200), { unit: 'percent' }),
      /forecasts a volatility of [\d.]+% a period/,
    ],
    ['a delisted asset', withGaps(series, (t, i) => i === 2 && t > 400), /for the 5 that can be traded/],
    ['a misfit', withMarket(simulated([3, 2, 2], 400)), /may be far off/],
  ])('allows for %s', (_, data, words) => {
    expect(openingOf(renderReport({ model: fitSync(data), series: data })).text).toMatch(words);
  });
});
