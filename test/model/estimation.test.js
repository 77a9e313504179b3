const { createModel, fit, fitSync, minVariance, simulate, tensorSeries } = require('../..');
const { cholesky } = require('../../dist/linalg/factors');
const { median } = require('../../dist/linalg/vectors');
const dense = require('../support/dense');
const { differences, dot, random, range, rowsOf, sum } = require('../support/numbers');
const { changed, codesOf, METHODS, rowAt, simulated, withMarket } = require('../support/series');
const { correlationTerms, garchLogLikelihood, garchVariances, matrixGarch } = require('../support/twins');

const series = simulated([3, 2, 4], 300);
const dynamics = ({ modes }) => modes.flatMap(({ alpha, beta }) => [alpha, beta]);
/** Rows of x / √h, from each entry's residuals. */
const standardized = (columns, { garch }) =>
  dense.transpose(
    columns.map((x, i) => {
      const h = garchVariances(x, garch[i]);
      return x.map((value, t) => value / Math.sqrt(h[t]));
    }),
  );
const weightsOf = (model) => minVariance(model.forecast()).weights;

describe('simulated parameters are recovered', () => {
  test('by tdcc-s, within four standard errors', () => {
    const truth = { alpha: [0.03, 0.05, 0.08], beta: [0.95, 0.9, 0.8] };
    const model = fitSync(simulated([5, 4, 3], 4000, 7, truth), { standardErrors: true });
    model.modes.forEach((mode, k) => {
      for (const name of ['alpha', 'beta']) {
        expect(mode.standardErrors[name]).toBeLessThan(0.02);
        expect(Math.abs(mode[name] - truth[name][k])).toBeLessThan(4 * mode.standardErrors[name]);
      }
    });
    expect(median(model.garch.map(({ a }) => a))).toBeNear(0.05, 0.1);
    expect(median(model.garch.map(({ b }) => b))).toBeNear(0.9, 0.02);
    expect(model.misfit).toBeNear(1, 0.02);
    expect(model.warnings).toEqual([]);
  });

  test('by matrix-garch', () => {
    const modes = [
      { root: [1, 0, 0, 0.4, 0.9, 0, 0.2, 0.3, 1.1], a: [0.3, 0.35, 0.25], b: [0.9, 0.85, 0.92] },
      { root: [1, 0, -0.3, 0.8], a: [0.25, 0.3], b: [0.9, 0.88] },
    ];
    // The mean of ‖x‖² is then N = 6, which is the scale that the parameters are stated on.
    const truth = { omega: 0.6, a: 0.1, b: 0.8, modes };
    const process = matrixGarch([3, 2], truth, 6);
    const { normals } = random(11);
    const rows = range(12_000).map(() => {
      const factor = cholesky(Float64Array.from(process.covariance().flat()));
      const x = dense.apply(dense.square(factor), normals(6));
      process.see(x);
      return x;
    });
    const data = tensorSeries(rows, { shape: [3, 2] });
    const options = { method: 'matrix-garch', mean: 'zero' };
    const { matrixGarch: found, logLikelihood } = fitSync(data, options);
    expect(found.status).toBe('converged');
    expect([found.a, found.b]).toBeNear([0.1, 0.8], 0.05);
    expect(found.modes.map(({ b }) => b)).toBeNear(
      modes.map(({ b }) => b),
      0.03,
    );
    expect(found.modes.map(({ a }) => a)).toBeNear(
      modes.map(({ a }) => a),
      0.2,
    );
    expect(found.modes.map(({ root }) => root)).toBeNear(
      modes.map(({ root }) => root),
      0.2,
    );
    expect(logLikelihood.total).toBeGreaterThan(
      createModel(data, { matrixGarch: truth }, options).logLikelihood.total,
    );
  });
});

describe('what must not change a fit', () => {
  test.each(METHODS)('%s: the unit', (method) => {
    const model = fitSync(series, { method });
    // Matrix GARCH stops on a flat ridge, at a point that rounding can move.
    const tolerance = method.startsWith('matrix') ? 1e-4 : 1e-6;
    // The ensemble's likelihood is for its last 126 dates.
    const count = method === 'ensemble' ? 126 * 24 : series.values.length;
    for (const factor of [0.01, 100]) {
      const other = fitSync(
        changed(series, (value) => factor * value),
        { method },
      );
      expect(weightsOf(other)).toBeNear(weightsOf(model), tolerance);
      expect(other.logLikelihood.total + count * Math.log(factor)).toBeNear(model.logLikelihood.total, 1e-7);
    }
  });

  test('the order of modes and labels', () => {
    // The new tensor's (k, i, j) is the old one's (2 − i, j, k).
    const order = range(4).flatMap((k) =>
      range(3).flatMap((i) => range(2).map((j) => (2 - i) * 8 + j * 4 + k)),
    );
    const moved = tensorSeries(
      rowsOf(series.values, 24).map((row) => order.map((entry) => row[entry])),
      { shape: [4, 3, 2] },
    );
    const [model, other] = [fitSync(series), fitSync(moved)];
    expect(other.logLikelihood.total).toBeNear(model.logLikelihood.total, 1e-10);
    expect(dynamics(other)).toBeNear(dynamics({ modes: [2, 0, 1].map((k) => model.modes[k]) }), 1e-4);
    expect(weightsOf(other)).toBeNear(
      order.map((entry) => weightsOf(model)[entry]),
      1e-4,
    );
  });

  test('a mode of size 1', () => {
    const model = fitSync(tensorSeries(series.values, { shape: [3, 1, 2, 4] }));
    expect(model.modes[1]).toMatchObject({ alpha: 0, beta: 0 });
    expect(weightsOf(model)).toBeNear(weightsOf(fitSync(series)), 1e-4);
  });

  test.each(METHODS)('%s: the number of threads, bit for bit', async (method) => {
    const one = JSON.stringify(fitSync(series, { method, threads: 1 }));
    expect(JSON.stringify(fitSync(series, { method, threads: 2 }))).toBe(one);
    expect(JSON.stringify(await fit(series, { method }))).toBe(one);
  });

  test('the letter case of the method', () => {
    expect(fitSync(series, { method: 'TDCC-S+Blend+CORE' }).method).toBe('tdcc-s+core+blend');
  });
});

test.each([1, 2, 3])('no nearby or distant (α, β) is better, with a market factor (seed %i)', (seed) => {
  const data = withMarket(simulated([3, 3, 2], 300, seed));
  const model = fitSync(data);
  const { uniform } = random(seed);
  for (const trial of range(40)) {
    const modes = model.modes.map(({ alpha, beta }) => {
      const [newAlpha, newBeta] =
        trial % 2
          ? [uniform(0, 0.1), uniform(0, 1)]
          : [alpha + uniform(-1e-3, 1e-3), beta + uniform(-1e-3, 1e-3)];
      return {
        alpha: Math.max(0, newAlpha),
        beta: Math.max(0, Math.min(newBeta, 1 - 1e-6 - Math.max(0, newAlpha))),
      };
    });
    expect(createModel(data, { garch: model.garch, modes }).logLikelihood.correlation).toBeLessThan(
      model.logLikelihood.correlation + 1e-6,
    );
  }
});

// Each has a second, lower maximum, at which the search from the grid ends.
test.each([
  ['a high misfit', [[2, 4, 4], 250, 10], 2, [0.124, 0, 0.0117, 0.97, 0.017, 0.9829]],
  ['a very high misfit', [[2, 4, 4], 250, 23], 4, [0.2225, 0.3621, 0.0171, 0.9828, 0, 0]],
  ['few entries', [[2, 2], 120, 299], 1, [0.049, 0.904, 0.234, 0.183]],
])('with %s, further starts find the best maximum', (_, simulation, loading, best) => {
  const data = withMarket(simulated(...simulation), loading);
  const model = fitSync(data);
  const columns = dense
    .transpose(rowsOf(data.values, data.names.length))
    .map((x) => x.map((value) => value - sum(x) / x.length));
  const modes = model.modes.map(({ intercept }, k) => ({
    intercept,
    alpha: best[2 * k],
    beta: best[2 * k + 1],
  }));
  expect(model.logLikelihood.correlation).toBeGreaterThan(
    sum(correlationTerms(standardized(columns, model), data.shape, modes)),
  );
});

test('after an outlier, further starts find the best GARCH', () => {
  const { values } = simulated([20, 20, 5], 800, 1, { a: 0.1, b: 0.85 });
  const x = range(800).map((t) => values[2000 * t + 928] * (t === 96 ? 25 : 1));
  // The first starts end 0.35 lower, at a = 0.47 and b = 0.33.
  expect(fitSync(tensorSeries(x), { mean: 'zero' }).logLikelihood.total).toBeGreaterThan(
    garchLogLikelihood(x, { omega: 1.134, a: 0.383, b: 0.575 }),
  );
});

describe('standard errors', () => {
  /** By finite differences of `terms`, which gives each date's log-likelihood. */
  function sandwichErrors(terms, point) {
    const scores = point.map((value, i) => {
      const [below, above] = [-1e-5, 1e-5].map((move) => terms(point.with(i, value + move)));
      return above.map((term, t) => (term - below[t]) / 2e-5);
    });
    const hessian = point.map((_, i) =>
      differences((at) => -differences((inner) => sum(terms(inner)), at, 1e-4)[i], point, 1e-4),
    );
    const bread = dense.inverse(hessian);
    const outer = dense.matrix(point.length, (i, j) => dot(scores[i], scores[j]));
    return [bread, outer, bread].reduce(dense.multiply).map((row, i) => Math.sqrt(row[i]));
  }

  test("of ω, a and b are the sandwich of a plain twin, in the returns' unit", () => {
    const data = simulated([2], 1500, 5, { omega: [3, 40], a: 0.15, b: 0.7 });
    const { garch } = fitSync(data, { mean: 'zero', standardErrors: true });
    dense.transpose(rowsOf(data.values, 2)).forEach((x, i) => {
      const { omega, a, b, standardErrors: found } = garch[i];
      // In multiples of ω, so that one step of the differences suits all three.
      const terms = (at) => {
        const h = garchVariances(x, { omega: at[0] * omega, a: at[1], b: at[2] });
        return x.map((value, t) => -(Math.log(h[t]) + (value * value) / h[t]) / 2);
      };
      const errors = sandwichErrors(terms, [1, a, b]);
      [found.omega / omega, found.a, found.b].forEach((error, p) => expect(error).toBeNear(errors[p], 1e-3));
    });
  });

  test('of α and β are the sandwich of a dense twin', () => {
    const data = simulated([3, 2], 400, 3, { alpha: 0.1, beta: 0.8 });
    const model = fitSync(data, { mean: 'zero', standardErrors: true });
    const rows = standardized(dense.transpose(rowsOf(data.values, 6)), model);
    const terms = (at) =>
      correlationTerms(
        rows,
        [3, 2],
        model.modes.map(({ intercept }, k) => ({ intercept, alpha: at[2 * k], beta: at[2 * k + 1] })),
      );
    expect(model.modes.map(({ standardErrors }) => [standardErrors.alpha, standardErrors.beta])).toBeNear(
      sandwichErrors(terms, dynamics(model)),
      1e-3,
    );
  });

  test('are null on a bound', () => {
    const model = fitSync(simulated([4, 4, 1], 300, 2, { a: 0, b: 0 }), { standardErrors: true });
    const bounded = model.garch.filter(({ a }) => a === 0);
    expect(bounded.length).toBeGreaterThan(0);
    for (const entry of bounded)
      expect(entry).toMatchObject({ status: 'boundary', standardErrors: { a: null } });
    expect(model.modes[2].standardErrors).toEqual({ alpha: null, beta: null });
  });
});

test.each(['static-ls', 'matrix-garch', 'vdcc-s'])(
  "%s's log-likelihoods and misfit are those of its forecasts",
  (method) => {
    const data = simulated([3, 2], 80);
    const model = fitSync(data, { method, mean: 'zero' });
    const terms = [...model.filter(data)].map(({ covariance }, t) => {
      const [x, rows] = [rowAt(data, t), dense.square(covariance.toDense())];
      const diagonal = dense.matrix(6, (i, j) => (i === j ? rows[i][i] : 0));
      return [
        dense.logDensity(rows, x),
        dense.logDensity(diagonal, x),
        dot(x, dense.solve(rows, x).solution),
      ];
    });
    const [total, volatility, quadratic] = dense.transpose(terms).map(sum);
    expect(model.logLikelihood.total).toBeNear(total, 1e-10);
    expect(model.logLikelihood.volatility).toBeNear(volatility, 1e-10);
    expect(model.logLikelihood.correlation).toBeNear(total - volatility, 1e-8);
    expect(model.misfit).toEqual(method === 'matrix-garch' ? expect.closeTo(quadratic / 480, 10) : null);
  },
);

test('a given β that has no effect is reported as 0', () => {
  const modes = [
    { alpha: 0, beta: 0.9 },
    { alpha: 0.1, beta: 0.8 },
    { alpha: 0.1, beta: 0.8 },
  ];
  const model = createModel(simulated([2, 1, 2], 30), { garch: { omega: 1, a: 0, b: 0 }, modes });
  expect(dynamics(model)).toEqual([0, 0, 0, 0, 0.1, 0.8]);
});

describe('many entries', () => {
  test('the full likelihood is finite at N = 440 with correlations of 0.9', () => {
    const data = withMarket(simulated([10, 11, 4], 40), 3);
    const intercept = dense.matrix(440, (i, j) => (i === j ? 1 : 0.9)).flat();
    const parameters = { garch: { omega: 10, a: 0, b: 0 }, modes: [{ alpha: 0, beta: 0, intercept }] };
    const model = createModel(data, parameters, { method: 'vdcc-s', likelihood: 'full', mean: 'zero' });
    // An equicorrelation matrix has a closed-form determinant and inverse.
    const top = 1 + 439 * 0.9;
    const terms = rowsOf(data.values, 440).map(
      (x) =>
        439 * Math.log(0.1) +
        Math.log(top) +
        ((dot(x, x) - (0.9 / top) * sum(x) ** 2) / 0.1 - dot(x, x)) / 10,
    );
    expect(model.logLikelihood.correlation).toBeNear(-sum(terms) / 2, 1e-9);
  });

  test.each(['vdcc-ls', 'vdcc-nls', 'static-ls', 'static-nls', 'tdcc-s+core'])(
    '%s is positive definite with more entries than dates',
    (method) => {
      const { covariance } = fitSync(simulated([10, 9], 50), { method }).forecast();
      expect(covariance.logDet()).toBeNear(
        dense.solve(dense.square(covariance.toDense()), range(90)).logDet,
        1e-9,
      );
    },
  );

  test('nonlinear shrinkage gives way to linear where entries and dates are as many', () => {
    const data = simulated([10, 6], 61);
    const model = fitSync(data, { method: 'static-nls' });
    expect(codesOf(model)).toContain('LINEAR_SHRINKAGE_USED');
    expect(model.forecast().covariance.toDense()).toEqual(
      fitSync(data, { method: 'static-ls' }).forecast().covariance.toDense(),
    );
  });

  test('the likelihood of a vector is full up to 50 entries', () => {
    expect(
      [
        [10, 5],
        [17, 3],
      ].map((shape) => fitSync(simulated(shape, 120), { method: 'vdcc-nls' }).likelihood),
    ).toEqual(['full', 'composite']);
  });
});

describe('the misfit warning', () => {
  const data = withMarket(series);

  test('comes with a market factor, and says what to try', () => {
    const model = fitSync(data);
    expect(model.misfit).toBeGreaterThan(1.25);
    expect(model.warnings).toEqual([{ code: 'MISFIT', message: expect.stringContaining('ensemble') }]);
  });

  test('starts at a misfit of 1.25', () => {
    const models = range(12).map((i) => fitSync(withMarket(series, 0.6 + 0.1 * i)));
    expect(models.filter(({ misfit }) => misfit > 1.1 && misfit < 1.25)).not.toEqual([]);
    expect(models.filter(({ misfit }) => misfit > 1.25 && misfit < 1.4)).not.toEqual([]);
    for (const model of models) expect(codesOf(model)).toEqual(model.misfit > 1.25 ? ['MISFIT'] : []);
  });

  test('goes with +core, which keeps the mode correlations', () => {
    const [plain, core] = ['tdcc-s', 'tdcc-s+core'].map((method) => fitSync(data, { method }));
    expect(core).toMatchObject({ warnings: [], variances: 'entrywise' });
    expect(core.misfit).toBe(plain.misfit);
    expect(core.forecast().modes).toEqual(plain.forecast().modes);
  });

  test("does not come at simulate's defaults", () => {
    expect(fitSync(simulate().series).warnings).toEqual([]);
  });
});
