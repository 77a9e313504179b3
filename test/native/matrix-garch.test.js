const { multiply } = require('../../dist/linalg/matrices');
const { matrixGarchLikelihood } = require('../../dist/model/families/matrix-garch/likelihood');
const { describeEachInstructionSet, withSample } = require('../support/addon');
const { differences, product, random, range, rowsOf } = require('../support/numbers');
const { matrixGarchLogLikelihood } = require('../support/twins');

const toVector = ({ omega, a, b, modes }) => [
  omega,
  a,
  b,
  ...modes.flatMap((mode) => [...mode.root, ...mode.a, ...mode.b]),
];

function fromVector([omega, a, b, ...rest], shape) {
  const take = (count) => Float64Array.from(rest.splice(0, count));
  return { omega, a, b, modes: shape.map((n) => ({ root: take(n * n), a: take(n), b: take(n) })) };
}

describeEachInstructionSet(() => {
  const cases = ['lanes', 'openblas'].flatMap((path) =>
    [[5], [3, 2], [2, 1, 3]].map((shape) => ({ path, shape })),
  );
  test.each(cases)('$path has the value and gradient of a dense twin for $shape', ({ path, shape }) => {
    const { normals, uniform } = random(3);
    const values = normals(37 * product(shape));
    const modes = shape.map((n) => ({
      root: range(n * n).map((at) => (at % (n + 1) === 0 ? 1 : at % n < at / n ? uniform(-0.4, 0.4) : 0)),
      a: range(n).map(() => uniform(0.1, 0.4)),
      b: range(n).map(() => uniform(0.5, 0.9)),
    }));
    const point = toVector({ omega: 0.7, a: 0.1, b: 0.8, modes });
    const twin = (at) =>
      matrixGarchLogLikelihood(rowsOf(values, product(shape)), shape, fromVector(at, shape));
    const { logLikelihood, gradient } = withSample(values, shape, path, (sample) =>
      matrixGarchLikelihood(sample, fromVector(point, shape)),
    );
    expect(logLikelihood).toBeNear(twin(point), 1e-12);
    const slopes = gradient.modes.map((mode, k) => ({
      ...mode,
      root: multiply(mode.intercept, Float64Array.from(modes[k].root)),
    }));
    expect(toVector({ ...gradient, modes: slopes })).toBeNear(differences(twin, point), 1e-6);
  });
});
