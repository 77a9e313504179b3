const fc = require('fast-check');
const { addon, describeEachInstructionSet, onThreads, withSample } = require('../support/addon');
const { randomCorrelation } = require('../support/dense');
const { differences, product, random, range, rowsOf, sum } = require('../support/numbers');
const { correlationTerms, gram } = require('../support/twins');

function problem(shape, length, seed = 1) {
  const source = random(seed);
  const values = source.normals(length * product(shape));
  const intercepts = shape.map((n) => Float64Array.from(randomCorrelation(n, source).flat(), (x) => 1.1 * x));
  const dynamics = Float64Array.from(
    shape.flatMap(() => [source.uniform(0.01, 0.1), source.uniform(0.3, 0.88)]),
  );
  const rows = rowsOf(values, product(shape));
  const twin = (at) =>
    correlationTerms(
      rows,
      shape,
      intercepts.map((intercept, k) => ({ intercept, alpha: at[2 * k], beta: at[2 * k + 1] })),
    );
  const evaluate = (path, at = dynamics, variant = {}) => {
    const scores = new Float64Array(length * at.length);
    const value = withSample(values, shape, path, (sample) =>
      addon.correlationLikelihood(sample, intercepts, at, scores, variant),
    );
    const byDate = rowsOf(scores, at.length);
    return { ...value, byDate, gradient: range(at.length).map((i) => sum(byDate.map((row) => row[i]))) };
  };
  return { values, rows, intercepts, dynamics, twin, evaluate };
}

// No length is a multiple of a lane width. 19 is past the unrolled sizes, and 13×2 has a thin mode.
const CASES = [
  [[5], 37],
  [[19], 21],
  [[3, 4], 35],
  [[13, 2], 19],
  [[3, 1, 2], 41],
  [[2, 3, 2, 2], 23],
  [[4, 2], 3],
].map(([shape, length]) => ({ shape, length }));

describeEachInstructionSet(() => {
  describe.each(['lanes', 'openblas'])('the %s path', (path) => {
    test.each(CASES)('has the value and gradient of a dense twin for $shape', ({ shape, length }) => {
      const { dynamics, twin, evaluate } = problem(shape, length);
      const { logLikelihood, gradient, byDate } = evaluate(path);
      expect(logLikelihood).toBeNear(sum(twin(dynamics)), 1e-11);
      expect(gradient).toBeNear(
        differences((at) => sum(twin(at)), dynamics),
        1e-6,
      );
      expect(byDate.at(-1)).toBeNear(
        differences((at) => twin(at).at(-1), dynamics),
        1e-6,
      );
    });

    test.each(CASES)('scans to the values of whole evaluations for $shape', ({ shape, length }) => {
      const { values, intercepts, dynamics, evaluate } = problem(shape, length);
      const points = shape.flatMap((_, k) => [
        [k, 0, 0],
        [k, 0.02, 0.9],
        [k, 0.07, 0.9],
        [k, 0.3, 0.1],
      ]);
      const out = new Float64Array(points.length);
      withSample(values, shape, path, (sample) =>
        addon.correlationScan(sample, intercepts, dynamics, Float64Array.from(points.flat()), out),
      );
      expect(out).toBeNear(
        points.map(
          ([k, alpha, beta]) =>
            evaluate(path, dynamics.with(2 * k, alpha).with(2 * k + 1, beta)).logLikelihood,
        ),
        1e-9,
      );
    });

    test.each(CASES)('gives weighted moments for $shape', ({ shape, length }) => {
      const { values, rows } = problem(shape, length);
      const weights = Float64Array.from(range(length), (t) => 0.9 ** t);
      shape.forEach((n, k) => {
        const out = new Float64Array(n * n);
        withSample(values, shape, path, (sample) => addon.weightedMoment(sample, k, weights, out));
        const grams = rows.map((row) => gram(row, shape, k).flat());
        expect(out).toBeNear(
          range(n * n).map((i) => (sum(grams.map((own, t) => weights[t] * own[i])) * n) / product(shape)),
          1e-13,
        );
      });
    });

    test('gives the same bits on any number of threads', () => {
      const { evaluate } = problem([6, 5, 3], 333);
      const [one, ...others] = [1, 2, 5].map((threads) => onThreads(threads, () => evaluate(path)));
      expect(others).toEqual([one, one]);
    });

    test('gives no finite value where a matrix is not positive definite', () => {
      const { intercepts, evaluate } = problem([2, 3], 20);
      intercepts[0].set([1, 2, 2, 1]);
      expect(Number.isFinite(evaluate(path).logLikelihood)).toBe(false);
    });
  });

  test('the two paths agree on any shape', () => {
    const shapes = fc
      .array(fc.integer({ min: 1, max: 36 }), { minLength: 1, maxLength: 4 })
      .filter((shape) => product(shape) < 1500);
    fc.assert(
      fc.property(shapes, fc.integer({ min: 2, max: 50 }), fc.nat(), (shape, length, seed) => {
        const { evaluate } = problem(shape, length, seed);
        const [lanes, openblas] = ['lanes', 'openblas'].map((path) => evaluate(path));
        expect([lanes.logLikelihood, lanes.quadratic]).toBeNear(
          [openblas.logLikelihood, openblas.quadratic],
          1e-10,
        );
        expect([1, lanes.byDate]).toBeNear([1, openblas.byDate], 1e-9);
      }),
      { seed: 1, numRuns: 40 },
    );
  });

  test('the lanes agree with OpenBLAS at every size that is unrolled, in a pass and in a scan', () => {
    for (const shape of range(17).flatMap((n) => [[n + 1], [n + 1, 19]])) {
      const { values, intercepts, dynamics, evaluate } = problem(shape, 9);
      const scan = (path, out = new Float64Array(1)) =>
        withSample(values, shape, path, (sample) => {
          addon.correlationScan(sample, intercepts, dynamics, Float64Array.of(0, 0.1, 0.5), out);
          return out;
        });
      expect([1, evaluate('lanes').byDate]).toBeNear([1, evaluate('openblas').byDate], 1e-10);
      expect([1, scan('lanes')]).toBeNear([1, scan('openblas')], 1e-10);
    }
  });

  describe('the rough pass', () => {
    const rough = { rough: true };
    // Its error grows with the condition number, which a random intercept leaves to chance.
    const wellConditioned = (...given) => {
      const made = problem(...given);
      for (const own of made.intercepts)
        own.set(own.map((x, at) => (at % (Math.sqrt(own.length) + 1) === 0 ? x : x / 2)));
      return made;
    };

    test('is the exact one to single precision, on any shape', () => {
      const shapes = fc
        .array(fc.integer({ min: 1, max: 24 }), { minLength: 1, maxLength: 4 })
        .filter((shape) => product(shape) < 1500);
      fc.assert(
        fc.property(shapes, fc.integer({ min: 2, max: 70 }), fc.nat(), (shape, length, seed) => {
          const { dynamics, evaluate } = wellConditioned(shape, length, seed);
          const [own, exact] = [evaluate('lanes', dynamics, rough), evaluate('lanes')];
          expect(own.quadratic).toBeNear(exact.quadratic, 1e-5);
          expect(Math.abs(own.logLikelihood - exact.logLikelihood)).toBeLessThan(1e-5 * exact.quadratic);
          expect([1, own.byDate]).toBeNear([1, exact.byDate], 1e-4);
        }),
        { seed: 1, numRuns: 40 },
      );
    });

    test('keeps its precision with a long memory, and in a sum over many entries', () => {
      for (const [shape, length] of [
        [[3, 4], 3000],
        [[20, 20, 25], 17],
      ]) {
        const at = Float64Array.from(shape.flatMap(() => [1e-4, 0.99987]));
        const { evaluate } = wellConditioned(shape, length);
        const [own, exact] = [evaluate('lanes', at, rough), evaluate('lanes', at)];
        expect(own.quadratic).toBeNear(exact.quadratic, 1e-6);
        expect(own.byDate).toBeNear(exact.byDate, 1e-5);
      }
    });

    test('gives the same bits on any number of threads', () => {
      const { dynamics, evaluate } = problem([6, 5, 3], 333);
      const [one, ...others] = [1, 2, 5].map((threads) =>
        onThreads(threads, () => evaluate('lanes', dynamics, rough)),
      );
      expect(others).toEqual([one, one]);
    });

    test('gives no finite value where a matrix is singular to its precision', () => {
      const { intercepts, evaluate } = problem([2, 3], 20);
      intercepts[0].set([1, 1 - 1e-10, 1 - 1e-10, 1]);
      const at = new Float64Array(4);
      expect(
        [{}, rough].map((variant) => Number.isFinite(evaluate('lanes', at, variant).logLikelihood)),
      ).toEqual([true, false]);
    });
  });

  test.each([
    [[70], 11],
    [[3, 131], 9],
  ])('the two paths agree on the large modes of %j', (shape, length) => {
    const { evaluate } = problem(shape, length);
    const [lanes, openblas] = ['lanes', 'openblas'].map((path) => evaluate(path));
    expect(lanes.logLikelihood).toBeNear(openblas.logLikelihood, 1e-10);
    expect(lanes.gradient).toBeNear(openblas.gradient, 1e-9);
  });

  test.each([2, 7, 43])('the composite likelihood of %i entries is the sum over neighbouring pairs', (n) => {
    const { values, rows, intercepts, dynamics } = problem([n], 29);
    const pair = (i, [alpha, beta]) => {
      const intercept = [0, 1, n, n + 1].map((offset) => intercepts[0][i * (n + 1) + offset]);
      return sum(
        correlationTerms(
          rows.map((row) => row.slice(i, i + 2)),
          [2],
          [{ alpha, beta, intercept }],
        ),
      );
    };
    const twin = (at) => sum(range(n - 1).map((i) => pair(i, at)));
    const scores = new Float64Array(2 * rows.length);
    expect(
      withSample(values, [n], 'lanes', (sample) =>
        addon.compositeLikelihood(sample, intercepts, dynamics, scores),
      ),
    ).toBeNear(twin(dynamics), 1e-11);
    expect([0, 1].map((i) => sum(rowsOf(scores, 2).map((row) => row[i])))).toBeNear(
      differences(twin, dynamics),
      1e-6,
    );
  });
});
