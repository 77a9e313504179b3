// Real windows with several optima. Each value called best is from a multi-start search in NumPy and SciPy.
const { fitSync, minVariance, readReturns, tensorSeries } = require('../..');
const { dataPath, describeWithData } = require('../support/files');
const { dot, product, range, sum } = require('../support/numbers');
const { rowAt } = require('../support/series');

const FF32 = 'french/32_Portfolios_ME_BEME_OP_2x4x4.csv';

async function block(file, [firstRow, length], firstColumn, shape) {
  const series = await readReturns(dataPath(file));
  const rows = range(length).map((t) =>
    rowAt(series, firstRow + t).slice(firstColumn, firstColumn + product(shape)),
  );
  return tensorSeries(rows, { shape });
}

describeWithData('optima of real data', () => {
  test.each([
    ['french/regional/Japan_25_Portfolios_ME_BE-ME_Daily.csv', [4595, 400], 15, [2, 3], -1984.157],
    ['stocks/us_stocks_prices.csv', [254, 630], 148, [2, 2], 121.363],
    [FF32, [433, 250], 0, [4], 698.912],
  ])('the correlations of %s, rows %j', async (file, rows, column, shape, best) => {
    expect(fitSync(await block(file, rows, column, shape)).logLikelihood.correlation).toBeCloseTo(best, 2);
  });

  test('+gjr+adcc+t keeps a maximum that a search in single precision misses by 8.6', async () => {
    const series = await block('stocks/us_stocks_prices.csv', [593, 1000], 16, [5, 4, 3]);
    expect(fitSync(series, { method: 'tdcc-s+gjr+adcc+t' }).logLikelihood.total).toBeGreaterThan(152501.14);
  });

  test.each([
    [150, 195423.6],
    [300, 202040.7],
    [500, 316876.1],
  ])('the tar mean from row %i', async (first, best) => {
    const series = await block(FF32, [first, 240], 0, [2, 4, 4]);
    const squares = [...fitSync(series, { mean: 'tar' }).filter(series)].map(({ mean }, t) => {
      const residual = rowAt(series, t).map((x, i) => x - mean[i]);
      return dot(residual, residual);
    });
    expect(sum(squares.slice(1))).toBeCloseTo(best, 0);
  });

  test("matrix GARCH's first date does not collapse", async () => {
    const series = await block('benchmark/dji30.csv', [0, 100], 0, [5]);
    const [first, second] = fitSync(series, { method: 'matrix-garch' }).filter(series);
    expect(minVariance(first).volatility).toBeGreaterThan(0.03 * minVariance(second).volatility);
  });
});
