const fc = require('fast-check');
const { createModel, fitSync, minVariance, simulate, tensorSeries } = require('../..');
const dense = require('../support/dense');
const { random, range, rowsOf, sum } = require('../support/numbers');
const { codesOf, METHODS, rowAt, simulated } = require('../support/series');
const { tdccCovariances } = require('../support/twins');

const whole = simulated([3, 2, 4], 240);
const series = whole.slice(0, 220);

test('filter and forecast equal a dense twin, for any shape and either variances', () => {
  const shapes = fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(shapes, fc.nat(), fc.constantFrom('separable', 'entrywise'), (shape, seed, variances) => {
      const { series: data, parameters } = simulate({ shape, length: 12, seed });
      const model = createModel(data, parameters, { mean: 'zero', variances });
      const forecasts = [...model.filter(data), model.forecast()];
      expect(forecasts.map(({ covariance }) => covariance.toDense())).toBeNear(
        tdccCovariances(rowsOf(data.values, data.names.length), shape, parameters, variances),
        1e-12,
      );
    }),
    { seed: 1, numRuns: 25 },
  );
});

test("a forecast's modes can be read through a proxy, an heir and a copy", () => {
  const model = fitSync(series);
  const { modes } = model.forecast();
  expect(modes).toHaveLength(3);
  for (const wrap of [(own) => new Proxy(own, {}), (own) => Object.create(own), (own) => ({ ...own })]) {
    const wrapped = wrap(model.forecast());
    expect(wrapped.modes).toEqual(modes);
    expect(wrapped.modes).toBe(wrapped.modes);
  }
});

describe.each(METHODS.map((method, i) => [method, i % 2 ? 'tar' : 'constant']))(
  '%s with the %s mean',
  (method, mean) => {
    const model = fitSync(series, { method, mean });

    test('every view of the covariance agrees with the dense one', () => {
      const { covariance } = model.forecast({ horizon: 3 });
      const rows = dense.square(covariance.toDense());
      const vector = random(1).normals(24);
      const { solution, logDet } = dense.solve(rows, vector);
      expect(rows).toEqual(dense.transpose(rows));
      expect(covariance.multiply(vector)).toBeNear(dense.apply(rows, vector), 1e-12);
      expect(covariance.solve(vector)).toBeNear(solution, 1e-11);
      expect(covariance.diagonal()).toBeNear(
        rows.map((row, i) => row[i]),
        1e-13,
      );
      expect(covariance.logDet()).toBeNear(logDet, 1e-12);
    });

    test('every array that it gives has a buffer of its own', () => {
      const forecast = model.forecast();
      const { covariance } = forecast;
      const given = [
        model,
        forecast,
        minVariance(forecast),
        minVariance(forecast, { longOnly: true }),
        covariance.multiply(forecast.mean),
        covariance.solve(forecast.mean),
        covariance.diagonal(),
        covariance.toDense(),
      ];
      const arraysIn = (value) =>
        ArrayBuffer.isView(value)
          ? [value]
          : Object.values(typeof value === 'object' ? (value ?? {}) : {}).flatMap(arraysIn);
      expect(arraysIn(given).filter(({ buffer, byteLength }) => buffer.byteLength !== byteLength)).toEqual(
        [],
      );
    });

    test('updating date by date equals filtering from the start', () => {
      let updated = model;
      // A fresh filter of factor starts from the fit's last averages, so it never reaches the fitted state.
      const filtered = model.factor
        ? model.filter(whole.slice(220), { fromState: true })
        : model.filter(whole);
      for (const forecast of [...filtered].slice(-20)) {
        expect(forecast.date).toBe(whole.dates[updated.length]);
        expect(updated.forecast().covariance.toDense()).toBeNear(forecast.covariance.toDense(), 1e-11);
        expect(updated.forecast().mean).toEqual(forecast.mean);
        updated = updated.update(rowAt(whole, updated.length), { date: forecast.date });
      }
      expect(updated).toMatchObject({ length: 240, lastDate: whole.dates.at(-1) });
      expect(model.length).toBe(220);
    });

    test('a bad row throws, and the model is as it was', () => {
      const before = JSON.stringify(model);
      const row = rowAt(whole, 220);
      expect(() => model.update(row.with(5, NaN))).toRefuse('NOT_FINITE', 'a1_b2_c2');
      expect(() => model.update(row.with(5, 1e200))).toRefuse('INVALID_INPUT', 'a1_b2_c2');
      expect(() => model.update(row.slice(1))).toRefuse('SHAPE_MISMATCH', '23');
      expect(() => model.update(row, { date: series.dates[100] })).toRefuse(
        'INVALID_DATE',
        series.dates[100],
      );
      expect(JSON.stringify(model)).toBe(before);
    });
  },
);

describe('further horizons', () => {
  const { series: data, parameters } = simulate({ shape: [3, 2], length: 50 });
  const model = createModel(data, parameters, { variances: 'entrywise' });

  test('step each variance by h ← ω + (a + b) h', () => {
    let h = model.forecast().covariance.diagonal();
    for (const horizon of [2, 3, 4]) {
      h = h.map((variance) => 0.4 + 0.95 * variance);
      expect(model.forecast({ horizon }).covariance.diagonal()).toBeNear(h, 1e-13);
    }
  });

  test('end at the long-run covariance', () => {
    const longRun = dense.kronecker(parameters.modes.map(({ intercept }) => dense.square(intercept)));
    expect(model.forecast({ horizon: 5000 }).covariance.toDense()).toBeNear(
      longRun.flat().map((x) => 8 * x),
      1e-12,
    );
  });
});

test("a mode's covariance sums the entries' over the other modes", () => {
  const { covariance, modes } = fitSync(series).forecast();
  const rows = dense.square(covariance.toDense());
  expect(modes[0].covariance).toBeNear(
    dense.matrix(3, (i, j) => sum(range(8).map((m) => rows[8 * i + m][8 * j + m]))),
    1e-12,
  );
});

test('filter matches columns by name', () => {
  const model = fitSync(series);
  const reversed = tensorSeries(
    rowsOf(series.values, 24).map((row) => row.reverse()),
    { names: series.names.toReversed() },
  );
  const last = (data) => [...model.filter(data)].at(-1).covariance.toDense();
  expect(last(reversed)).toEqual(last(series));
});

test('an entry that goes stale in updates brings a warning, until it moves', () => {
  let model = fitSync(series);
  for (const t of range(10)) model = model.update(rowAt(whole, 220 + t).with(3, 0));
  expect(codesOf(model)).toEqual(['STALE_ENTRY']);
  expect(codesOf(model.update(rowAt(whole, 230)))).toEqual([]);
});

describe('simulate', () => {
  test('has the documented defaults', () => {
    const { garch, modes } = simulate({ shape: [2, 2], length: 1 }).parameters;
    expect(garch).toEqual(range(4).fill({ omega: 0.4, a: 0.05, b: 0.9 }));
    expect(modes).toEqual(
      [0.03, 0.2].map((level) => ({
        alpha: 0.05,
        beta: 0.93,
        intercept: Float64Array.of(1, level, level, 1),
      })),
    );
  });

  test('is fixed by its seed', () => {
    expect(simulated([2, 2], 30, 4).values).toEqual(simulated([2, 2], 30, 4).values);
    expect(simulated([2, 2], 30, 4).values).not.toEqual(simulated([2, 2], 30, 5).values);
  });

  test.each(['entrywise', 'separable'])('draws from the covariance that it reports (%s)', (variances) => {
    const { series: data, truth } = simulate({
      shape: [3, 2],
      length: 4000,
      variances,
      omega: [0.1, 2, 0.3, 0.4, 5, 0.6],
    });
    const moment = new Float64Array(36);
    [...truth].forEach(({ covariance }, t) => {
      const x = rowAt(data, t);
      covariance
        .solve(x)
        .forEach((solved, i) => x.forEach((value, j) => (moment[6 * i + j] += (solved * value) / 4000)));
    });
    expect(moment).toBeNear(dense.identity(6), 0.1);
  });
});
