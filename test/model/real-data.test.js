const { createModel, fitSync, minVariance, readReturns } = require('../..');
const rmgarch = require('../reference/dji30-rmgarch.json');
const { dataPath, describeWithData, regionalPaths } = require('../support/files');
const { changed, codesOf } = require('../support/series');

describeWithData('fits of real data', () => {
  const read = {
    ff32: () => readReturns(dataPath('french/32_Portfolios_ME_BEME_OP_2x4x4.csv')),
    regional: () => readReturns(regionalPaths()),
  };

  test.each(['ff32', 'regional', 'regional-trap'])('%s', async (name) => {
    const { data, rows, shape, methods, portfolios } = require(`../reference/${name}.json`);
    const expected = methods['tdcc-s'];
    const series = (await read[data]()).slice(...rows);
    expect(series.shape).toEqual(shape);

    const given = createModel(series, {
      garch: expected.garch,
      modes: expected.modes.map(({ alpha, beta }) => ({ alpha, beta })),
    });
    expect(given.logLikelihood.volatility).toBeNear(expected.logLikelihood.volatility, 1e-9);
    expect(given.logLikelihood.correlation).toBeNear(expected.logLikelihood.correlation, 1e-9);
    expect(given.misfit).toBeNear(expected.misfit, 1e-9);
    expect(given.forecast().covariance.diagonal()).toBeNear(expected.forecastDiagonal, 1e-9);

    const model = fitSync(series);
    expect(model.logLikelihood.volatility).toBeGreaterThan(expected.logLikelihood.volatility - 0.01);
    expect(model.logLikelihood.correlation).toBeGreaterThan(expected.logLikelihood.correlation - 0.5);
    expect(minVariance(model.forecast()).weights).toBeNear(expected.minVariance, 1e-2);
    expect(minVariance(model.forecast(), { longOnly: true }).weights).toBeNear(
      portfolios.minVarianceLongOnly,
      1e-2,
    );
    expect(codesOf(model)).toEqual(['MISFIT']);
  });

  test('the Fiorentini, Calzolari and Panattoni benchmark', async () => {
    const series = changed(
      await readReturns(dataPath('benchmark/dem2gbp.csv')),
      (value) => value + 0.00619041,
    );
    const {
      garch: [entry],
      logLikelihood,
    } = fitSync(series, { mean: 'zero', standardErrors: true });
    for (const [name, estimate, error] of [
      ['omega', 0.0107613, 0.00645153],
      ['a', 0.153134, 0.052943],
      ['b', 0.805974, 0.0717152],
    ]) {
      expect(entry[name]).toBeNear(estimate, 5e-5);
      expect(entry.standardErrors[name]).toBeNear(error, 1e-3);
    }
    expect(logLikelihood.total).toBeCloseTo(-1106.607881, 4);
  });

  test("rmgarch's DCC of the Dow", async () => {
    const model = fitSync(await readReturns(dataPath('benchmark/dji30.csv')));
    expect(Math.abs(model.modes[0].alpha - rmgarch.alpha)).toBeLessThan(1e-4);
    expect(Math.abs(model.modes[0].beta - rmgarch.beta)).toBeLessThan(1e-3);
    expect(Math.abs(model.logLikelihood.total - rmgarch.logLikelihood)).toBeLessThan(0.5);
    expect(model.forecast().covariance.toDense()).toBeNear(rmgarch.forecast, 0.02);
  });
});
