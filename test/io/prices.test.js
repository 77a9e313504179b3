// Prices from memory, in several currencies, and with proxies.
const {
  fitSync,
  portfolioRisk,
  priceSeries,
  readDated,
  readReturns,
  stressTest,
  tensorSeries,
} = require('../..');
const { weekdays } = require('../../dist/series/calendar');
const { dataPath, describeWithData, scratch } = require('../support/files');
const { random, range, rowsOf, sum } = require('../support/numbers');
const { inFreshProcess, tdcc, tdccJson } = require('../support/processes');
const { codesOf } = require('../support/series');

const { path, write } = scratch();
const dates = weekdays(120);
const columnOf = ({ values, names }, name) =>
  rowsOf(values, names.length).map((row) => row[names.indexOf(name)]);
const returnsOf = (levels) => levels.slice(1).map((level, t) => level / levels[t] - 1);
const messageOf = ({ warnings }, code) => warnings.find((warning) => warning.code === code)?.message;
const csvOf = (records) =>
  write([Object.keys(records[0]), ...records.map((record) => Object.values(record))].join('\n'));
const gist = ({ names, dates: days, values, shape, unit, warnings }) => ({
  names,
  days,
  values,
  shape,
  unit,
  warnings,
});

function walk(seed, first = 100, size = 0.01) {
  const { normal } = random(seed);
  let level = first;
  return dates.map(() => (level *= 1 + size * normal()));
}

const recordsOf = (levelsByName) =>
  Object.entries(levelsByName).flatMap(([ticker, levels]) =>
    levels.flatMap((close, t) => (close === undefined ? [] : { date: dates[t], ticker, close })),
  );
const levels = { ALDR: walk(1), BRCH: walk(2), CEDR: walk(3) };
const records = recordsOf(levels);

describe('records', () => {
  test.each(range(8))('in any order and any parts give what their file gives (seed %i)', async (seed) => {
    const { uniform } = random(seed);
    const dirty = records
      .filter(() => uniform() > 0.05)
      .map((record) =>
        record.ticker === 'BRCH' && record.date > dates[60] ? { ...record, close: record.close / 4 } : record,
      );
    const wanted = gist(await readReturns(csvOf(dirty), { missing: 'keep' }));
    const shuffled = dirty
      .map((record) => [uniform(), record])
      .sort(([a], [b]) => a - b)
      .map(([, record]) => record);
    expect(gist(priceSeries(shuffled))).toEqual(wanted);
    const isEarly = ({ date, ticker }) => date < dates[80] && ticker !== 'ALDR';
    const wrong = shuffled.filter(isEarly).map((record, r) => (r < 5 ? { ...record, close: 1 } : record));
    expect(
      gist(
        priceSeries(wrong)
          .withPrices(shuffled.filter((record) => !isEarly(record)))
          .withPrices(shuffled.filter(isEarly).slice(0, 5)),
      ),
    ).toEqual(wanted);
  });

  test("a file's series and a slice take more prices too", async () => {
    const isKnown = ({ date }) => date < dates[119];
    const newest = records.filter((record) => !isKnown(record));
    const ofFile = await readReturns(csvOf(records.filter(isKnown)));
    expect(gist(ofFile.withPrices(newest))).toEqual(gist(priceSeries(records)));
    expect(gist(ofFile.slice(-30).withPrices(newest))).toEqual(gist(priceSeries(records).slice(-31)));
    expect(() => tensorSeries([[1], [2]]).withPrices(newest)).toRefuse('INVALID_INPUT', 'priceSeries');
  });

  test('may have what drivers give, under other keys', () => {
    const rows = [
      ['2024-01-02 00:00:00', 7n, '10.50'],
      ['2024-01-03T00:00:00+09:00', 7, 21n],
      ['2024-01-03', 'B   ', null],
      [new Date(Date.UTC(2024, 0, 4)), '7', 42],
    ];
    const series = priceSeries(
      rows.map(([day, id, px]) => ({ day, id, px })),
      { dateKey: 'day', assetKey: 'id', priceKey: 'px' },
    );
    expect([series.names, series.dates, columnOf(series, '7')]).toEqual([
      ['7', 'B'],
      ['2024-01-03', '2024-01-04'],
      [1, 1],
    ]);
  });

  test.each(['Asia/Tokyo', 'America/Sao_Paulo', 'Pacific/Kiritimati'])('keep their day in %s', (TZ) => {
    // In Sao Paulo, 4 November 2018 had no midnight.
    const datesOf = (library) =>
      [(day) => new Date(2018, 10, day), (day) => new Date(Date.UTC(2018, 10, day))].map(
        (dateOf) =>
          library.priceSeries([3, 4, 5].map((day) => ({ date: dateOf(day), ticker: 'A', close: day }))).dates,
      );
    expect(inFreshProcess(datesOf, { env: { TZ } })).toEqual(
      range(2).map(() => ['2018-11-04', '2018-11-05']),
    );
  });

  test.each([
    [{ close: '1,5' }, 'INVALID_INPUT', '"ALDR" on'],
    [{ close: Infinity }, 'INVALID_INPUT', '"ALDR" on'],
    [{ close: true }, 'INVALID_INPUT', '"ALDR" on'],
    [{ ticker: null }, 'INVALID_INPUT', 'records[0].ticker'],
    [{ date: '2024-01-01T23:00:00.000Z' }, 'INVALID_DATE', 'records[0].date'],
    [{ date: new Date(NaN) }, 'INVALID_DATE', 'records[0].date'],
    [{ date: '02/03/2024' }, 'INVALID_DATE', 'records[0].date'],
  ])('%j is refused', (change, code, name) => {
    expect(() => priceSeries(records.with(0, { ...records[0], ...change }))).toRefuse(code, name);
  });

  test('with another key name the option', () => {
    expect(() => priceSeries([{ date: dates[0], ticker: 'A', price: 1 }])).toRefuse(
      'INVALID_INPUT',
      'priceKey',
      '"price"',
    );
  });

  test.each([
    [101, 'DUPLICATE_PRICES'],
    [0, 'VALUES_DROPPED'],
    [-3, 'VALUES_DROPPED'],
  ])('a second price of %d is warned of by name', (close, code) => {
    expect(messageOf(priceSeries([...records, { ...records[130], close }]), code)).toContain('"BRCH"');
  });

  test.each([
    [-0.75, 'POSSIBLE_SPLIT'],
    [-99, 'IMPOSSIBLE_RETURN'],
  ])('a fit warns of the return %d from memory', (value, code) => {
    const rows = rowsOf(priceSeries(records).values, 3).map((row, t) =>
      t === 50 ? [row[0], value, row[2]] : [...row],
    );
    const model = fitSync(tensorSeries(rows, { names: Object.keys(levels), unit: 'decimal' }), {
      method: 'factor',
    });
    expect(messageOf(model, code)).toContain('"BRCH"');
  });
});

describe('currencies', () => {
  const [usd, jpy, gbp] = [walk(4, 1.1, 0.005), walk(5, 160, 0.005), walk(6, 0.85, 0.005)];
  const ratesOf = (valuesOn) => dates.map((date, t) => ({ date, values: valuesOn(t) }));
  const perEuro = ratesOf((t) => ({ USD: usd[t], JPY: jpy[t], GBP: gbp[t] }));
  const currencies = { ALDR: 'USD', BRCH: 'JPY', CEDR: 'GBp' };
  const options = { currency: 'USD', currencies, exchangeRates: perEuro, ratesPer: 'EUR' };
  const inDollars = {
    ALDR: levels.ALDR,
    BRCH: levels.BRCH.map((price, t) => (price * usd[t]) / jpy[t]),
    CEDR: levels.CEDR.map((price, t) => (price * usd[t]) / gbp[t] / 100),
  };

  test('give the returns of the converted prices, however the rates are named', () => {
    const pairs = ratesOf((t) => ({ 'USDJPY=X': jpy[t] / usd[t], 'GBP/USD': String(usd[t] / gbp[t]) }));
    for (const more of [{}, { exchangeRates: pairs, ratesPer: undefined }]) {
      const series = priceSeries(records.slice(0, 200), { ...options, ...more }).withPrices(
        records.slice(200),
      );
      expect(series.values).toBeNear(priceSeries(recordsOf(inDollars)).values, 1e-12);
      expect(series.warnings).toEqual([]);
    }
  });

  test('take later rates and the currencies of new assets with more prices', () => {
    const isEarly = ({ date, ticker }) => date < dates[100] && ticker !== 'CEDR';
    const early = priceSeries(records.filter(isEarly), {
      ...options,
      currencies: { ALDR: 'USD', BRCH: 'JPY' },
      exchangeRates: perEuro.slice(0, 100),
    });
    const exchangeRates = perEuro
      .slice(100)
      .map(({ date, values }) => ({ date: new Date(date), values }))
      .reverse();
    const later = early.withPrices(
      records.filter((record) => !isEarly(record)),
      { exchangeRates, currencies: { CEDR: 'GBX' } },
    );
    expect(gist(later)).toEqual(gist(priceSeries(records, options)));
  });

  test('take the latest rate up to each date, and warn of rates that start late or are stale', () => {
    const withRates = (exchangeRates) => priceSeries(records, { ...options, exchangeRates });
    expect(columnOf(withRates(perEuro.filter((_, t) => t !== 50)), 'BRCH')[49]).toBeCloseTo(
      returnsOf(levels.BRCH)[49],
      14,
    );
    expect(messageOf(withRates(perEuro.slice(10)), 'VALUES_DROPPED')).toMatch(/JPY.*"BRCH"/);
    expect(messageOf(withRates(perEuro.slice(0, 100)), 'STALE_VALUES')).toContain(dates[99]);
  });

  test.each([
    [{ currencies: { BRCH: 'CHF' } }, /"BRCH" is in CHF/],
    [{ currencies: { BRCH: 'yens' } }, /"BRCH"/],
    [{ ratesPer: undefined }, /"USD".*ratesPer/],
    [{ currency: undefined }, /base currency/],
    [{ exchangeRates: ratesOf(() => ({ JPY: 0 })) }, /"JPY" is 0/],
  ])('%j is refused', (change, cause) => {
    expect(() => priceSeries(records, { ...options, ...change })).toRefuse('INVALID_OPTION', cause);
  });

  describe('in the command', () => {
    const prices = csvOf(records);
    const flags = [
      ...[
        '--currency',
        'USD',
        '--rates-per',
        'EUR',
        '--exchange-rates',
        csvOf(perEuro.map(({ date, values }) => ({ date, ...values }))),
      ],
      ...[
        '--currencies',
        csvOf(Object.entries(currencies).map(([ticker, currency]) => ({ ticker, currency }))),
      ],
    ];
    const shares = write(
      'ticker,shares,currency\nALDR,10,USD\nBRCH,1000,JPY\nCEDR,500,GBp\nCash,90000,JPY\nCash,100,USD',
    );
    const yen = usd.map((rate, t) => rate / jpy[t]);
    const amounts = [
      10 * inDollars.ALDR[119],
      1000 * inDollars.BRCH[119],
      500 * inDollars.CEDR[119],
      90000 * yen[119],
    ];
    const worth = sum(amounts) + 100;

    test('shares and local amounts are valued alike, and foreign cash has the risk of its rate', () => {
      const model = fitSync(priceSeries(recordsOf({ ...inDollars, YEN: yen })), { method: 'factor' });
      const { volatility } = portfolioRisk(
        model,
        amounts.map((amount) => amount / worth),
      );
      const local = `ticker,amount,ccy\nALDR,${amounts[0]},USD\nBRCH,${1000 * levels.BRCH[119]},JPY\nCEDR,${5 * levels.CEDR[119]},GBP\nJPY cash,90000,\nCash,100,USD`;
      for (const holdings of [shares, write(local)]) {
        const risk = tdccJson(['risk', prices, '--method', 'factor', '--holdings', holdings, ...flags]);
        expect([risk.worth / worth, risk.volatility / volatility]).toBeNear([1, 1], 1e-9);
        expect(risk.currency).toBe('USD');
        expect(tdcc(['risk', prices, '--holdings', holdings]).stderr).toMatch(/error: .*USD, JPY/);
      }
    });

    test('a sign of a currency is never passed over', () => {
      const riskOf = (text, more) =>
        tdcc(['risk', prices, '--method', 'factor', '--holdings', write(text), '--json', ...more]);
      expect(riskOf('ticker,shares,price\nALDR,1000,$31.90\nBRCH,1000,¥833', []).stderr).toMatch(
        /error: .*\$, ¥/,
      );
      expect(JSON.parse(riskOf('ticker,amount\nALDR,$100\nBRCH,¥90000', flags).stdout).worth).toBeNear(
        100 + amounts[3],
        1e-12,
      );
      expect(riskOf('ticker,amount,currency\nALDR,100,Doubloons', flags).stderr).toMatch(
        /error: .*Doubloons/,
      );
    });

    test('orders are at prices in the base currency', () => {
      const { orders } = tdccJson([
        'weights',
        prices,
        '--rebalance-every',
        '1',
        '--long-only',
        '--holdings',
        shares,
        '--lot',
        '1',
        ...flags,
      ]);
      const invested = sum(Object.values(inDollars).map((all, i) => all[119] * orders.shares[i]));
      expect(invested + orders.cash).toBeNear(worth, 1e-9);
    });

    test('a saved model remembers its currency', () => {
      const model = path('model.json');
      tdcc(['fit', prices, '--method', 'factor', '--to', dates[110], '--out', model, ...flags]);
      expect(tdcc(['update', model, prices]).stderr).toContain('The model is in USD');
      expect(tdccJson(['update', model, prices, ...flags]).added).toBe(9);
    });
  });

  describeWithData("the European Central Bank's rates", () => {
    test('convert five markets, as a path and as dated values', async () => {
      const [file, currenciesFile, rates] = ['market_sector_size_prices', 'currencies', 'eurofxref-hist'].map(
        (name) => dataPath(`international/${name}.csv`),
      );
      const reading = { missing: 'keep', from: '2022-12-29', to: '2022-12-29' };
      const exchangeRates = await readDated(rates);
      const [before, after] = ['2022-12-28', '2022-12-29'].map(
        (day) => exchangeRates.find(({ date }) => date === day).values,
      );
      const [local] = columnOf(await readReturns(file, reading), 'JP_Energy_S1');
      for (const given of [rates, exchangeRates]) {
        const series = await readReturns(file, {
          ...reading,
          ...options,
          currencies: currenciesFile,
          exchangeRates: given,
        });
        expect(1 + columnOf(series, 'JP_Energy_S1')[0]).toBeNear(
          ((1 + local) * (after.USD / after.JPY)) / (before.USD / before.JPY),
          1e-12,
        );
      }
    });
  });
});

describe('proxies', () => {
  const young = walk(7).map((level, t) => (t < 100 ? undefined : level));

  test('lend their returns until an asset has its own, also in a chain', () => {
    const series = priceSeries(recordsOf({ ...levels, NEW: young }), {
      proxies: { ABSENT: 'NEW', NEW: 'ALDR' },
      missing: 'error',
    });
    const wanted = [...returnsOf(levels.ALDR).slice(0, 100), ...returnsOf(young).slice(100)];
    for (const name of ['NEW', 'ABSENT']) expect(columnOf(series, name)).toBeNear(wanted, 1e-12);
  });

  test('work on a file of returns, and in the command', async () => {
    const returns = csvOf(
      returnsOf(levels.ALDR).map((ALDR, t) => ({ date: dates[t], ALDR, NEW: t < 100 ? '' : -ALDR })),
    );
    expect(columnOf(await readReturns(returns, { proxies: { NEW: 'ALDR' } }), 'NEW')).toEqual(
      returnsOf(levels.ALDR).map((value, t) => (t < 100 ? value : -value)),
    );
    const { betas } = tdccJson([
      'risk',
      csvOf(records),
      '--method',
      'factor',
      '--proxies',
      'NEW=BRCH',
      '--holdings',
      write('ticker,weight\nNEW,0.5\nBRCH,0.5'),
    ]);
    expect([betas[1], betas[3]]).toBeNear([1, 1], 1e-9);
  });

  test.each([
    [{ ALDR: 'BRCH', BRCH: 'ALDR' }, /circle.*"ALDR", "BRCH"/],
    [{ NEW: 'NEW' }, /circle/],
    [{ NEW: 'OLD' }, /"OLD"/],
  ])('%j is refused', (proxies, cause) => {
    expect(() => priceSeries(records, { proxies })).toRefuse('INVALID_OPTION', cause);
  });
});

describe('a risk', () => {
  const model = fitSync(priceSeries(records), { method: 'factor' });

  test('is plain JSON of what is held, when it is compact', () => {
    const by = { Sector: ['a', 'b', 'c'] };
    const whole = portfolioRisk(model, [0.6, 0, 0.4], { by });
    const compact = portfolioRisk(model, [0.6, 0, 0.4], { by, compact: true });
    expect(JSON.parse(JSON.stringify(compact))).toEqual(compact);
    expect(compact).toMatchObject({
      volatility: whole.volatility,
      tails: whole.tails,
      byMode: [],
      byCharacteristic: [{ labels: ['a', 'c'] }],
    });
    expect(compact.positions).toEqual(
      [0, 2].map((i) => ({
        name: whole.names[i],
        weight: whole.weights[i],
        contribution: whole.contributions[i],
      })),
    );
  });

  test('warns where the sample mean hides much of it', () => {
    const rising = recordsOf({ ...levels, ALDR: levels.ALDR.map((level, t) => level * 1.003 ** t) });
    const riskBy = (mean, horizon) =>
      portfolioRisk(fitSync(priceSeries(rising), { method: 'factor', mean }), { ALDR: 1 }, { horizon });
    expect(messageOf(riskBy('constant', 252), 'MEAN_HIDES_RISK')).toContain('--mean zero');
    for (const risk of [riskBy('zero', 252), riskBy('constant', 1)])
      expect(codesOf(risk)).not.toContain('MEAN_HIDES_RISK');
  });

  test("in a replay from a long holiday has the asset's real returns", () => {
    const closed = recordsOf({
      ...levels,
      BRCH: levels.BRCH.map((level, t) => (t > 50 && t < 58 ? undefined : level)),
    });
    expect(stressTest(model, { BRCH: 1 }, { replay: priceSeries(closed).slice(50, 70) }).return).toBeNear(
      levels.BRCH[70] / levels.BRCH[50] - 1,
      1e-12,
    );
  });
});

describe('an update', () => {
  const many = Object.fromEntries(range(20).map((i) => [`S${String.fromCharCode(65 + i)}`, walk(10 + i)]));
  const fitted = (name, prices) => {
    tdcc(['fit', csvOf(recordsOf(prices)), '--method', 'factor', '--to', dates[117], '--out', path(name)]);
    return path(name);
  };

  test('refuses a price that was corrected days ago, and with --force only once', () => {
    const model = fitted('late.json', { ...many, SA: many.SA.with(113, 1.2 * many.SA[113]) });
    const right = csvOf(recordsOf(many));
    expect(tdcc(['update', model, right, '--strict']).stderr).toMatch(
      new RegExp(`error: .*${dates[113]}.*"SA"`),
    );
    expect(tdccJson(['update', model, right, '--force', '--to', dates[118]]).added).toBe(1);
    expect(tdccJson(['update', model, right, '--strict']).added).toBe(1);
  });

  test('with --strict refuses a day on which most prices are stale', () => {
    const stale = Object.fromEntries(
      Object.entries(many).map(([name, all], i) => [name, i < 14 ? all.with(119, all[118]) : all]),
    );
    expect(tdcc(['update', fitted('stale.json', many), csvOf(recordsOf(stale)), '--strict'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('14 of the 20'),
    });
  });
});
