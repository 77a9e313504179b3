// Numbers that are computed rightly and would still mislead.
const {
  backtest,
  fitSync,
  loadModel,
  maxSharpe,
  minVariance,
  readReturns,
  renderReport,
  tensorSeries,
} = require('../..');
const { twinWarnings } = require('../../dist/model/common/near-twins');
const { dataPath, describeWithData, regionalPaths, scratch } = require('../support/files');
const { dot, random, range, rowsOf } = require('../support/numbers');
const { tdcc, tdccJson } = require('../support/processes');
const { changed, codesOf, rowAt, simulated, withGaps, withMarket } = require('../support/series');

const { path, write } = scratch();
const series = simulated([4, 3], 300);
const { names, dates } = series;
const messageOf = (result, wanted) => result.warnings.find(({ code }) => code === wanted)?.message;
const fileOf = (data) =>
  write(
    [
      `date,${data.names}`,
      ...rowsOf(data.values, data.names.length).map((row, t) => `${data.dates[t]},${row}`),
    ].join('\n'),
  );

describe('an entry like cash', () => {
  const withCash = (data) => changed(data, (value, _, i) => (i === 4 ? value / 100 : value));
  const [tall, wide] = [series, simulated([8, 10], 60)].map(withCash);

  test.each([
    ['tdcc-s', tall, 'entrywise'],
    ['mdcc1-ls', tall, 'entrywise'],
    ['tdcc-s+blend', tall, 'entrywise'],
    ['static-ls', tall, 'vdcc-nls'],
    ['static-nls', wide, 'vdcc-nls'],
    ['vdcc-nls+blend', wide, '+blend'],
    ['matrix-garch', tall, 'factor'],
  ])('is named where %s inflates its volatility', (method, data, remedy) => {
    const model = fitSync(data, { method });
    const own = rowsOf(data.values, data.names.length).map((row) => row[4]);
    expect(model.forecast().covariance.diagonal()[4] / (dot(own, own) / own.length)).toBeGreaterThan(9);
    expect(messageOf(model, 'DISTORTED_VOLATILITY')).toContain(`for "${data.names[4]}" (`);
    expect(messageOf(loadModel(JSON.stringify(model)), 'DISTORTED_VOLATILITY')).toContain(remedy);
  });

  test.each([
    { variances: 'entrywise' },
    { method: 'ensemble' },
    { method: 'vdcc-nls' },
    { method: 'tdcc-s+core' },
  ])('keeps its own under the remedy %j', (options) => {
    const model = fitSync(tall, options);
    expect(Math.sqrt(model.forecast().covariance.diagonal()[4])).toBeLessThan(0.06);
    expect(codesOf(model)).not.toContain('DISTORTED_VOLATILITY');
  });
});

describe('near twins', () => {
  const { normal } = random(9);
  const twinned = changed(series, (value, t, i) =>
    i === 7 ? series.values[12 * t + 2] + 0.0005 * normal() : value,
  );

  test('are named by a fit, by its portfolio, and by a backtest', async () => {
    const model = fitSync(twinned, { method: 'static-s' });
    expect(messageOf(model, 'NEAR_TWINS')).toContain(`"${names[2]}" and "${names[7]}"`);
    const message = messageOf(minVariance(model.forecast()), 'EXTREME_LEVERAGE');
    for (const words of [names[2], names[7], '--max-leverage']) expect(message).toContain(words);
    expect(codesOf(minVariance(model.forecast(), { maxLeverage: 200 }))).toEqual([]);
    const { results } = await backtest(twinned, { methods: ['static-s'], window: 250, refitEvery: 25 });
    expect(codesOf(results[0])).toEqual(['EXTREME_LEVERAGE', 'NEAR_TWINS']);
    expect(tdcc(['fit', fileOf(twinned), '--method', 'static-s']).stderr).toMatch(
      /Near twins[^]*times the portfolio's worth/,
    );
  });

  test('are found among many entries, at any scale and with gaps, and others are not', () => {
    for (const seed of range(40)) {
      const source = random(seed);
      const [length, width] = [30 + 11 * seed, 300];
      const [a, b] = [seed, 299 - 3 * seed];
      const market = source.normals(length);
      const values = source
        .normals(length * width)
        .map((value, at) => value + 2 * market[Math.floor(at / width)]);
      const labels = range(width).map(String);
      expect(twinWarnings(values, labels)).toEqual([]);
      const noise = length < 70 ? 0.02 : 0.15;
      for (let t = 0; t < length; t++)
        values[t * width + b] = t % 31 === 5 ? NaN : 50 * (values[t * width + a] + noise * source.normal());
      expect(twinWarnings(values, labels)).toMatchObject([
        { message: expect.stringContaining(`"${a}" and "${b}"`) },
      ]);
    }
  });

  test('a mean that nearly cancels gives absurd leverage too', () => {
    const { covariance } = fitSync(series).forecast();
    const mean = covariance.multiply(range(12).map((i) => (i % 2 ? -1 : 1.001)));
    expect(codesOf(maxSharpe({ mean, covariance }))).toEqual(['EXTREME_LEVERAGE']);
  });
});

test('with a suffix, all that is of the plain fit says so', () => {
  const data = withMarket(series);
  const [file, label] = [fileOf(data), '(of the plain tdcc-s fit, without +core+blend)'];
  const saved = path('model.json');
  const { stdout } = tdcc(['fit', file, '--method', 'tdcc-s+core+blend', '--out', saved]);
  for (const title of ['Correlation dynamics', 'Fit']) expect(stdout).toContain(`${title} ${label}`);
  expect(tdcc(['forecast', saved]).stdout).toContain(`Correlations of mode1 ${label}`);
  expect(tdccJson(['forecast', saved]).plainMethod).toBe('tdcc-s');
  const page = renderReport({ model: fitSync(data, { method: 'tdcc-s+core+blend' }), series: data });
  for (const title of ['Fit', 'correlations over time', `on ${dates.at(-1)}`, 'Total volatility'])
    expect(page).toContain(`${title} ${label}`);
  expect(messageOf(fitSync(data, { method: 'tdcc-s+blend' }), 'MISFIT')).toMatch(/^Of the plain tdcc-s fit/);
  expect(fitSync(data).plainMethod).toBeNull();
});

describe.each(['tdcc-s', 'ensemble'])('a new row for %s', (method) => {
  const model = fitSync(
    withGaps(series.slice(0, 290), () => false),
    { method },
  );
  const row = Array.from(rowAt(series, 290));

  test.each([
    ['prices', row.map((value, i) => 30 + 3 * i + value), 'ODD_ROW', 'prices'],
    ['low prices', row.map((_, i) => 8 + 2 * i), 'ODD_ROW', 'prices'],
    ['gross returns', row.map((value) => 1 + value / 100), 'ODD_ROW', 'gross'],
    ['decimals', row.map((value) => value / 100), 'ODD_ROW', 'smaller'],
    ['one wild value', row.with(3, 999), 'ODD_ROW', names[3]],
    ['−999', row.with(5, -999), 'IMPOSSIBLE_RETURN', names[5]],
    ['−99.99', row.with(5, -99.99), 'IMPOSSIBLE_RETURN', 'NaN'],
  ])('of %s brings a warning', (_, values, code, words) => {
    expect(messageOf(model.update(values), code)).toContain(words);
  });

  test('brings none if it is usual, a crash, a holiday or empty', () => {
    for (const values of [row, row.map((value) => value - 25), row.map(() => 0), row.map(() => NaN)])
      expect(model.update(values).warnings).toEqual(model.warnings);
  });
});

test('a row with no date does not let an old date in again, also after saving', () => {
  const row = rowAt(series, 0);
  const undated = fitSync(series).update(row).update(row);
  expect(undated.lastDate).toBeNull();
  for (const model of [undated, loadModel(JSON.stringify(undated))]) {
    expect(() => model.update(row, { date: dates.at(-1) })).toRefuse('INVALID_DATE', dates.at(-1));
    expect(model.update(row, { date: '2030-01-01' }).lastDate).toBe('2030-01-01');
  }
  expect(fitSync(tensorSeries(rowsOf(series.values, 12))).update(row, { date: '1990-01-01' }).lastDate).toBe(
    '1990-01-01',
  );
});

test('the library warns of skipped dates, and the command of an odd row among good ones', async () => {
  const [before, saved] = [fileOf(series.slice(0, 280)), path('before.json')];
  const model = fitSync(await readReturns(before));
  expect(codesOf(model.update(rowAt(series, 299), { date: dates[299] }))).toEqual(['DATE_SPACING']);
  tdcc(['fit', before, '--out', saved]);
  const odd = changed(series, (value, t) => (t === 285 ? 80 + value : value));
  expect(tdccJson(['update', saved, fileOf(odd)]).warnings).toEqual([
    { code: 'ODD_ROW', message: expect.stringContaining(dates[285]) },
  ]);
});

describeWithData('real data', () => {
  test('has no twins and no distortion, and its crashes are no odd rows', async () => {
    for (const [file, splits] of [
      [regionalPaths(), []],
      // AIG has −93% on 2008-09-15, which no check can tell from a split.
      [dataPath('benchmark/dji30.csv'), [expect.stringContaining('"AIG" moves by -93.2%')]],
      [dataPath('french/32_Portfolios_ME_BEME_OP_2x4x4.csv'), []],
    ]) {
      const data = (await readReturns(file)).slice(-1000);
      let model = fitSync(data.slice(0, 500));
      const warnings = [];
      for (let t = 500; t < data.length; t++)
        warnings.push(...(model = model.update(rowAt(data, t))).warnings);
      expect(warnings.filter(({ code }) => code !== 'MISFIT')).toEqual(
        splits.map((message) => ({ code: 'POSSIBLE_SPLIT', message })),
      );
    }
  });
});
