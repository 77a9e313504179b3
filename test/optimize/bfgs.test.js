const fc = require('fast-check');
const { BfgsMemory } = require('../../dist/optimize/bfgs');
const dense = require('../support/dense');
const { random, range } = require('../support/numbers');

const counts = fc.integer({ min: 1, max: 9 });
const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns: 30 });

describe('a guess at the Hessian, corrected by moves', () => {
  const corrected = (guess, ...moves) => {
    const hessian = Float64Array.from(guess.flat());
    const memory = new BfgsMemory(guess.length);
    for (const [step, change] of moves) memory.add(Float64Array.from(step), Float64Array.from(change));
    memory.correct(hessian);
    return dense.square(hessian);
  };

  test('becomes the true Hessian if it was a multiple of it', () => {
    holds(counts, counts, fc.nat(), (n, count, seed) => {
      const source = random(seed);
      const truth = dense.randomCorrelation(n, source);
      const moves = range(count).map(() => source.normals(n));
      const guess = truth.map((row) => row.map((value) => 30 * value));
      expect(corrected(guess, ...moves.map((step) => [step, dense.apply(truth, step)]))).toBeNear(
        truth,
        1e-10,
      );
    });
  });

  test('gives the change in gradient that the last move saw', () => {
    const moves = [
      [
        [1, 0],
        [2, 1],
      ],
      [
        [1, 1],
        [3, 4],
      ],
    ];
    expect(dense.apply(corrected(dense.identity(2), ...moves), [1, 1])).toBeNear([3, 4], 1e-14);
  });

  test('keeps a fifth of its curvature along a move that saw none, and ignores a move of no length', () => {
    expect(
      corrected(dense.identity(2), [
        [1, 0],
        [-1, 0],
      ]),
    ).toBeNear([0.2, 0, 0, 1], 1e-14);
    expect(
      corrected(dense.identity(2), [
        [0, 0],
        [1, 1],
      ]),
    ).toEqual(dense.identity(2));
  });
});
