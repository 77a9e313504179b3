const { fitSync, tensorSeries } = require('../..');
const dense = require('../support/dense');
const { dot, range, sum } = require('../support/numbers');
const { changed, codesOf, rowAt, simulated } = require('../support/series');

const fitted = (data) => fitSync(data, { method: 'static-nls' });

test('with more entries than dates, the eigenvalues are those of the formula', () => {
  // Cosines over the dates are orthogonal and have mean zero, so the sample's covariance is diagonal.
  const [dates, p] = [21, 60];
  const n = dates - 1;
  const eigenvalues = range(n).map((i) => 1 + i);
  const cosine = (t, i) =>
    i < n ? Math.sqrt(2 * eigenvalues[i]) * Math.cos((Math.PI * (t + 0.5) * (i + 1)) / dates) : 0;
  // A reflection then spreads it over all the entries.
  const axis = range(p).map((i) => Math.sin(1 + i * i));
  const reflection = dense.matrix(p, (i, j) => Number(i === j) - (2 * axis[i] * axis[j]) / dot(axis, axis));
  const rows = range(dates).map((t) =>
    dense.apply(
      reflection,
      range(p).map((i) => cosine(t, i)),
    ),
  );

  const c = p / n;
  const g = (1 / c ** 2) ** 0.35 / p ** 0.35;
  const v = eigenvalues.map((value) => 1 / value);
  const meanOver = (term) => sum(v.map(term)) / n;
  const shrunk = range(p).map((i) => {
    if (i >= n) return 1 / ((c - 1) * meanOver((x) => x));
    const divisor = (x) => (x - v[i]) ** 2 + (g * x) ** 2;
    return (
      1 /
      v[i] /
      (meanOver((x) => (x * (x - v[i])) / divisor(x)) ** 2 + meanOver((x) => (g * x * x) / divisor(x)) ** 2)
    );
  });
  const diagonal = dense.matrix(p, (i, j) => (i === j ? (shrunk[i] * sum(eigenvalues)) / sum(shrunk) : 0));
  expect(fitted(tensorSeries(rows)).forecast().covariance.toDense()).toBeNear(
    [reflection, diagonal, reflection].reduce(dense.multiply),
    1e-10,
  );
});

test.each([
  [20, 24, true],
  [20, 25, false],
  [100, 96, true],
  [100, 95, false],
])('for %i entries and %i dates, that linear shrinkage is used is %s', (entries, dates, linear) => {
  expect(codesOf(fitted(simulated([entries], dates))).includes('LINEAR_SHRINKAGE_USED')).toBe(linear);
});

test('so it is for collinear entries', () => {
  const series = simulated([4], 250);
  const data = changed(series, (value, t, i) =>
    i === 3 ? rowAt(series, t)[0] + rowAt(series, t)[1] : value,
  );
  expect(fitted(data).warnings).toEqual([
    { code: 'LINEAR_SHRINKAGE_USED', message: expect.stringContaining('collinear') },
  ]);
});
