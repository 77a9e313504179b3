const { addon, describeEachInstructionSet } = require('../support/addon');
const { transpose } = require('../support/dense');
const { differences, dot, random, range, rowsOf } = require('../support/numbers');
const { garchLogLikelihood, garchVariances } = require('../support/twins');

const [LENGTH, ENTRIES] = [203, 37];
const source = random(2);
const values = source.normals(LENGTH * ENTRIES).map((value, at) => value * 10 ** ((at % ENTRIES) / 4 - 4));
const columns = transpose(rowsOf(values, ENTRIES));
const meanSquares = Float64Array.from(columns, (x) => dot(x, x) / LENGTH);
const points = columns.map(() => [
  source.uniform(0.01, 0.3),
  source.uniform(0.01, 0.2),
  source.uniform(0, 0.79),
]);

describeEachInstructionSet(() => {
  test('the value, gradient and Hessian match a plain twin', () => {
    const sample = addon.createGarchSample(values, meanSquares);
    const evaluate = (entries, parameters) => {
      const out = new Float64Array(10 * entries.length);
      addon.garchLikelihood(sample, Int32Array.from(entries), Float64Array.from(parameters.flat()), out);
      return rowsOf(out, 10);
    };
    const entries = [...range(ENTRIES).reverse(), 3, 3];
    evaluate(
      entries,
      entries.map((i) => points[i]),
    ).forEach((out, problem) => {
      const entry = entries[problem];
      const x = columns[entry].map((value) => value / Math.sqrt(meanSquares[entry]));
      const twin = ([omega, a, b]) =>
        -garchLogLikelihood(x, { omega, a, b }) - (LENGTH * Math.log(2 * Math.PI)) / 2;
      const hessian = range(3).flatMap((i) =>
        differences((at) => evaluate([entry], [at])[0][1 + i], points[entry]).slice(0, i + 1),
      );
      expect(out[0]).toBeNear(twin(points[entry]), 1e-13);
      expect(out.slice(1, 4)).toBeNear(differences(twin, points[entry]), 1e-6);
      expect(out.slice(4)).toBeNear(hessian, 1e-6);
    });
    addon.releaseGarchSample(sample);
  });

  test('a missing square is replaced by its forecast, and adds nothing to the likelihood', () => {
    const gappy = values.map((value, at) =>
      at % 7 === 0 || (at % ENTRIES === 2 && at < 3000) ? NaN : value,
    );
    const sample = addon.createGarchSample(gappy, meanSquares);
    transpose(rowsOf(gappy, ENTRIES)).forEach((column, entry) => {
      const twin = ([omega, a, b]) => {
        let [h, total] = [omega + a + b, 0];
        for (const x of column) {
          const square = Number.isNaN(x) ? h : (x * x) / meanSquares[entry];
          if (!Number.isNaN(x)) total += (Math.log(h) + square / h) / 2;
          h = omega + a * square + b * h;
        }
        return total;
      };
      const evaluate = (point) => {
        const out = new Float64Array(10);
        addon.garchLikelihood(sample, Int32Array.of(entry), Float64Array.from(point), out);
        return out;
      };
      const out = evaluate(points[entry]);
      expect(out[0]).toBeNear(twin(points[entry]), 1e-13);
      expect(out.slice(1, 4)).toBeNear(differences(twin, points[entry]), 1e-6);
      expect(out.slice(4)).toBeNear(
        range(3).flatMap((i) => differences((at) => evaluate(at)[1 + i], points[entry]).slice(0, i + 1)),
        1e-6,
      );
    });
    addon.releaseGarchSample(sample);
  });

  test('the filter standardises as the twin does, in any unit', () => {
    const parameters = points.map(([omega, a, b], i) => ({ omega: omega * meanSquares[i], a, b }));
    const paths = columns.map((x, i) => garchVariances(x, parameters[i]));
    const variances = Float64Array.from(paths, (h) => h[0]);
    const [standardized, logLikelihoods] = [new Float64Array(values.length), new Float64Array(ENTRIES)];
    const coefficients = ['omega', 'a', 'b'].map((key) => Float64Array.from(parameters, (own) => own[key]));
    addon.garchFilter(
      values,
      ...coefficients,
      new Float64Array(variances.length),
      variances,
      standardized,
      logLikelihoods,
    );
    expect(variances.map((h, i) => h / paths[i].at(-1))).toBeNear(
      columns.map(() => 1),
      1e-13,
    );
    expect(standardized).toBeNear(
      transpose(columns.map((x, i) => x.map((value, t) => value / Math.sqrt(paths[i][t])))),
      1e-13,
    );
    expect(logLikelihoods).toBeNear(
      columns.map((x, i) => garchLogLikelihood(x, parameters[i])),
      1e-13,
    );
  });
});
