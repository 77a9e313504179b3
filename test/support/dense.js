// Schoolbook algebra on arrays of rows. It shares nothing with the package.
const { dot, range, rowsOf, sum } = require('./numbers');

const square = (values) => rowsOf(values, Math.round(Math.sqrt(values.length)));
const matrix = (n, element) => range(n).map((i) => range(n).map((j) => element(i, j)));
const identity = (n) => matrix(n, (i, j) => Number(i === j));
const apply = (a, vector) => a.map((row) => dot(row, vector));
const transpose = (a) => a[0].map((_, j) => a.map((row) => row[j]));
const trace = (a) => sum(a.map((row, i) => row[i]));
const toCorrelation = (a) => matrix(a.length, (i, j) => a[i][j] / Math.sqrt(a[i][i] * a[j][j]));

function multiply(a, b) {
  const columns = transpose(b);
  return a.map((row) => apply(columns, row));
}

function kronecker(factors) {
  return factors.reduce((a, b) => {
    const n = b.length;
    return matrix(a.length * n, (i, j) => a[Math.floor(i / n)][Math.floor(j / n)] * b[i % n][j % n]);
  });
}

/** Gaussian elimination on a positive definite matrix. */
function solve(a, vector) {
  const n = a.length;
  const rows = a.map((row, i) => [...row, vector[i]]);
  let logDet = 0;
  for (let i = 0; i < n; i++) {
    logDet += Math.log(rows[i][i]);
    for (let r = 0; r < n; r++) {
      const factor = r === i ? 0 : rows[r][i] / rows[i][i];
      for (let c = i; c <= n; c++) rows[r][c] -= factor * rows[i][c];
    }
  }
  return { solution: rows.map((row, i) => row[n] / row[i]), logDet };
}

const inverse = (a) => identity(a.length).map((unit) => solve(a, unit).solution);

/** By Jacobi's rotations, the largest first. */
function eigenpairs(symmetric) {
  const n = symmetric.length;
  const [a, vectors] = [symmetric.map((row) => [...row]), identity(n)];
  for (let sweep = 0; sweep < 12; sweep++) {
    for (const [p, q] of range(n).flatMap((i) => range(i).map((j) => [j, i]))) {
      if (Math.abs(a[p][q]) < 1e-30) continue;
      const angle = Math.atan((2 * a[p][q]) / (a[q][q] - a[p][p])) / 2;
      const turn = (x, y) => [
        Math.cos(angle) * x - Math.sin(angle) * y,
        Math.sin(angle) * x + Math.cos(angle) * y,
      ];
      for (const rows of [a, vectors])
        for (let i = 0; i < n; i++) [rows[p][i], rows[q][i]] = turn(rows[p][i], rows[q][i]);
      for (const row of a) [row[p], row[q]] = turn(row[p], row[q]);
    }
  }
  return vectors.map((vector, i) => ({ value: a[i][i], vector })).sort((x, y) => y.value - x.value);
}

function cholesky(a) {
  const lower = matrix(a.length, () => 0);
  for (const [i, j] of range(a.length).flatMap((row) => range(row + 1).map((column) => [row, column]))) {
    const rest = a[i][j] - dot(lower[i], lower[j]);
    lower[i][j] = i === j ? Math.sqrt(rest) : rest / lower[j][j];
  }
  return lower;
}

function logDensity(covariance, x) {
  const { solution, logDet } = solve(covariance, x);
  return -(x.length * Math.log(2 * Math.PI) + logDet + dot(x, solution)) / 2;
}

function randomCorrelation(n, { normals }, common = 0) {
  const rows = rowsOf(normals(n * (n + 3)), n + 3);
  return toCorrelation(matrix(n, (i, j) => dot(rows[i], rows[j]) / (n + 3) + common));
}

module.exports = {
  apply,
  cholesky,
  eigenpairs,
  identity,
  inverse,
  kronecker,
  logDensity,
  matrix,
  multiply,
  randomCorrelation,
  solve,
  square,
  toCorrelation,
  trace,
  transpose,
};
