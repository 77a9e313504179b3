// Tests of what a model has left in its standardised residuals.
import { cholesky, choleskySolve, firstDependentRow, matrixPower, symmetricEigen } from '../linalg/factors';
import { multiplyTransposed, secondMoment, toCorrelation } from '../linalg/matrices';
import { dot, mean, sum, times } from '../linalg/vectors';
import { chiSquareTest, type TestResult } from './distributions';

/** Ljung and Box's test of no autocorrelation up to `lags`. Null for values that are too few, or all alike. */
export function ljungBox(values: Float64Array, lags: number): TestResult | null {
  const [n, center] = [values.length, mean(values)];
  const centred = values.map((value) => value - center);
  const total = dot(centred, centred);
  if (n <= lags + 1 || !(total > 0)) return null;
  let weighted = 0;
  for (let lag = 1; lag <= lags; lag++)
    weighted += (dot(centred.subarray(lag), centred) / total) ** 2 / (n - lag);
  return chiSquareTest(n * (n + 2) * weighted, lags);
}

/**
 * The sum over pairs i < j of two periods' z_i z_j multiplied, from their elementwise product. This spares a table of
 * all pairs.
 */
function sumOverPairs(product: Float64Array): number {
  return (sum(product) ** 2 - dot(product, product)) / 2;
}

/**
 * Engle and Sheppard's test, on periods × `width` residuals with no gap. It regresses the whitened z_i z_j of all pairs
 * on their own lags. The constant adds nothing under the null, since whitening makes their mean 0, and so it gets no
 * degree of freedom. Null if the residuals are collinear.
 */
export function constantCorrelation(residuals: Float64Array, width: number, lags: number): TestResult | null {
  const length = residuals.length / width;
  const correlation = toCorrelation(secondMoment(residuals, length));
  if (!correlation.every(Number.isFinite) || firstDependentRow(correlation) >= 0) return null;
  const whitened = multiplyTransposed(residuals, matrixPower(symmetricEigen(correlation), -0.5), width);
  const rows = Array.from({ length }, (_, t) => whitened.subarray(t * width, (t + 1) * width));
  // Each period has its own sum over pairs, and a joint sum with each of the periods 0 to `lags` before it.
  const alone = rows.map(sumOverPairs);
  const withEarlier = rows.map((row, t) =>
    Array.from({ length: Math.min(t, lags) + 1 }, (_, lag) => sumOverPairs(times(row, rows[t - lag]))),
  );
  const count = ((length - lags) * width * (width - 1)) / 2;
  // The sum of the products of two variables, each given by its lag, or by −1 for the constant.
  const moment = (first: number, second: number): number => {
    const [near, far] = [Math.min(first, second), Math.max(first, second)];
    if (far < 0) return count;
    let total = 0;
    for (let t = lags; t < length; t++)
      total += near < 0 ? alone[t - far] : withEarlier[t - near][far - near];
    return total;
  };
  const regressors = [-1, ...Array.from({ length: lags }, (_, i) => i + 1)];
  const gram = Float64Array.from(regressors.flatMap((a) => regressors.map((b) => moment(a, b))));
  if (firstDependentRow(gram) >= 0) return null;
  const products = Float64Array.from(regressors, (lag) => moment(lag, 0));
  const fitted = dot(products, choleskySolve(cholesky(gram), products));
  return chiSquareTest(fitted / ((moment(0, 0) - fitted) / count), lags);
}
