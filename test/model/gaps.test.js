const { createModel, fitSync, loadModel, maxSharpe, minVariance, simulate, tensorSeries } = require('../..');
const dense = require('../support/dense');
const { dot, random, range, rowsOf, sum } = require('../support/numbers');
const { changed, codesOf, METHODS, rowAt, simulated, withGaps, withMarket } = require('../support/series');

const complete = withMarket(simulated([3, 2, 2], 260));
// Entry 0 is listed late, 1 is delisted, 2 is too new, 3 never trades, and date 100 is a holiday for all.
const isHidden = (t, i) => [t < 90, t >= 200, t < 235, true][i] || t === 100 || (t * 12 + i) % 53 === 0;
const gappy = withGaps(complete, isHidden);
const TRADED = range(12).filter((i) => i === 0 || i > 3);
const matrixOf = ({ covariance }) => rowsOf(covariance.toDense(), covariance.size);

describe.each(METHODS.filter((method) => !method.startsWith('matrix-garch')))('%s', (method) => {
  const model = fitSync(gappy, { method });

  test('with no gap, keeping missing values changes nothing', () => {
    const forecastOf = (series) => matrixOf(fitSync(series, { method }).forecast());
    expect(forecastOf(withGaps(complete, () => false))).toEqual(forecastOf(complete));
  });

  test("the portfolio is that of the tradable entries' dense matrix", () => {
    const forecast = model.forecast();
    expect(range(12).filter((i) => forecast.tradable[i])).toEqual(TRADED);
    expect(codesOf(model)).toEqual(expect.arrayContaining(['SHORT_HISTORY', 'EMPTY_DATES']));
    expect(Number.isFinite(forecast.covariance.logDet())).toBe(true);
    const matrix = matrixOf(forecast);
    const solved = dense.apply(
      dense.inverse(TRADED.map((i) => TRADED.map((j) => matrix[i][j]))),
      TRADED.map(() => 1),
    );
    const portfolio = minVariance(forecast);
    expect(portfolio.weights).toBeNear(
      range(12).map((i) => (solved[TRADED.indexOf(i)] ?? 0) / sum(solved)),
      1e-9,
    );
    expect(codesOf(portfolio)).toEqual(['NOT_TRADABLE']);
    const { weights } = maxSharpe(forecast, { minWeight: 0.01, maxWeight: 0.3 });
    expect([...weights.slice(1, 4), sum(weights)]).toBeNear([0, 0, 0, 1], 1e-12);
  });

  test('filter reaches the fitted state, and a saved model goes on as updates do', () => {
    const earlier = fitSync(gappy.slice(0, 240), { method });
    // A fresh filter of factor starts from the fit's last averages, so it never reaches the fitted state.
    const filtered = [
      ...(method === 'factor'
        ? earlier.filter(gappy.slice(240), { fromState: true })
        : earlier.filter(gappy)),
    ].slice(240 - gappy.length);
    expect(matrixOf(filtered[0])).toBeNear(matrixOf(earlier.forecast()), 1e-9);
    const onward = (start) =>
      range(19)
        .reduce((own, t) => own.update(rowAt(gappy, 240 + t)), start)
        .forecast();
    expect(matrixOf(onward(earlier))).toBeNear(matrixOf(filtered[19]), 1e-9);
    const loaded = onward(loadModel(JSON.stringify(earlier)));
    expect([matrixOf(loaded), loaded.tradable]).toEqual([matrixOf(onward(earlier)), filtered[19].tradable]);
  });

  test('a new listing does not look like a hedge', () => {
    const correlation = (matrix) => matrix[0][11] / Math.sqrt(matrix[0][0] * matrix[11][11]);
    const [late, whole] = [withGaps(complete, (t, i) => i === 0 && t < 180), complete].map((series) =>
      correlation(matrixOf(fitSync(series, { method }).forecast())),
    );
    // Filling with zeros would leave little over half of it.
    expect(late / whole).toBeGreaterThan(0.85);
  });
});

test('a gap adds nothing to the mean or to the likelihood of step 1', () => {
  const column = [1, -2, NaN, 3, NaN, NaN, -1, 4];
  const garch = { omega: 0.3, a: 0.1, b: 0.8 };
  const model = createModel(
    tensorSeries(
      column.map((x) => [x]),
      { missing: 'keep' },
    ),
    { garch, modes: [{ alpha: 0, beta: 0 }] },
  );
  // The mean is 1, and the mean square about it is 26 / 5.
  let [h, total] = [0.3 + (0.9 * 26) / 5, 0];
  for (const x of column) {
    if (!Number.isNaN(x)) total -= (Math.log(2 * Math.PI * h) + (x - 1) ** 2 / h) / 2;
    h = 0.3 + 0.1 * (Number.isNaN(x) ? h : (x - 1) ** 2) + 0.8 * h;
  }
  const { mean, covariance } = model.forecast();
  expect([mean[0], covariance.diagonal()[0], model.logLikelihood.volatility]).toBeNear([1, h, total], 1e-13);
});

test.each([
  [[10, 11, 4], 'tdcc-s'],
  [[60], 'vdcc-s'],
])('α and β are recovered with a tenth of the returns hidden, for %j', (shape, method) => {
  const { uniform } = random(3);
  const { series } = simulate({ shape });
  const { modes } = fitSync(
    withGaps(series, () => uniform() < 0.1),
    { method },
  );
  for (const { alpha, beta } of modes) {
    // The bare search on fills gives an α of 0.037.
    expect(Math.abs(alpha - 0.05)).toBeLessThan(0.006);
    expect(Math.abs(beta - 0.93)).toBeLessThan(0.015);
  }
});

describe('a halt', () => {
  const flat = (t, i) => i === 5 && t >= 100 && t < 130;
  const halted = (options) => changed(complete, (value, t, i) => (flat(t, i) ? 0 : value), options);

  test('is reported with its dates, and counts as missing from its fifth zero only where gaps are kept', () => {
    const [plain, kept] = [{}, { missing: 'keep' }].map((options) => fitSync(halted(options)));
    for (const { warnings } of [plain, kept]) {
      expect(warnings).toContainEqual({
        code: 'HALTED_ENTRY',
        message: expect.stringContaining(
          `"${complete.names[5]}" from ${complete.dates[100]} to ${complete.dates[129]}`,
        ),
      });
    }
    const hidden = fitSync(withGaps(halted(), (t, i) => flat(t, i) && t >= 104));
    expect(matrixOf(kept.forecast())).toEqual(matrixOf(hidden.forecast()));
    expect(plain.mean).not.toEqual(kept.mean);
  });

  test.each(['tdcc-s', 'ensemble', 'matrix-garch'])(
    'after the fit keeps %s out until the entry trades',
    (method) => {
      let model = fitSync(halted().slice(0, 100), { method });
      const bought = range(32).map((t) => {
        model = model.update(rowAt(halted(), 100 + t));
        return minVariance(model.forecast()).weights[5] !== 0;
      });
      expect(bought).toEqual(range(32).map((t) => t < 4 || t >= 30));
    },
  );
});

test('what cannot take gaps refuses them, and names what can', () => {
  expect(() => fitSync(gappy, { method: 'matrix-garch' })).toRefuse(
    'MISSING_VALUES',
    'matrix-garch',
    'ensemble',
  );
  expect(() => fitSync(gappy, { mean: 'tar' })).toRefuse('MISSING_VALUES', 'tar', 'constant');
  expect(() => fitSync(complete).update(rowAt(gappy, 100))).toRefuse('NOT_FINITE', 'keep');
  expect(() => changed(complete, () => Infinity, { missing: 'keep' })).toRefuse('NOT_FINITE');
});

test('with one entry left it gets all the weight, and with none the portfolio is refused', () => {
  const forecastWith = (left) => fitSync(withGaps(complete, (t, i) => t >= 250 && i >= left)).forecast();
  expect([...minVariance(forecastWith(1)).weights]).toBeNear(
    range(12).map((i) => Number(i === 0)),
    1e-15,
  );
  expect(() => minVariance(forecastWith(0))).toRefuse('NOTHING_TRADABLE', complete.names[0]);
  expect(() => fitSync(withGaps(complete, (t) => t > 30))).toRefuse('TOO_FEW_DATES', complete.names[0]);
});

test.each(range(30))('any pattern of gaps gives a sound portfolio, seed %i', (seed) => {
  const { uniform } = random(seed);
  const pick = (list) => list[Math.floor(uniform(0, list.length))];
  const series = withMarket(simulated(pick([[2], [7], [2, 3], [5, 4], [60]]), pick([40, 150]), seed));
  const spans = series.names.map((_, i) => (i === 0 ? [0, 1] : [uniform(-1, 1), uniform(0.3, 2)]));
  const holidays = pick([0, 0.02, 0.3]);
  const own = withGaps(series, (t, i) => {
    const date = t / series.length;
    return date < spans[i][0] || date > spans[i][1] || uniform() < holidays;
  });
  for (const method of ['ensemble', 'vdcc-nls', 'static-nls', 'tdcc-ls+core+blend']) {
    const model = fitSync(own, { method });
    const forecast = model.forecast({ horizon: pick([1, 5]) });
    const { weights, volatility } = minVariance(forecast, { longOnly: true });
    expect(dot(weights, forecast.tradable.map(Number))).toBeNear(1, 1e-9);
    expect([volatility, model.logLikelihood.total, forecast.covariance.logDet()].every(Number.isFinite)).toBe(
      true,
    );
  }
});
