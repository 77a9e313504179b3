const { createModel, fitSync } = require('../..');
const { addon, onThreads, withSample } = require('../support/addon');
const { randomCorrelation, solve } = require('../support/dense');
const { differences, dot, random, rowsOf } = require('../support/numbers');
const { simulated } = require('../support/series');
const { modeCorrelations } = require('../support/twins');

// Blocks have 8 dates here, so the last is short. The weights include each bound.
test.each([
  [12, 0.9, [0.05, 0.099999, 0]],
  [12, 0, [0.3]],
  [12, 1e-30, [0.3]],
  [1, 0.5, [0.2]],
])("for %i entries and β = %d, each date's terms are a dense twin's", (size, beta, alphas) => {
  const source = random(1);
  const values = source.normals(37 * size);
  const intercept = Float64Array.from(randomCorrelation(size, source, 0.5).flat(), (value) => 1.1 * value);
  const rows = rowsOf(values, size);
  const termsOn = (threads) =>
    withSample(values, [size], 'lanes', (sample) => {
      const out = new Float64Array(2 * 37 * alphas.length);
      onThreads(threads, () => addon.vectorTerms(sample, intercept, Float64Array.of(beta, ...alphas), out));
      return out;
    });
  const twin = alphas.map((alpha) => {
    const path = modeCorrelations(rows, [size], [{ alpha, beta, intercept }]);
    return rows
      .map((e, t) => solve(path[t][0], e))
      .map(({ logDet, solution }, t) => [logDet, dot(rows[t], solution)]);
  });
  expect(termsOn(1)).toBeNear(twin, 1e-11);
  expect(termsOn(3)).toEqual(termsOn(1));
});

test('a singular intercept gives NaN', () => {
  const out = new Float64Array(6);
  withSample(random(1).normals(6), [2], 'lanes', (sample) =>
    addon.vectorTerms(sample, Float64Array.of(1, 1, 1, 1), Float64Array.of(0.5, 0.1), out),
  );
  expect([...out]).toEqual(Array(6).fill(NaN));
});

test.each(['vdcc-ls', 'vdcc-ls+t'])(
  '%s on a large vector stands at the maximum of the likelihood date by date',
  (method) => {
    const series = simulated([204], 240, 1, { alpha: 0.02, beta: 0.8, nu: 9 });
    const model = fitSync(series, { method, likelihood: 'full' });
    const [{ alpha, beta, status }] = model.modes;
    // With a γ of 0 it is the same model, by the pass that factorises each date.
    const valueAt = ([a, b, nu]) =>
      createModel(
        series,
        { garch: model.garch, modes: [{ alpha: a, beta: b, gamma: 0 }], nu },
        { method: `${method}+adcc`, likelihood: 'full' },
      ).logLikelihood.correlation;
    const point = [alpha, beta, ...(model.nu ? [model.nu] : [])];
    expect(status).toBe('converged');
    expect(model.logLikelihood.correlation).toBeNear(valueAt(point), 1e-11);
    // Moving any parameter by a thousandth of itself changes the likelihood by less than 1e-4 to first order.
    differences(valueAt, point).forEach((slope, i) => expect(Math.abs(slope * point[i])).toBeLessThan(0.1));
  },
);
