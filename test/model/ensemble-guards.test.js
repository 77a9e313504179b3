const { createModel, fitSync, simulate, tensorSeries } = require('../..');
const { dataOf } = require('../../dist/model/model');
const { range, rowsOf, sum } = require('../support/numbers');
const { changed, codesOf, rowAt, simulated, withGaps, withMarket } = require('../support/series');

const ENSEMBLE = { method: 'ensemble' };

test('one wild asset is named, and a crash of them all is not', () => {
  const series = withMarket(simulated([30], 300));
  const model = fitSync(series.slice(0, -1), ENSEMBLE);
  const wild = model.update(rowAt(series, 299).with(4, 150));
  expect(wild.warnings).toEqual([
    { code: 'ODD_ROW', message: expect.stringContaining(series.names[4]) },
    { code: 'DOMINANT_ENTRY', message: expect.stringContaining(series.names[4]) },
  ]);
  expect(codesOf(model.update(rowAt(series, 299).map((value) => 20 * value)))).not.toContain(
    'DOMINANT_ENTRY',
  );
});

test.each([1, -1])('TDCC sees a wild return of sign %i as one of 25 volatilities', (sign) => {
  const series = simulated([3, 2], 200);
  const options = { mean: 'zero', variances: 'entrywise' };
  const ensemble = createModel(series, { ensemble: { tdccShare: 1 } }, { ...ENSEMBLE, ...options });
  const tdcc = fitSync(series, options);
  const meanSquare = sum(rowsOf(series.values, 6).map((row) => row[4] ** 2)) / 200;
  const cap = 25 * Math.sqrt(Math.max(meanSquare, tdcc.forecast().covariance.diagonal()[4]));
  const after = (model, size) =>
    model
      .update(rowAt(series, 0).with(4, sign * size))
      .forecast()
      .covariance.toDense();
  expect(after(ensemble, 10 * cap)).toBeNear(after(tdcc, cap), 1e-10);
});

test.each(['constant', 'zero'])(
  'an entry that moves only in the check is left out of it, with the %s mean',
  (mean) => {
    const series = simulated([2], 200);
    const late = changed(series, (value, t, i) => (i === 1 && t < 110 ? 0 : value));
    const alone = tensorSeries(rowsOf(series.values, 2).map(([first]) => [first]));
    const optimismOf = (own) => fitSync(own, { ...ENSEMBLE, mean }).ensemble.optimism;
    // With the flat entry in the check it is about 37.
    expect(optimismOf(late)).toBeNear(optimismOf(alone), 0.05);
    const allLate = changed(series, (value, t) => (t < 110 ? 0 : value));
    expect(() => optimismOf(allLate)).toRefuse('TOO_FEW_DATES', 'last 100');
  },
);

test('a model that will be too large to save is refused before any fit', () => {
  const { checkSavable } = require('../../dist/model/families/ensemble/saved');
  const seriesOf = (assets) =>
    tensorSeries(
      new Float64Array(1260 * assets).map((_, at) => (at % 7) - 3.5),
      { shape: [assets] },
    );
  expect(() => checkSavable(seriesOf(20))).not.toThrow();
  expect(() => checkSavable(seriesOf(20_000))).toRefuse('LIMIT_EXCEEDED', 'factor');
});

test('what a filled gap lacks is on the scale of its fill, in both halves of the history', () => {
  const gappy = withGaps(withMarket(simulated([12], 120)), (t, i) => (t + 3 * i) % 11 === 0);
  const { history, lacking } = dataOf(fitSync(gappy, ENSEMBLE)).state.ofMethod.pool;
  const shares = (offset) =>
    lacking.flatMap((row, t) =>
      range(12).flatMap((i) => (row?.[i] > 0 ? Math.log(row[offset + i] / history[t][offset + i] ** 2) : [])),
    );
  expect(shares(0).length).toBeGreaterThan(100);
  expect(shares(12)).toBeNear(shares(0), 1e-12);
});

test('createModel names the parameters that the method has no use for', () => {
  const { series, parameters } = simulate({ shape: [3, 4], length: 300 });
  const ignored = (given, options) =>
    createModel(series, given, options).warnings.find(({ code }) => code === 'UNKNOWN_PARAMETER')?.message;
  const garch = { omega: 0.1, a: 0.05, b: 0.9, gamma: 0.1 };
  expect(ignored(parameters, ENSEMBLE)).toBeUndefined();
  expect(ignored({ ...parameters, garch }, ENSEMBLE)).toContain('"garch.gamma"');
  expect(ignored({ modes: parameters.modes }, ENSEMBLE)).toContain('"modes"');
  expect(ignored({ ...parameters, ensemble: { tdccShare: 0.5 } })).toContain('"ensemble"');
});
