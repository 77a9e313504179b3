// The ensemble's pool, written out plainly with N × N matrices and whole paths.
const { apply, eigenpairs, matrix, transpose } = require('./dense');
const { dot, range, sum } = require('./numbers');

const mean = (values) => sum(values) / values.length;
const squares = (values) => values.map((x) => x * x);

/** The variance of each column of `rows` before row t, moved on by `steps` dates. Means are over the first n rows. */
function track(rows, n, a, b) {
  const means = transpose(rows.slice(0, n)).map(mean);
  const path = [means];
  for (const row of rows) path.push(means.map((m, i) => (1 - a - b) * m + a * row[i] + b * path.at(-1)[i]));
  return (t, steps = 0) =>
    range(steps).reduce((h) => means.map((m, i) => (1 - a - b) * m + (a + b) * h[i]), path[t]);
}

function split(rows, n, countOf) {
  const scales = transpose(rows.slice(0, n)).map((column) => Math.sqrt(mean(squares(column))));
  const u = rows.map((row) => row.map((x, i) => x / scales[i]));
  const columns = transpose(u.slice(0, n));
  const pairs = eigenpairs(matrix(scales.length, (i, j) => dot(columns[i], columns[j]) / n));
  const vectors = pairs
    .slice(0, Math.min(countOf(pairs), 20, Math.floor(scales.length / 4)))
    .map(({ vector }) => vector);
  const f = u.map((row) => apply(vectors, row));
  const r = u.map((row, t) => row.map((x, i) => x - sum(vectors.map((vector, j) => vector[i] * f[t][j]))));
  return { scales, vectors, f, r };
}

/** Fitted on the first n of `rows`. Gives the number of factors, and P for row t at a horizon. */
function poolTwin(rows, n) {
  const size = rows[0].length;
  const first = split(rows, n, () => 1);
  const means = transpose(first.r.slice(0, n)).map((column) => mean(squares(column)));
  const level = track(
    first.r.map((row) => [mean(row.map((r, i) => (r * r) / means[i]))]),
    n,
    0.15,
    0.84,
  );
  const z = rows.map((row, t) => row.map((x) => x / Math.sqrt(level(t)[0])));
  const edge = (1 + Math.sqrt(size / n)) ** 2;
  const { scales, vectors, f, r } = split(z, n, (pairs) =>
    Math.max(1, pairs.filter(({ value }) => value > edge).length),
  );
  const [ofFactors, ofResiduals] = [f, r].map((table) => track(table.map(squares), n, 0.04, 0.93));
  const own = track(rows.map(squares), n, 0.06, 0.92);
  const e = rows.map((row, t) => row.map((x, i) => x / Math.sqrt(own(t)[i])));

  function forecast(t, horizon = 1) {
    const [[c], hf, hr, o] = [level, ofFactors, ofResiduals, own].map((at) => at(t, horizon - 1));
    const ages = range(Math.min(t, n, 1260));
    const exponentials = [10, 60, 360].map((halfLife) => ages.map((age) => 0.5 ** (age / halfLife)));
    const totals = exponentials.map(sum);
    const weights = ages.map((age) =>
      dot(
        [0.2, 0.3, 0.5],
        range(3).map((l) => exponentials[l][age] / totals[l]),
      ),
    );
    const history = (y, i, j) => sum(ages.map((age) => weights[age] * y[t - 1 - age][i] * y[t - 1 - age][j]));
    const g = 1 / (1 + (2 / 3) * Math.sqrt(ages.length / size));
    return matrix(size, (i, j) => {
      const common = sum(vectors.map((vector, k) => vector[i] * hf[k] * vector[j]));
      const specific = i === j ? hr[i] / Math.max(1 - sum(vectors.map((vector) => vector[i] ** 2)), 0.2) : 0;
      return (
        g * c * scales[i] * scales[j] * (common + specific) +
        ((1 - g) / 2) * (c * history(z, i, j) + Math.sqrt(o[i] * o[j]) * history(e, i, j))
      );
    });
  }
  return { factors: vectors.length, forecast };
}

module.exports = { poolTwin };
