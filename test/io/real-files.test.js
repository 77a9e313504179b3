const { readReturns } = require('../..');
const { dataPath, describeWithData } = require('../support/files');

describeWithData('real files', () => {
  test.each([
    ['benchmark/dem2gbp.csv', [1], 1974, 'percent', null],
    ['benchmark/dji30.csv', [30], 1000, 'percent', null],
    ['formats/tidyquant_long.csv', [12], 108, 'decimal', 'adjusted'],
    ['formats/tushare_daily.csv', [2], 63, 'decimal', 'close'],
    ['formats/yfinance_multiindex.csv', [5], 1257, 'decimal', 'Close'],
    ['french/100_Portfolios_10x10_Daily.CSV', [10, 10], 1259, 'percent', null],
    ['french/32_Portfolios_ME_BEME_OP_2x4x4.csv', [2, 4, 4], 750, 'percent', null],
    ['french/regional/Japan_25_Portfolios_ME_BE-ME_Daily.csv', [5, 5], 9154, 'percent', null],
    ['stocks/us_stocks_prices.csv', [460], 2012, 'decimal', null],
  ])('%s needs no option', async (name, shape, length, unit, column) => {
    expect(await readReturns(dataPath(name))).toMatchObject({
      shape,
      length,
      unit,
      source: { column, prices: unit === 'decimal' },
    });
  });

  test.each([
    ['large/india_prices.csv.gz', [1621], 1515],
    ['large/crypto_prices.csv.gz', [359], 2707],
  ])('%s keeps every column, dirty as some are', async (name, shape, length) => {
    expect(await readReturns(dataPath(name), { missing: 'keep' })).toMatchObject({
      shape,
      length,
      source: { prices: true },
    });
  });

  test.each([
    ['formats/csmar_TRD_Dalyr.csv', [48]],
    ['formats/netease_600519.csv', [1]],
    ['french/100_Portfolios_10x10.csv', [10, 10]],
    ['stocks/pypfopt_stock_prices.csv', [20]],
  ])('%s needs only a choice about missing values', async (name, shape) => {
    await expect(readReturns(dataPath(name))).rejects.toRefuse('MISSING_VALUES');
    expect((await readReturns(dataPath(name), { missing: 'drop-dates' })).shape).toEqual(shape);
  });
});
