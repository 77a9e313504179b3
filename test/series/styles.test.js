const {
  backtest,
  buildStyles,
  fitSync,
  minVariance,
  readCharacteristics,
  readReturns,
  tensorSeries,
} = require('../..');
const { weekdays } = require('../../dist/series/calendar');
const { dataPath, describeWithData } = require('../support/files');
const { dot, rowsOf, sum } = require('../support/numbers');
const { codesOf, rowAt } = require('../support/series');

const names = ['A', 'B', 'C', 'D', 'E', 'F.X'];
const dates = ['2020-01-02', '2020-01-03', '2020-01-06'];
const panel = tensorSeries(
  [
    [1, 2, 3, 4, 5, -6],
    [-1, 0, 1, 2, 3, 4],
    [6, 5, 4, -3, 2, 1],
  ],
  { names, dates },
);
const table = [
  ['Tech', 1],
  ['Tech', 2],
  ['Tech', 3],
  ['Tech', 4],
  ['Oil', 5],
  ['Oil', 6],
].map(([sector, cap], i) => ({ ticker: names[i], sector, cap }));
const bySize = (more) => ({ modes: ['sector', { name: 'Size', column: 'cap', levels: 2, ...more }] });

test('a style is the mean of its stocks, sorted within the earlier modes', () => {
  const styles = buildStyles(panel, table, bySize({ within: true }));
  expect(styles.series.names).toEqual(['Oil_Size1', 'Oil_Size2', 'Tech_Size1', 'Tech_Size2']);
  expect(styles.members()).toEqual([['E'], ['F.X'], ['A', 'B'], ['C', 'D']]);
  expect([...rowAt(styles.series, 0)]).toEqual([5, -6, 1.5, 3.5]);
  expect([...styles.stockWeights([0.1, 0.2, 0.3, 0.4])]).toEqual([0.15, 0.15, 0.2, 0.2, 0.1, 0.2]);
  expect(codesOf(styles)).toEqual(['LOOK_AHEAD']);
});

test('a style averages the stocks that trade on each date, and one that has gone gets no weight', () => {
  // B is missing from the second date on, and E from the third.
  const rows = weekdays(8).map((_, t) => [1 + t, t < 1 ? 3 : NaN, 2 * t + 1, 4, t < 2 ? 5 : NaN, t + 0.5]);
  const gappy = tensorSeries(rows, { names, dates: weekdays(8), missing: 'keep' });
  const styles = buildStyles(gappy, table, bySize({ within: true }));
  expect(rowsOf(styles.series.values, 4).slice(0, 3)).toEqual([
    [5, 0.5, 2, 2.5],
    [5, 1.5, 2, 3.5],
    [NaN, 2.5, 3, 4.5],
  ]);
  expect([...styles.stockWeights([0, 0.2, 0.3, 0.5])]).toEqual([0.3, 0, 0.25, 0.25, 0, 0.2]);
  expect(() => styles.stockWeights([0.1, 0.2, 0.3, 0.4])).toRefuse('EMPTY_STYLE', 'Oil_Size1');
});

test('or its largest stock, between given breakpoints', () => {
  const styles = buildStyles(panel, table, {
    modes: [{ column: 'cap', breakpoints: [2, 4.5] }],
    style: 'largest',
    size: 'cap',
  });
  expect(styles.members()).toEqual([['B'], ['D'], ['F.X']]);
  expect([...rowAt(styles.series, 0)]).toEqual([2, 4, -6]);
});

test('an empty cell is named, with the ways out', () => {
  expect(() => buildStyles(panel, table, bySize())).toRefuse(
    'EMPTY_STYLE',
    'Oil_Size1',
    'within',
    'fewer levels',
  );
});

test('a dated row counts only for the returns after its date', () => {
  const dated = [
    ...table.map((row) => ({ ...row, date: '2019-12-31' })),
    { ticker: 'A', sector: 'Oil', cap: 1, date: '2020-01-03' },
  ];
  const styles = buildStyles(panel, dated, { modes: ['sector'] });
  expect(rowsOf(styles.series.values, 2)).toEqual([
    [-0.5, 2.5],
    [3.5, 0.5],
    [3, 2],
  ]);
  expect(styles.members({ date: '2020-01-03' })[0]).toEqual(['E', 'F.X']);
  expect(styles.warnings).toEqual([]);
});

test('unmatched tickers are reported, and share classes match across spellings', () => {
  const styles = buildStyles(
    panel,
    table.with(0, { ...table[0], ticker: 'Z' }).with(5, { ...table[5], ticker: 'F-X' }),
    { modes: ['sector'] },
  );
  expect(styles.unmatched).toEqual({ returns: ['A'], characteristics: ['Z'] });
  expect(styles.members()).toEqual([
    ['E', 'F.X'],
    ['B', 'C', 'D'],
  ]);
  expect(codesOf(styles)).toEqual(expect.arrayContaining(['UNMATCHED_TICKERS', 'TICKERS_RESPELLED']));
});

test('prices become returns first', () => {
  const prices = tensorSeries(
    [
      [100, 50],
      [110, 40],
    ],
    { names: ['A', 'B'] },
  );
  expect(buildStyles(prices, table, { modes: ['sector'], prices: true }).series.values).toBeNear(
    [-0.05],
    1e-12,
  );
});

test.each([
  [table, { modes: ['industry'] }, 'INVALID_OPTION', 'sector'],
  [table, { modes: ['sector'], style: 'largest' }, 'INVALID_OPTION', 'size'],
  [table, { modes: [{ column: 'sector', levels: 2 }] }, 'INVALID_INPUT', 'not a number'],
  [[...table, table[0]], { modes: ['sector'] }, 'DUPLICATE_ENTRY', 'two rows for A'],
])('refusal %#', (rows, options, code, words) => {
  expect(() => buildStyles(panel, rows, options)).toRefuse(code, words);
});

describeWithData('styles of real stocks', () => {
  test('go from prices to a backtest and to weights by ticker', async () => {
    const stocks = await readReturns(dataPath('stocks/us_stocks_prices.csv'));
    const firms = await readCharacteristics(dataPath('stocks/constituents-financials_2014-03-08.csv'));
    const styles = buildStyles(stocks, firms, {
      modes: ['Sector', { name: 'Size', column: 'Market Cap', levels: 3, within: true }],
    });
    expect(styles.series.shape).toEqual([10, 3]);
    const { weights } = minVariance(fitSync(styles.series).forecast());
    const byTicker = styles.stockWeights(weights);
    expect(sum(byTicker)).toBeCloseTo(1, 12);
    expect(dot(byTicker, rowAt(stocks, 100))).toBeNear(dot(weights, rowAt(styles.series, 100)), 1e-12);
    const result = await backtest(styles.series, {
      methods: ['tdcc-s+core+blend', 'equal'],
      refitEvery: 252,
    });
    expect(result.results[0].standardDeviation).toBeLessThan(result.results[1].standardDeviation);
    expect(codesOf(result)).toContain('LOOK_AHEAD');
  });
});

test('categories that differ only in case, or are many fractions, are refused', () => {
  const twice = table.with(0, { ...table[0], sector: 'tech' });
  expect(() => buildStyles(panel, twice, bySize())).toRefuse('INVALID_INPUT', '"tech"', '"Tech"');
  const daily = weekdays(30).map((date, t) => ({ ticker: 'A', date, cap: t + 0.5 }));
  expect(() => buildStyles(panel, daily, { modes: ['cap'] })).toRefuse('INVALID_OPTION', 'levels');
});
