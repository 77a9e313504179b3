const { denseCovariance, fitSync, loadModel, minVariance, portfolioRisk } = require('../..');
const { inFreshProcess } = require('../support/processes');
const { codesOf, METHODS, rowAt, simulated, withGaps, withMarket } = require('../support/series');

const series = withMarket(simulated([3, 2], 300));
const weights = [0.4, -0.1, 0.2, 0, 0.3, 0.2];

test.each(METHODS.map((method) => method.replace('mdcc3', 'mdcc2')))(
  '%s gives the same bits whatever was asked of it before',
  (method) => {
    const model = fitSync(series, { method });
    const answers = [
      (own) => portfolioRisk(own, weights, { horizon: 10 }),
      (own) => minVariance(own.forecast({ horizon: 10, cumulative: true }), { longOnly: true }),
      (own) => own.forecast({ horizon: 10 }).covariance.toDense(),
      (own) => own.forecast({ horizon: 10, cumulative: true }).covariance.diagonal(),
      (own) => portfolioRisk(own.update(rowAt(series, 0)), weights),
      (own) => portfolioRisk(own, weights),
      (own) => own.forecast().modes,
    ];
    const saved = JSON.stringify(model);
    const wanted = answers.map((answer) => answer(loadModel(saved)));
    for (let round = 0; round < 2; round++) {
      expect(answers.map((answer) => answer(model))).toEqual(wanted);
      // Whatever a user does to one forecast stays in that one.
      const { mean, tradable, modes, factorModel, covariance } = model.forecast();
      for (const values of [
        mean,
        tradable,
        modes[0]?.correlation,
        factorModel?.specific,
        covariance.diagonal(),
      ])
        values?.fill(0);
    }
  },
);

test('a model keeps its last few covariances, and forgets the others', () => {
  const model = fitSync(series, { method: 'factor' });
  const { covariance } = model.forecast();
  for (let horizon = 2; horizon < 6; horizon++) model.forecast({ horizon, cumulative: true });
  expect(model.forecast().covariance).toBe(covariance);
  for (let horizon = 2; horizon < 20; horizon++) model.forecast({ horizon });
  expect(model.forecast().covariance).not.toBe(covariance);
});

test('a model forgets the covariances of those more than one update before it', () => {
  const row = series.slice(0, 1).values;
  const model = fitSync(series, { method: 'factor' });
  const { covariance } = model.forecast();
  const next = model.update(row);
  next.forecast();
  expect(model.forecast().covariance).toBe(covariance);
  next.update(row).forecast();
  expect(model.forecast().covariance).not.toBe(covariance);
});

test('many updated models that have each forecast hold the memory of a few forecasts', () => {
  const megabytes = inFreshProcess(
    ({ fitSync: fitted, minVariance: least, simulate }) => {
      const { series: own } = simulate({ shape: [200], length: 150 });
      const models = [fitted(own, { method: 'ensemble' })];
      for (let t = 0; t < 100; t++) {
        least(models[t].forecast());
        models.push(models[t].update(own.slice(t, t + 1).values));
      }
      global.gc();
      global.gc();
      return models.length > 0 && process.memoryUsage().arrayBuffers / 1e6;
    },
    { flags: ['--expose-gc'] },
  );
  // Keeping each matrix and its factor would take 64 MB.
  expect(megabytes).toBeLessThan(20);
});

test.each(['factor', 'ensemble', 'tdcc-s+t'])("a forecast by %s gives its model's risk", (method) => {
  const model = fitSync(
    withGaps(series, (t, i) => i === 5 && t > 280),
    { method },
  );
  const options = { benchmark: [1, 1, 1, 1, 1, 0], by: { Kind: ['x', 'x', 'y', 'y', null, 'y'] } };
  const forecast = model.forecast({ horizon: 10, cumulative: true });
  const risk = portfolioRisk(model, weights, { ...options, horizon: 10 });
  expect(portfolioRisk(forecast, weights, options)).toEqual(risk);
  expect(codesOf(risk)).toContain('NOT_TRADABLE');
  // The tails and the allowance travel with the covariance.
  const own = portfolioRisk({ ...forecast, mean: weights.map(() => 0) }, weights);
  expect(own.tails[0].valueAtRisk).toBeCloseTo(risk.tails[0].valueAtRisk + risk.expectedReturn, 10);
  expect(() => portfolioRisk(forecast, weights, { horizon: 5 })).toRefuse('INVALID_OPTION', 'cumulative');
});

test("a user's own covariance has normal tails and no allowance", () => {
  const forecast = { mean: [0.01, 0.02], covariance: denseCovariance([0.04, 0.01, 0.01, 0.09]) };
  const risk = portfolioRisk(forecast, [0.5, 0.5], { benchmark: [1, 0] });
  expect([risk.volatility, risk.trackingError]).toBeNear([Math.sqrt(0.0375), Math.sqrt(0.0275)], 1e-14);
  expect(risk.tails[0].valueAtRisk).toBeCloseTo(2.3263478740408408 * Math.sqrt(0.0375) - 0.015, 12);
  expect(risk).toMatchObject({ method: 'given', degreesOfFreedom: null, horizon: 1, lastDate: null });
  expect(portfolioRisk({ ...forecast, names: ['A', 'B'] }, { B: 1 }).volatility).toBeCloseTo(0.3, 14);
  expect(() => portfolioRisk(forecast, { B: 1 })).toRefuse('INVALID_INPUT', 'no names');
  expect(() => portfolioRisk({ ...forecast, mean: [1] }, [1, 0])).toRefuse('SHAPE_MISMATCH');
});
