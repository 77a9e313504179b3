const { addon, describeEachInstructionSet, onThreads, withSample } = require('../support/addon');
const { randomCorrelation } = require('../support/dense');
const { differences, product, random, range, rowsOf, sum } = require('../support/numbers');
const { gjrVariances, meanOf, negativesOf, productsOf, variantTerms } = require('../support/variant-twins');
const { studentConstant } = require('../../dist/model/correlation/student/student');

function problem(shape, length, recursion, student) {
  const source = random(2);
  const values = source.normals(length * product(shape));
  const rows = rowsOf(values, product(shape));
  const intercepts = shape.map((n) => Float64Array.from(randomCorrelation(n, source, 0.3).flat()));
  const negativeMeans = shape.map((_, k) =>
    Float64Array.from(meanOf(productsOf(negativesOf(rows), shape, k)).flat()),
  );
  const count = recursion === 'adcc' ? 3 : 2;
  const weights = shape.flatMap(() =>
    [source.uniform(0.02, 0.1), source.uniform(0.3, 0.8), 0.002].slice(0, count),
  );
  const parameters = Float64Array.from([...weights, ...(student ? [5.5] : [])]);
  // cdcc makes its own intercepts.
  const modesAt = (at) =>
    shape.map((_, k) => ({
      alpha: at[count * k],
      beta: at[count * k + 1],
      gamma: count > 2 ? at[count * k + 2] : 0,
      intercept: recursion === 'cdcc' ? undefined : intercepts[k],
    }));
  const run = (path, work) =>
    withSample(values, shape, path, (sample) =>
      withSample(Float64Array.from(negativesOf(rows).flat()), shape, path, (negatives) =>
        work(sample, { recursion, student, negativeMeans, negatives, movingIntercepts: true }),
      ),
    );
  return { rows, intercepts, parameters, count, modesAt, run };
}

const RECURSIONS = ['dcc', 'adcc', 'cdcc', 'deco']
  .flatMap((recursion) => [
    [recursion, false],
    [recursion, true],
  ])
  .slice(1);
const twins = new Map();
/** The twin is slow, and the same for every path and instruction set. */
function expected(key, terms, parameters) {
  if (!twins.has(key)) {
    twins.set(key, {
      value: sum(terms(parameters)),
      gradient: differences((at) => sum(terms(at)), parameters),
      last: differences((at) => terms(at).at(-1), parameters),
    });
  }
  return twins.get(key);
}

function expectScores(scores, { gradient, last }) {
  const byDate = rowsOf(scores, last.length);
  expect(last.map((_, i) => sum(byDate.map((row) => row[i])))).toBeNear(gradient, 1e-6);
  expect(byDate.at(-1)).toBeNear(last, 1e-6);
}

describeEachInstructionSet(() => {
  describe.each(RECURSIONS)('%s, with a t: %s', (recursion, student) => {
    const cases = [
      [[6], 37],
      [[3, 1, 2], 41],
      [[9, 2], 19],
    ].flatMap(([shape, length]) => ['lanes', 'openblas'].map((path) => ({ shape, length, path })));

    test.each(cases)(
      "has a dense twin's value and gradient for $shape on $path",
      ({ shape, length, path }) => {
        const { rows, intercepts, parameters, modesAt, run } = problem(shape, length, recursion, student);
        const twin = expected(
          `${recursion} ${student} ${shape}`,
          (at) => variantTerms(rows, shape, recursion, modesAt(at), student && at.at(-1)),
          parameters,
        );
        const scores = new Float64Array(length * parameters.length);
        const evaluate = (out) =>
          run(
            path,
            (sample, variant) =>
              addon.correlationLikelihood(sample, intercepts, parameters, out, variant).logLikelihood,
          );
        const value = onThreads(1, () => evaluate(scores));
        expect(onThreads(3, () => evaluate(new Float64Array(scores.length)))).toBe(value);
        expect(evaluate(null)).toBeNear(value, 1e-13);
        const constant = student
          ? studentConstant(parameters.at(-1), product(shape))
          : { value: 0, slope: 0 };
        expect(value + length * constant.value).toBeNear(twin.value, 1e-11);
        expectScores(
          scores.map((score, at) => score + ((at + 1) % parameters.length === 0 ? constant.slope : 0)),
          twin,
        );
      },
    );

    if (recursion !== 'deco') {
      test('has a composite likelihood that sums its pairs', () => {
        const { rows, intercepts, parameters, modesAt, run } = problem([35], 45, recursion, student);
        const ofPair = (at, i) => {
          const [mode] = modesAt(at);
          const intercept = mode.intercept && [0, 1, 35, 36].map((offset) => mode.intercept[36 * i + offset]);
          return variantTerms(
            rows.map((row) => row.slice(i, i + 2)),
            [2],
            recursion,
            [{ ...mode, intercept }],
            student && at.at(-1),
          );
        };
        const terms = (at) =>
          range(34)
            .map((i) => ofPair(at, i))
            .reduce((total, own) => total.map((value, t) => value + own[t]));
        const twin = expected(`${recursion} ${student} pairs`, terms, parameters);
        const scores = new Float64Array(45 * parameters.length);
        expect(
          run('lanes', (sample, variant) =>
            addon.compositeLikelihood(sample, intercepts, parameters, scores, variant),
          ),
        ).toBeNear(twin.value, 1e-11);
        expectScores(scores, twin);
      });

      test('has the gradient of its composite likelihood with gaps', () => {
        const { rows, intercepts, parameters, run } = problem([5], 45, recursion, student);
        const values = Float64Array.from(rows.flat(), (value, at) => (at % 7 === 3 ? NaN : value));
        const scores = new Float64Array(45 * parameters.length);
        const valueAt = (at, out = null) =>
          run('lanes', (_, variant) =>
            withSample(values, [5], 'lanes', (sample) =>
              addon.compositeLikelihood(sample, intercepts, at, out, variant),
            ),
          );
        valueAt(parameters, scores);
        expect(
          range(parameters.length).map((i) => sum(rowsOf(scores, parameters.length).map((row) => row[i]))),
        ).toBeNear(differences(valueAt, parameters), 1e-6);
      });
    }

    if (recursion === 'dcc' || recursion === 'adcc') {
      test.each(['lanes', 'openblas'])('scans to the values of whole evaluations on %s', (path) => {
        const { intercepts, parameters, count, run } = problem([3, 4], 35, recursion, student);
        const points = [
          [0, 0.03, 0.9, 0.01],
          [0, 0, 0.9, 0.02],
          [1, 0.1, 0.2, 0],
        ].map((row) => row.slice(0, count + 1));
        run(path, (sample, variant) => {
          const out = new Float64Array(3);
          addon.correlationScan(
            sample,
            intercepts,
            parameters,
            Float64Array.from(points.flat()),
            out,
            variant,
          );
          const whole = points.map(([mode, ...weights]) => {
            const moved = parameters.slice();
            moved.set(weights, count * mode);
            return addon.correlationLikelihood(sample, intercepts, moved, null, variant).logLikelihood;
          });
          expect(out).toBeNear(whole, 1e-9);
        });
      });
    }
  });

  test.each([false, true])('GJR has the value, gradient and Hessian of its twin, with gaps: %s', (gaps) => {
    const x = Array.from(random(4).normals(101), (value, t) => (gaps && t % 9 > 6 ? NaN : value));
    const seen = x.filter((value) => !Number.isNaN(value));
    const meanSquare = sum(seen.map((value) => value * value)) / seen.length;
    const scaled = x.map((value) => value / Math.sqrt(meanSquare));
    const twin = ([omega, shock, b, d]) => {
      const h = gjrVariances(scaled, { omega, a: shock - d, b, g: 2 * d });
      return sum(scaled.map((value, t) => (Math.log(h[t]) + value ** 2 / h[t]) / 2 || 0));
    };
    const sample = addon.createGarchSample(Float64Array.from(x), Float64Array.of(meanSquare), true);
    const outputs = (point) => {
      const out = new Float64Array(15);
      addon.garchLikelihood(sample, Int32Array.of(0), Float64Array.from(point), out);
      return out;
    };
    const point = [0.1, 0.12, 0.75, 0.05];
    expect(outputs(point)[0]).toBeNear(twin(point), 1e-12);
    expect(outputs(point).slice(1, 5)).toBeNear(differences(twin, point), 1e-6);
    expect(outputs(point).slice(5)).toBeNear(
      range(4).map((i) => differences((at) => outputs(at)[1 + i], point).slice(0, i + 1)),
      1e-6,
    );
    addon.releaseGarchSample(sample);
  });
});

describeEachInstructionSet(() => {
  test('the rough pass of dcc with a t is the exact one to single precision', () => {
    for (const shape of [
      [3, 4, 2],
      [9, 2],
    ]) {
      const { intercepts, parameters, run } = problem(shape, 37, 'dcc', true);
      const [own, exact] = [true, false].map((rough) =>
        run('lanes', (sample, variant) => {
          const scores = new Float64Array(37 * parameters.length);
          return {
            ...addon.correlationLikelihood(sample, intercepts, parameters, scores, { ...variant, rough }),
            scores,
          };
        }),
      );
      expect(own.logLikelihood).toBeNear(exact.logLikelihood, 1e-5);
      expect(own.scores).toBeNear(exact.scores, 1e-5);
    }
  });
});

test('a variant that does not fit its pass is refused', () => {
  const { intercepts, parameters, run } = problem([4], 9, 'adcc', false);
  run('lanes', (sample, variant) => {
    const evaluate =
      (change, at = parameters) =>
      () =>
        addon.correlationLikelihood(sample, intercepts, at, null, { ...variant, ...change });
    expect(evaluate({ negatives: undefined })).toThrow('negatives');
    expect(evaluate({ negativeMeans: [] })).toThrow('negativeMeans');
    expect(evaluate({ recursion: 'other' })).toThrow('recursion');
    expect(evaluate({ rough: true })).toThrow('recursion');
    expect(evaluate({ recursion: 'deco', rough: true }, new Float64Array(2))).toThrow('recursion');
    expect(evaluate({ student: true }, Float64Array.of(0, 0, 0, 2))).toThrow('above 2');
    withSample(new Float64Array(8), [4], 'lanes', (negatives) =>
      expect(evaluate({ negatives })).toThrow('same shape'),
    );
    expect(() =>
      addon.compositeLikelihood(sample, intercepts, parameters.slice(0, 2), null, { recursion: 'deco' }),
    ).toThrow('recursion');
  });
  run('openblas', (sample) =>
    expect(() =>
      addon.correlationLikelihood(sample, intercepts, parameters.slice(0, 2), null, { rough: true }),
    ).toThrow('rough'),
  );
});
