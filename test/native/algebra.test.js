const fc = require('fast-check');
const algebra = { ...require('../../dist/linalg/factors'), ...require('../../dist/linalg/tensors') };
const dense = require('../support/dense');
const { product, random, range, rowsOf, sum } = require('../support/numbers');
const { gram } = require('../support/twins');

const shapes = fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 4 });
const counts = fc.integer({ min: 1, max: 9 });
const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns: 30 });

test('a Kronecker product, mode by mode, equals the dense one', () => {
  holds(shapes, counts, fc.nat(), (shape, count, seed) => {
    const { normals, uniform } = random(seed);
    const factors = shape.map((n) => (uniform() < 0.3 ? null : normals(n * n)));
    const whole = dense.kronecker(
      factors.map((factor, k) => (factor ? dense.square(factor) : dense.identity(shape[k]))),
    );
    const tensors = normals(count * product(shape));
    expect(algebra.kroneckerMultiply(shape, factors, tensors)).toBeNear(
      rowsOf(tensors, product(shape)).map((x) => dense.apply(whole, x)),
      1e-13,
    );
  });
});

test("a mode's cross product is the sum of its Gram matrices", () => {
  holds(shapes, counts, fc.nat(), (shape, count, seed) => {
    const tensors = random(seed).normals(count * product(shape));
    const k = seed % shape.length;
    const grams = rowsOf(tensors, product(shape)).map((x) => gram(x, shape, k).flat());
    const total = range(shape[k] ** 2).map((i) => sum(grams.map((own) => own[i])));
    expect(algebra.modeCrossProduct(shape, k, tensors, tensors)).toBeNear(total, 1e-13);
    expect(
      algebra.modeCrossProduct(
        shape,
        k,
        tensors,
        tensors.map((x) => 2 * x),
      ),
    ).toBeNear(
      total.map((x) => 2 * x),
      1e-13,
    );
  });
});

test('a product in one mode is the Kronecker product with identities in the others', () => {
  holds(shapes, fc.integer({ min: 1, max: 40 }), fc.nat(), (leading, last, seed) => {
    const [shape, { normals }] = [[...leading, last], random(seed)];
    const k = seed % shape.length;
    const [matrix, tensors] = [normals(shape[k] ** 2), normals(2 * product(shape))];
    const expected = algebra.kroneckerMultiply(
      shape,
      shape.map((_, j) => (j === k ? matrix : null)),
      tensors,
    );
    expect(algebra.modeMultiply(shape, k, matrix, tensors, tensors.slice())).toBeNear(expected, 1e-13);
  });
});

test('factors, inverses and eigensystems agree with elimination', () => {
  holds(fc.integer({ min: 1, max: 20 }), fc.nat(), (n, seed) => {
    const rows = dense.randomCorrelation(n, random(seed));
    const [matrix, vector] = [Float64Array.from(rows.flat()), random(seed + 1).normals(n)];
    const { solution, logDet } = dense.solve(rows, vector);
    const factor = algebra.cholesky(matrix);
    const system = algebra.symmetricEigen(matrix);
    expect(algebra.choleskySolve(factor, vector)).toBeNear(solution, 1e-10);
    expect(algebra.choleskyInverse(factor)).toBeNear(dense.inverse(rows), 1e-10);
    expect(algebra.choleskyLogDet(factor)).toBeCloseTo(logDet, 9);
    expect(sum(system.values.map(Math.log))).toBeCloseTo(logDet, 9);
    expect(algebra.fromEigen(system)).toBeNear(matrix, 1e-13);
  });
});

test.each([[[1, 2, 2, 1]], [[1, NaN, NaN, 1]], [[0]]])('%j has no Cholesky factor', (values) => {
  expect(() => algebra.cholesky(Float64Array.from(values))).toRefuse('SINGULAR_MATRIX');
});
