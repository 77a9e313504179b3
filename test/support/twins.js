// The models' equations written out plainly, with N × N matrices.
const {
  kronecker,
  logDensity,
  matrix,
  multiply,
  square,
  toCorrelation,
  trace,
  transpose,
} = require('./dense');
const { dot, product, range, sum } = require('./numbers');

/** Each row's label in mode k. */
const labelOf = (entry, shape, k) => Math.floor(entry / product(shape.slice(k + 1))) % shape[k];

/** mat_k mat_k' */
function gram(tensor, shape, k) {
  const rows = range(shape[k]).map((i) => tensor.filter((_, entry) => labelOf(entry, shape, k) === i));
  return matrix(shape[k], (i, j) => dot(rows[i], rows[j]));
}

/** h_1 to h_{T+1} */
function garchVariances(x, { omega, a, b }) {
  const h = [omega + ((a + b) * dot(x, x)) / x.length];
  for (const value of x) h.push(omega + a * value * value + b * h.at(-1));
  return h;
}

function garchLogLikelihood(x, parameters) {
  const h = garchVariances(x, parameters);
  return -sum(x.map((value, t) => Math.log(2 * Math.PI * h[t]) + (value * value) / h[t])) / 2;
}

/** For dates 1 to T + 1, each mode's R. */
function modeCorrelations(rows, shape, modes) {
  let q = modes.map(({ intercept }) => square(intercept));
  const path = [q.map(toCorrelation)];
  for (const e of rows) {
    q = modes.map(({ alpha, beta, intercept }, k) => {
      const [n, shock] = [shape[k], gram(e, shape, k)];
      return matrix(
        n,
        (i, j) =>
          (1 - alpha - beta) * intercept[i * n + j] +
          (alpha * shock[i][j] * n) / e.length +
          beta * q[k][i][j],
      );
    });
    path.push(q.map(toCorrelation));
  }
  return path;
}

/** Each date's term of the correlation log-likelihood. */
function correlationTerms(rows, shape, modes) {
  const path = modeCorrelations(rows, shape, modes);
  return rows.map(
    (e, t) => logDensity(kronecker(path[t]), e) + (e.length * Math.log(2 * Math.PI) + dot(e, e)) / 2,
  );
}

/** Σ_1 to Σ_{T+1} from residuals `rows`. */
function tdccCovariances(rows, shape, { garch, modes }, variances) {
  const h = transpose(transpose(rows).map((x, i) => garchVariances(x, garch[i])));
  const standardized = rows.map((x, t) => x.map((value, i) => value / Math.sqrt(h[t][i])));
  return modeCorrelations(standardized, shape, modes).map((correlations, t) => {
    const along = (entry, k) =>
      sum(h[t].filter((_, other) => labelOf(other, shape, k) === labelOf(entry, shape, k)));
    const separable = (entry) =>
      sum(h[t]) ** (1 - shape.length) * product(shape.map((_, k) => along(entry, k)));
    const d = h[t].map((own, entry) => Math.sqrt(variances === 'separable' ? separable(entry) : own));
    const r = kronecker(correlations);
    return matrix(d.length, (i, j) => d[i] * r[i][j] * d[j]);
  });
}

/** Matrix GARCH: `covariance()` is the next date's, and `see(x)` moves on. It starts at E‖x‖² = `level`. */
function matrixGarch(shape, { omega, a, b, modes }, level) {
  const intercepts = modes.map(({ root }) => multiply(square(root), transpose(square(root))));
  let [y, s] = [omega + (a + b) * level, intercepts];
  const factors = () =>
    s.map((own, k) => own.map((row) => row.map((value) => ((k === 0 ? y : 1) * value) / trace(own))));
  return {
    factors,
    covariance: () => kronecker(factors()),
    see(x) {
      y = omega + a * dot(x, x) + b * y;
      s = modes.map((mode, k) => {
        const shock = gram(x, shape, k);
        return matrix(
          shape[k],
          (i, j) =>
            intercepts[k][i][j] + mode.a[i] * mode.a[j] * shock[i][j] + mode.b[i] * mode.b[j] * s[k][i][j],
        );
      });
    },
  };
}

function matrixGarchLogLikelihood(rows, shape, parameters) {
  const model = matrixGarch(shape, parameters, sum(rows.map((x) => dot(x, x))) / rows.length);
  return sum(
    rows.map((x) => {
      const term = logDensity(model.covariance(), x);
      model.see(x);
      return term;
    }),
  );
}

module.exports = {
  correlationTerms,
  garchLogLikelihood,
  garchVariances,
  gram,
  labelOf,
  matrixGarch,
  matrixGarchLogLikelihood,
  modeCorrelations,
  tdccCovariances,
};
