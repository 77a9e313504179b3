// The suffixes' equations written out plainly, with N × N matrices.
const { kronecker, matrix, solve, square, toCorrelation, transpose } = require('./dense');
const { dot, range, sum } = require('./numbers');
const { gram } = require('./twins');

/** h_1 to h_{T+1}. A NaN is a gap. */
function gjrVariances(x, { omega, a, b, g = 0 }) {
  const seen = x.filter((value) => !Number.isNaN(value));
  const h = [omega + ((a + g / 2 + b) * dot(seen, seen)) / seen.length];
  for (const value of x) {
    const shock = Number.isNaN(value) ? (a + g / 2) * h.at(-1) : (value < 0 ? a + g : a) * value ** 2;
    h.push(omega + shock + b * h.at(-1));
  }
  return h;
}

const meanOf = (matrices) =>
  matrix(matrices[0].length, (i, j) => sum(matrices.map((own) => own[i][j])) / matrices.length);
const productsOf = (rows, shape, k) =>
  rows.map((e) => gram(e, shape, k).map((row) => row.map((value) => (value * shape[k]) / e.length)));
const negativesOf = (rows) => rows.map((e) => e.map((value) => Math.min(value, 0)));

/** R_1 to R_{T+1} of mode k. Matrices that `mode` lacks are the sample's. */
function correlationPath(rows, shape, k, recursion, { alpha, beta, gamma = 0, intercept, negativeMean }) {
  const n = shape[k];
  let diagonal = Array(n).fill(1);
  const shocks = productsOf(rows, shape, k).map((own) => {
    if (recursion !== 'cdcc') return own;
    const scaled = matrix(n, (i, j) => own[i][j] * Math.sqrt(diagonal[i] * diagonal[j]));
    diagonal = diagonal.map((q, i) => 1 - alpha - beta + alpha * scaled[i][i] + beta * q);
    return scaled;
  });
  const falls = productsOf(negativesOf(rows), shape, k);
  const given = intercept ? square(intercept) : meanOf(shocks);
  const [c, usual] = [
    recursion === 'cdcc' ? toCorrelation(given) : given,
    negativeMean ? square(negativeMean) : meanOf(falls),
  ];
  const path = [c];
  shocks.forEach((shock, t) =>
    path.push(
      matrix(
        n,
        (i, j) =>
          (1 - alpha - beta) * c[i][j] +
          alpha * shock[i][j] +
          beta * path[t][i][j] +
          gamma * (falls[t][i][j] - usual[i][j]),
      ),
    ),
  );
  return path
    .map(toCorrelation)
    .map((r) =>
      recursion === 'deco' ? matrix(n, (i, j) => (i === j ? 1 : (sum(r.flat()) - n) / (n * n - n))) : r,
    );
}

/** The whole R, for dates 1 to T + 1. */
function correlations(rows, shape, recursion, modes) {
  return transpose(modes.map((mode, k) => correlationPath(rows, shape, k, recursion, mode))).map(kronecker);
}

/** log Γ(x + n / 2) − log Γ(x), for an even n. */
const logRise = (x, n) => sum(range(n / 2).map((i) => Math.log(x + i)));

/** Of an even number of returns, under a t with this covariance, or with no `nu` under the normal. */
function density(covariance, x, nu) {
  const [{ solution, logDet }, n] = [solve(covariance, x), x.length];
  if (!nu) return -(n * Math.log(2 * Math.PI) + logDet + dot(x, solution)) / 2;
  return (
    logRise(nu / 2, n) -
    (n * Math.log(Math.PI * (nu - 2)) + logDet + (nu + n) * Math.log(1 + dot(x, solution) / (nu - 2))) / 2
  );
}

/** Each date's term of step 2's log-likelihood. */
function variantTerms(rows, shape, recursion, modes, nu) {
  const path = correlations(rows, shape, recursion, modes);
  return rows.map((e, t) => density(path[t], e, nu) + (e.length * Math.log(2 * Math.PI) + dot(e, e)) / 2);
}

/** Σ_1 to Σ_{T+1}, with entrywise variances. */
function variantCovariances(rows, shape, recursion, { garch, modes }) {
  const h = transpose(transpose(rows).map((x, i) => gjrVariances(x, garch[i])));
  const standardized = rows.map((x, t) => x.map((value, i) => value / Math.sqrt(h[t][i])));
  return correlations(standardized, shape, recursion, modes).map((r, t) =>
    matrix(r.length, (i, j) => r[i][j] * Math.sqrt(h[t][i] * h[t][j])),
  );
}

module.exports = { density, gjrVariances, meanOf, negativesOf, productsOf, variantCovariances, variantTerms };
