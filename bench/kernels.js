// The two hot kernels on one thread, against this machine's DGEMM, and where the lanes stop paying.
const { simulate } = require('..');
const { identity } = require('../dist/linalg/matrices');
const { filled } = require('../dist/linalg/vectors');
const { pathFor } = require('../dist/model/common/tensor-sample');
const { native } = require('../dist/linalg/native');
const { digits, duration, table, timed } = require('./measure');

const addon = native();
const standardized = (shape, length) => simulate({ shape, length, omega: 0.05 }).series.values;

function correlationSeconds(shape, length, path, variant) {
  const sample = addon.createTensorSample(standardized(shape, length), shape, path);
  const dynamics = Float64Array.from(shape.flatMap(() => [0.05, 0.93]));
  const [intercepts, scores] = [shape.map(identity), new Float64Array(length * dynamics.length)];
  const seconds = timed(() => addon.correlationLikelihood(sample, intercepts, dynamics, scores, variant));
  addon.releaseTensorSample(sample);
  return seconds;
}

/** For a date and a mode: whitening and the Gram matrix, N n each; the factor, its inverse and two products, 5n³/3. */
function correlationFlops(shape, length) {
  const entries = shape.reduce((count, n) => count * n);
  return length * shape.reduce((flops, n) => flops + 2 * entries * n + (5 * n ** 3) / 3, 0);
}

// Counted in garch_pass.h, for one date of one entry, with its division as one.
const GARCH_FLOPS = 50;

function garchSeconds() {
  const sample = addon.createGarchSample(standardized([10, 11, 4], 1000), filled(440, 1));
  const entries = Int32Array.from(Array(440).keys());
  const [parameters, out] = [
    Float64Array.from({ length: 1320 }, (_, i) => [0.05, 0.05, 0.9][i % 3]),
    new Float64Array(4400),
  ];
  return timed(() => addon.garchLikelihood(sample, entries, parameters, out));
}

function dgemmRate() {
  const [matrix, out] = [filled(1e6, 0.5), new Float64Array(1e6)];
  return 2e9 / timed(() => addon.multiply(matrix, false, matrix, false, 1000, out));
}

function kernels() {
  const peak = dgemmRate();
  const row = table('Kernels, on one thread', ['one pass, T = 1000', 'time', 'GFLOP/s', 'share of DGEMM']);
  const show = (name, seconds, flops) =>
    row(
      name,
      duration(seconds),
      digits(flops / seconds / 1e9),
      `${Math.round((100 * flops) / seconds / peak)}%`,
    );
  const [lanes, openblas] = ['lanes', 'openblas'].map((path) => correlationSeconds([10, 11, 4], 1000, path));
  show('DGEMM, 1000×1000', 2e9 / peak, 2e9);
  show('GARCH value, gradient and Hessian, 440 entries', garchSeconds(), 440_000 * GARCH_FLOPS);
  show('correlation value and gradient, 10×11×4, lanes', lanes, correlationFlops([10, 11, 4], 1000));
  show(
    'the same in single precision',
    correlationSeconds([10, 11, 4], 1000, 'lanes', { rough: true }),
    correlationFlops([10, 11, 4], 1000),
  );
  show('the same on OpenBLAS', openblas, correlationFlops([10, 11, 4], 1000));
  show(
    'the same for 20×20×25, lanes',
    correlationSeconds([20, 20, 25], 1000, 'lanes'),
    correlationFlops([20, 20, 25], 1000),
  );
  console.log(
    `\nThe lanes are ${digits(openblas / lanes)} times as fast as OpenBLAS. The target is 5: ${openblas / lanes >= 5 ? 'met' : 'MISSED'}.`,
  );

  const crossover = table('One correlation pass for 4×n, T = 64', ['n', 'lanes', 'OpenBLAS', 'chosen']);
  for (const n of [30, 110, 240, 450])
    crossover(
      n,
      ...['lanes', 'openblas'].map((path) => duration(correlationSeconds([4, n], 64, path))),
      pathFor([4, n]),
    );
}

module.exports = { kernels };
