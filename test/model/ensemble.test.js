const {
  createModel,
  fit,
  fitSync,
  loadModel,
  maxSharpe,
  minVariance,
  readReturns,
  simulate,
  tensorSeries,
} = require('../..');
const reference = require('../reference/ensemble.json');
const dense = require('../support/dense');
const { dataPath, describeWithData, referencePath } = require('../support/files');
const { dot, random, range, rowsOf, sum } = require('../support/numbers');
const { poolTwin } = require('../support/pool-twin');
const { changed, codesOf, rowAt, simulated, withMarket } = require('../support/series');

const ensemble = (series, more) => fitSync(series, { method: 'ensemble', ...more });
const withShare = (series, tdccShare) =>
  createModel(series, { ensemble: { tdccShare } }, { method: 'ensemble' });
const asVector = ({ values, names }) => tensorSeries(values, { names });
const matrixOf = (model, horizon) => model.forecast({ horizon }).covariance.toDense();
const updated = (model, series, from) =>
  range(series.length - from).reduce((next, i) => next.update(rowAt(series, from + i)), model);

function expectReference(name, series) {
  const expected = reference[name];
  const sample = series.slice(0, expected.fitted);
  const model = ensemble(sample);
  const tolerance = expected.tdccShare === 0 ? 1e-8 : 1e-2;
  const { weights, volatility } = minVariance(model.forecast());
  expect(model.ensemble.tdccShare).toBe(expected.tdccShare);
  expect(matrixOf(withShare(sample, 0))).toBeNear(expected.pooled, 1e-8);
  expect(model.ensemble.optimism).toBeNear(expected.optimism, tolerance);
  expect(matrixOf(model)).toBeNear(expected.forecast, tolerance);
  expect(weights).toBeNear(expected.minVariance, tolerance);
  expect(volatility).toBeNear(expected.volatility, tolerance);
  expect(matrixOf(updated(model, series, expected.fitted))).toBeNear(
    expected.forecastAfterUpdates,
    tolerance,
  );
}

test('the reference values, as a tensor and as a vector', async () => {
  const series = await readReturns(referencePath('small.csv'));
  expectReference('small', series);
  expectReference('smallAsVector', asVector(series));
});

describeWithData('the reference values on real data', () => {
  test.each([
    ['dji30', 'benchmark/dji30.csv'],
    ['ff32', 'french/32_Portfolios_ME_BEME_OP_2x4x4.csv'],
  ])('%s', async (name, file) => expectReference(name, await readReturns(dataPath(file))));
});

/** What the check makes of each date's forecast and returns. */
function checkOf(forecasts, rows) {
  const terms = forecasts.map((covariance, d) => {
    const { solution } = dense.solve(
      covariance,
      rows[d].map(() => 1),
    );
    const diagonal = dense.matrix(rows[d].length, (i, j) => (i === j ? covariance[i][i] : 0));
    return [
      dot(solution, rows[d]) ** 2 / sum(solution),
      dense.logDensity(covariance, rows[d]),
      dense.logDensity(diagonal, rows[d]),
    ];
  });
  const [squares, total, volatility] = dense.transpose(terms).map(sum);
  return { optimism: Math.max(1, Math.sqrt(squares / rows.length)), total, volatility };
}

function expectCheck({ ensemble: { optimism }, logLikelihood }, expected) {
  expect(optimism).toBeNear(expected.optimism, 1e-9);
  expect(logLikelihood.total).toBeNear(expected.total, 1e-9);
  expect(logLikelihood.volatility).toBeNear(expected.volatility, 1e-9);
}

describe.each([
  ['one entry', 1, 40],
  ['too few entries for a factor', 3, 41],
  ['a dense forecast', 13, 70],
  ['more dates than the history holds', 4, 1400],
  ['a low-rank forecast', 70, 21],
])('with %s, a plain twin', (_, size, n) => {
  const whole = withMarket(simulated([size], n + 3, size));
  const rows = rowsOf(whole.values, size);
  const model = ensemble(whole.slice(0, n), { mean: 'zero' });

  test('has the same forecasts, from the first date, after updates and further out', () => {
    const twin = poolTwin(rows, n);
    expect(model.ensemble).toMatchObject({ tdccShare: 0, factors: twin.factors });
    const filtered = [...model.filter(whole.slice(0, 12))];
    for (const t of [0, 1, 11]) expect(filtered[t].covariance.toDense()).toBeNear(twin.forecast(t), 1e-10);
    expect(matrixOf(model)).toBeNear(twin.forecast(n), 1e-10);
    expect(matrixOf(updated(model, whole, n), 6)).toBeNear(twin.forecast(n + 3, 6), 1e-10);
  });

  test('has the same check', () => {
    const first = n - Math.min(126, n >> 1);
    const { forecast } = poolTwin(rows, first);
    expectCheck(
      model,
      checkOf(
        range(n)
          .slice(first)
          .map((t) => forecast(t)),
        rows.slice(first, n),
      ),
    );
  });
});

test("TDCC's share is the best of four on every sixth date, and the check uses that mixture", () => {
  const found = [0, 0.7, 1.2, 3].map((loading) => {
    const series = withMarket(simulated([3, 4], 100, 3), loading);
    const rows = rowsOf(series.values, 12);
    const pool = poolTwin(rows, 50).forecast;
    const tdcc = [...fitSync(series, { mean: 'zero', variances: 'entrywise' }).filter(series)];
    const mixed = (share) =>
      range(100)
        .slice(50)
        .map((t) => {
          const [p, q] = [pool(t), tdcc[t].covariance.toDense()];
          return dense.matrix(12, (i, j) => (1 - share) * p[i][j] + share * q[12 * i + j]);
        });
    const lossOf = (share) =>
      sum(
        mixed(share).map((covariance, d) => {
          const { solution, logDet } = dense.solve(covariance, rows[50 + d]);
          return (49 - d) % 6 === 0 ? logDet + 12 * Math.log(dot(solution, rows[50 + d])) : 0;
        }),
      );
    const [best] = [0, 1 / 8, 1 / 2, 1].map((share) => [share, lossOf(share)]).sort((a, b) => a[1] - b[1])[0];
    const model = ensemble(series, { mean: 'zero' });
    expect(model.ensemble.tdccShare).toBe(best);
    expectCheck(model, checkOf(mixed(best), rows.slice(50)));
    expect(codesOf(model)).not.toContain('MISFIT');
    return best;
  });
  expect(new Set(found).size).toBeGreaterThanOrEqual(3);
});

test('above 1,000 entries, a forecast serves until the next sixth date', () => {
  const series = withMarket(simulated([7, 11, 13], 44));
  const model = ensemble(series, { mean: 'zero' });
  expect(model.ensemble.tdccShare).toBe(0);
  const earlier = [...ensemble(asVector(series.slice(0, 22)), { mean: 'zero' }).filter(asVector(series))];
  const ones = range(1001).fill(1);
  const squares = range(44)
    .slice(22)
    .map((t) => {
      const solution = earlier[[22, 25, 31, 37, 43].findLast((solved) => solved <= t)].covariance.solve(ones);
      return dot(solution, rowAt(series, t)) ** 2 / sum(solution);
    });
  expect(model.ensemble.optimism).toBeNear(Math.sqrt(sum(squares) / 22), 1e-9);
  expect(() => withShare(series, 0.5)).toRefuse('INVALID_OPTION', '0 or 1');
});

test("on simulate's defaults, it is entrywise tdcc-s", () => {
  const { series } = simulate();
  const [model, tdcc] = [ensemble(series), fitSync(series, { variances: 'entrywise' })];
  expect(model.ensemble.tdccShare).toBe(1);
  expect(matrixOf(model, 3)).toEqual(matrixOf(tdcc, 3));
  expect(tdcc.ensemble).toBeNull();
});

test("scaling one entry's returns scales only its row and column", () => {
  const series = withMarket(simulated([3, 4], 150));
  const scales = range(12).map((i) => (i === 5 ? 1e-6 : 1));
  const cash = changed(series, (value, _t, i) => value * scales[i]);
  expect(ensemble(cash).ensemble.tdccShare).toBe(ensemble(series).ensemble.tdccShare);
  for (const [share, tolerance] of [
    [0, 1e-11],
    [0.5, 1e-6],
  ]) {
    const unscaled = matrixOf(withShare(cash, share)).map(
      (x, at) => x / scales[at % 12] / scales[Math.floor(at / 12)],
    );
    expect(unscaled).toBeNear(matrixOf(withShare(series, share)), tolerance);
  }
});

describe.each([0, 0.5, 1])('with a share of %d', (share) => {
  const whole = withMarket(simulated([3, 4], 200));
  const model = withShare(whole.slice(0, 60), share);

  test('updating equals filtering, and the state stays bounded', () => {
    const later = updated(model, whole.slice(0, -1), 60);
    expect(matrixOf(later)).toBeNear([...model.filter(whole)].at(-1).covariance.toDense(), 1e-11);
    expect(JSON.stringify(later).length).toBeNear(JSON.stringify(model).length, 0.01);
  });

  test('a forecast is not changed by later ones', () => {
    const { covariance } = model.forecast();
    const before = covariance.toDense();
    matrixOf(model.update(rowAt(whole, 61)));
    expect(covariance.toDense()).toEqual(before);
  });

  test('it is saved whole, and createModel keeps its share and optimism', () => {
    const loaded = loadModel(JSON.stringify(model));
    expect(loaded).toEqual(model);
    expect(minVariance(updated(loaded, whole, 190).forecast())).toEqual(
      minVariance(updated(model, whole, 190).forecast()),
    );
    const { tdccShare, optimism } = model.ensemble;
    expect(createModel(whole, model)).toMatchObject({ ensemble: { tdccShare, optimism }, warnings: [] });
  });
});

test.each([
  [[420], 250],
  [[1100], 400],
])('for %j and %i dates, the threads change no bit', async (shape, length) => {
  const { normals } = random(1);
  const series = withMarket(tensorSeries(normals(shape[0] * length), { shape }));
  const one = JSON.stringify(ensemble(series, { threads: 1 }));
  expect(JSON.stringify(await fit(series, { method: 'ensemble', threads: 2 })) === one).toBe(true);
});

test("a portfolio's volatility includes the optimism, by its distance from the least", () => {
  const series = withMarket(simulated([20], 80));
  const forecast = createModel(series, { ensemble: { optimism: 1.5 } }, { method: 'ensemble' }).forecast();
  const raw = ({ weights }) => dot(weights, forecast.covariance.multiply(weights));
  const least = minVariance(forecast);
  expect(least.volatility).toBeNear(1.5 * Math.sqrt(raw(least)), 1e-12);
  const own = { mean: range(20).map((i) => (i === 3 ? 5 : 1)), covariance: forecast.covariance };
  const ratios = [
    minVariance(forecast, { minWeight: -0.1 }),
    minVariance(forecast, { longOnly: true }),
    maxSharpe(own),
  ].map((portfolio) => {
    const ratio = raw(least) / raw(portfolio);
    expect(portfolio.volatility ** 2).toBeNear(
      raw(portfolio) * Math.max(2.25 * ratio, 1 + 1.25 * ratio ** 3),
      1e-11,
    );
    return ratio;
  });
  // Both sides of the maximum are reached.
  expect(Math.min(...ratios)).toBeLessThan(0.4);
  expect(Math.max(...ratios)).toBeGreaterThan(0.7);
});

describe('bad input', () => {
  const series = withMarket(simulated([3, 4], 90));
  const withEntry = (valueAt) =>
    changed(series, (value, t, i) => (i === 4 ? valueAt(rowAt(series, t), t) : value));

  test.each([
    ['a multiple of another entry', withEntry((row) => 2 * row[0])],
    ['a sum of other entries', withEntry((row) => row[0] + row[1])],
    ['a cash-like entry', withEntry((row) => 0.01 + 1e-7 * row[4])],
    ['an entry that starts late', withEntry((row, t) => (t < 60 ? 0 : row[4]))],
    [
      'a mode that tdcc-s cannot fit',
      changed(series, (value, t, i) => (i >= 8 ? 2 * rowAt(series, t)[i - 8] : value)),
    ],
    ['20 dates', series.slice(0, 20)],
    ['far more entries than dates', simulated([20, 15], 20)],
    ['a mode larger than its observations', simulated([2, 90], 20)],
    ['a vector with a mode of size 1', simulated([1, 9], 30)],
  ])('%s gives a positive definite forecast', (_, data) => {
    const model = ensemble(data);
    const { covariance } = model.forecast();
    expect(covariance.logDet()).toBeNear(
      dense.solve(
        dense.square(covariance.toDense()),
        data.names.map(() => 1),
      ).logDet,
      1e-8,
    );
    expect(Number.isFinite(minVariance(model.forecast()).volatility + model.logLikelihood.total)).toBe(true);
  });

  test.each([
    [withEntry((row) => row[0]), {}, 'DUPLICATE_ENTRY', 'a2_b1'],
    [withEntry(() => 0.01), {}, 'CONSTANT_ENTRY', 'a2_b1'],
    [changed(series, (_, t, i) => (1 + i) * rowAt(series, t)[0]), {}, 'SINGULAR_MATRIX', 'collinear'],
    [series.slice(0, 19), {}, 'TOO_FEW_DATES', '19 periods'],
    [series, { method: 'ensemble+blend' }, 'UNKNOWN_METHOD', 'ensemble'],
  ])('refusal %#', (data, options, code, words) => {
    expect(() => ensemble(data, options)).toRefuse(code, words);
  });

  test('createModel refuses a share that the series cannot have, and a short sample', () => {
    expect(() => withShare(asVector(series), 0.5)).toRefuse('INVALID_OPTION', 'vector');
    expect(() => withShare(series, 2)).toRefuse('INVALID_OPTION', 'tdccShare');
    expect(() => withShare(series.slice(0, 5), 0)).toRefuse('TOO_FEW_DATES');
  });
});
