const { createModel, diagnose, fitSync, readReturns, tensorSeries } = require('../..');
const reference = require('../reference/variants.json');
const { solve } = require('../support/dense');
const { dataPath, describeWithData } = require('../support/files');
const { dot, range, rowsOf, sum } = require('../support/numbers');
const { changed, codesOf, METHODS, rowAt, simulated, withGaps } = require('../support/series');
const { garchVariances } = require('../support/twins');
const { constantCorrelation, ljungBox } = require('../../dist/statistics/residual-tests');

const series = simulated([3, 2, 2], 400);
const model = fitSync(series);
const column = (values, i) => rowsOf(values, 12).map((row) => row[i]);

test("the paths are each entry's GARCH", () => {
  const { volatilities, standardizedResiduals } = diagnose(model, series);
  for (const i of [0, 7]) {
    const x = column(series.values, i).map((value) => value - model.mean.center[i]);
    const deviations = garchVariances(x, model.garch[i]).slice(0, -1).map(Math.sqrt);
    expect(column(volatilities, i)).toBeNear(deviations, 1e-12);
    expect(column(standardizedResiduals, i)).toBeNear(
      x.map((value, t) => value / deviations[t]),
      1e-12,
    );
  }
});

test.each(METHODS)('%s has paths and tests, and criteria or the reason for none', (method) => {
  const own = fitSync(series, { method, variances: 'entrywise' });
  const {
    volatilities,
    standardizedResiduals,
    ljungBox: box,
    constantCorrelation: constant,
    aic,
    notes,
  } = diagnose(own, series);
  const plain = own.plainMethod ? fitSync(series, { method: own.plainMethod, variances: 'entrywise' }) : own;
  expect(volatilities).toBeNear(
    [...plain.filter(series)].map(({ covariance }) => covariance.diagonal().map(Math.sqrt)),
    1e-12,
  );
  expect(dot(standardizedResiduals, standardizedResiduals) / 4800).toBeNear(1, 0.1);
  expect([...box.residuals, ...box.squares, constant].every(({ pValue }) => pValue >= 0 && pValue <= 1)).toBe(
    true,
  );
  expect(aic === null).toBe(!['tdcc-s', 'vdcc-s', 'matrix-garch', 'tdcc-s+gjr+adcc+t'].includes(method));
  expect(notes).toHaveLength(Number(aic === null));
});

test.each([
  // Means; ω, a and b; α and β; correlations.
  [{ method: 'tdcc-s' }, 12 + 36 + 6 + 5, 400],
  [{ method: 'vdcc-s', mean: 'zero' }, 36 + 2 + 66, 400],
  [{ method: 'static-s' }, 12 + 78, 400],
  [{ method: 'tdcc-s', mean: 'tar' }, 12 + 15 + 36 + 6 + 5, 399],
])('AIC and BIC of %j', (options, count, dates) => {
  const own = fitSync(series, options);
  const { aic, bic } = diagnose(own.update(rowAt(series, 0)), series);
  expect([aic, bic]).toBeNear(
    [2, Math.log(dates)].map((price) => price * count - 2 * own.logLikelihood.total),
    1e-14,
  );
});

test('there are no criteria for another sample, the composite likelihood, or gaps', () => {
  const gappy = withGaps(series, (t, i) => i === 0 || (i === 1 && t < 50));
  const ofGaps = diagnose(fitSync(gappy), gappy);
  for (const other of [series.slice(1), changed(series, (_, t, i) => rowAt(series, 399 - t)[i])])
    expect(diagnose(model, other).notes).toEqual([expect.stringContaining('not the sample')]);
  expect(diagnose(fitSync(series, { method: 'vdcc-s', likelihood: 'composite' }), series).notes[0]).toContain(
    'composite',
  );
  expect(ofGaps.notes).toEqual([
    expect.stringContaining('missing returns'),
    expect.stringContaining('"a1_b1_c1"'),
  ]);
  expect(ofGaps.constantCorrelation.dates).toBe(350);
  expect(ofGaps.standardizedResiduals.filter(Number.isNaN)).toHaveLength(450);
});

test('the test of constant correlation needs more dates than entries', () => {
  const { constantCorrelation: test, notes } = diagnose(model, series.slice(0, 12));
  expect(test).toBeNull();
  expect(notes.at(-1)).toContain('more periods');
});

test("Ljung-Box equals R's Box.test", () => {
  const { statistic, pValue } = ljungBox(
    Float64Array.from(range(60), (t) => Math.sin((t + 1) ** 2) + (t % 3) / 4),
    4,
  );
  expect([statistic, pValue]).toBeNear([5.5231535110776, 0.23770175148791], 1e-10);
});

test('the test of constant correlation is the regression on all pairs', () => {
  // Two entries, whose whitening has a closed form.
  const rows = rowsOf(simulated([2], 200).values, 2);
  const moment = (i, j) => sum(rows.map((row) => row[i] * row[j]));
  const rho = moment(0, 1) / Math.sqrt(moment(0, 0) * moment(1, 1));
  const y = rows.map(([a, b]) => ((a + b) ** 2 / (1 + rho) - (a - b) ** 2 / (1 - rho)) / 4);
  const [left, right] = [y.slice(2), [y.slice(2).fill(1), y.slice(1, -1), y.slice(0, -2)]];
  const products = right.map((x) => dot(x, left));
  const fitted = dot(
    products,
    solve(
      right.map((a) => right.map((b) => dot(a, b))),
      products,
    ).solution,
  );
  expect(constantCorrelation(Float64Array.from(rows.flat()), 2, 2).statistic).toBeNear(
    (198 * fitted) / (dot(left, left) - fitted),
    1e-9,
  );
});

test('it rejects constant correlations about 5% of the time, and moving ones nearly always', () => {
  const rate = (alpha, count) =>
    range(count).filter((seed) => {
      const { values } = simulated([4], 500, seed, {
        alpha,
        beta: 0.9,
        a: 0,
        b: 0,
        omega: 1,
        correlation: 0.3,
      });
      return constantCorrelation(values, 4, 5).pValue < 0.05;
    }).length / count;
  expect(Math.abs(rate(0, 200) - 0.05)).toBeLessThan(0.04);
  expect(rate(0.07, 20)).toBeGreaterThan(0.9);
});

test('a t-statistic is the estimate over its error, and a model that has them can be given again', () => {
  const own = fitSync(series, { standardErrors: true });
  expect(own.modes[0].tStatistics.beta).toBe(own.modes[0].beta / own.modes[0].standardErrors.beta);
  expect(own.garch[0].tStatistics.omega).toBe(own.garch[0].omega / own.garch[0].standardErrors.omega);
  expect(codesOf(createModel(series, own))).toEqual(codesOf(own));
});

describe('a run over later dates', () => {
  const [early, late] = [series.slice(0, 390), series.slice(390)];

  test.each(METHODS)('of %s goes on from the state, as updates do', (method) => {
    let own = fitSync(early, { method });
    const forecasts = own.filter(late, { fromState: true });
    expect(forecasts.warnings).toEqual([]);
    [...forecasts].forEach(({ covariance }, t) => {
      expect(covariance.toDense()).toEqual(own.forecast().covariance.toDense());
      own = own.update(rowAt(late, t));
    });
  });

  test('warns that it starts afresh, unless that was asked for', () => {
    const own = fitSync(early);
    for (const run of [own.filter(late), own.filter(late).next().value, diagnose(own, late)])
      expect(codesOf(run)).toEqual(['STARTS_AFRESH']);
    for (const run of [own.filter(late, { fromState: false }), own.filter(series)])
      expect(run.warnings).toEqual([]);
    expect(() => own.filter(series, { fromState: true })).toRefuse('INVALID_DATE', own.lastDate);
  });
});

describeWithData('on ten Dow stocks', () => {
  test.each(reference.constantCorrelation)(
    "constant correlation with $lags lags is NumPy's",
    async ({ lags, statistic }) => {
      const all = await readReturns(dataPath('benchmark/dji30.csv'));
      const ten = tensorSeries(rowsOf(all.values, 30).map((row) => row.slice(0, 10)));
      const { garch, alpha, beta } = reference.ours.dcc;
      const own = createModel(ten, { garch, modes: [{ alpha, beta }] }, { method: 'vdcc-s', mean: 'zero' });
      expect(diagnose(own, ten, { lags }).constantCorrelation.statistic).toBeNear(statistic, 1e-9);
    },
  );
});
