// A role settles which table and which column a file means, or else the file is refused.
const { readHoldings } = require('../../dist/io/by-asset/holdings');
const { readByAsset } = require('../../dist/io/by-asset/read');
const { readBenchmark } = require('../../dist/io/by-asset/series');
const { weekdays } = require('../../dist/series/calendar');
const { BENCHMARK, MEMBER, NO_BUY, WEIGHTS } = require('../../dist/series/roles');
const { scratch } = require('../support/files');
const { codesOf } = require('../support/series');

const { write } = scratch();
const names = ['ALDR', 'BRCH', 'CEDR'];
const options = { unit: 'decimal', pricesOf: async () => Float64Array.of(10, 10, 10) };
const failure = (error) => error;
const held = (text) => readHoldings(write(text), names, options, 'any');
const read = (text, role) => readByAsset(write(text), { names, role }, options);

describe('transactions', () => {
  const positions = 'Symbol,Quantity\nALDR,60\nBRCH,40';
  const histories = [
    'Trade Date,B/S,Symbol,Quantity,Amount\n2023-03-15,B,ALDR,3,150\n2023-04-14,S,CEDR,4,80',
    'Date,Description,Symbol,Quantity,Amount\n2023-03-15,Bought,ALDR,3,150\n2023-04-14,Bought,CEDR,4,80',
    'Activity Date,Trans Code,Instrument,Quantity,Amount\n2023-03-15,Buy,ALDR,3,150\n2023-04-14,Buy,CEDR,4,80',
    'Time,Action,Ticker,No. of shares,Total\n2023-03-15,Market buy,ALDR,3,150\n2023-04-14,Market buy,CEDR,4,80',
    'Trade Date,Order ID,Symbol,Quantity,Net Amount\n2023-03-15,X1,ALDR,3,150\n2023-04-14,X2,CEDR,4,80',
  ];

  test.each(histories)('are never the holdings: %j', async (history) => {
    expect(await held(history).catch(failure)).toRefuse('INVALID_INPUT', 'transactions');
    for (const text of [`${positions}\n\n${history}`, `${history}\n\n${positions}`])
      expect((await held(text)).weights).toBeNear([0.6, 0.4, 0], 1e-12);
  });

  test('are not seen in dated lots, in ratings or in a name', async () => {
    for (const text of [
      'Symbol,Trade Date,Quantity\nALDR,2023-03-15,60\nBRCH,2023-04-14,40',
      'Date,Symbol,Rating,Quantity\n2023-03-15,ALDR,Buy,60\n2023-03-15,BRCH,Hold,40',
      'Date,Symbol,Description,Quantity\n2023-03-15,ALDR,Dividend Growth Fund,60\n2023-03-15,BRCH,Best Buy,40',
      `${positions}\n\nDividends\nPay Date,Symbol,Amount\n2023-03-15,ALDR,12`,
    ])
      expect((await held(text)).weights).toBeNear([0.6, 0.4, 0], 1e-12);
  });
});

test.each([
  ['Index Value', 'Holding %'],
  ['Capping Factor', 'Wgt'],
  ['Weighting Factor', 'Pct of Index'],
  ['Investable Weight Factor', 'Market Cap'],
])('a benchmark passes over %s for %s', async (other, wanted) => {
  const rows = ['2023-03-31', '2023-09-29'].flatMap((date) => [`${date},ALDR,0.9,60`, `${date},BRCH,0.8,40`]);
  const { table } = await read([`date,ticker,${other},${wanted}`, ...rows].join('\n'), BENCHMARK);
  expect(table.data.values[0] / table.data.values[1]).toBeCloseTo(1.5, 12);
});

test.each([BENCHMARK, WEIGHTS])('a lone column of returns is no weights', async (role) => {
  const text = 'date,ticker,1M Return\n2023-03-31,ALDR,0.01\n2023-09-29,ALDR,0.02';
  expect(await read(text, role).catch(failure)).toRefuse('AMBIGUOUS_FILE', '1M Return');
});

describe('a list', () => {
  test.each([
    '["ALDR","CEDR"]',
    'Exported,2024-01-31\nSource,Compliance\n\nticker\nALDR\nCEDR\nThis list is for staff only.',
    'Symbol,Name,Test Issue\nALDR,Alder,N\nCEDR,Cedar,N',
    'Symbol,S&P\nALDR,Y\nBRCH,N\nCEDR,Y',
  ])('%j marks two assets', async (text) => {
    for (const role of [MEMBER, NO_BUY])
      expect(Array.from((await read(text, role)).table.data.values, Boolean)).toEqual([true, false, true]);
  });

  test.each([
    ['Symbol,Reason,Reviewed\nCEDR,Inside,N\nBRCH,Deal,Y', 'FILE#Reviewed'],
    ['Symbol,Reason,Date\nCEDR,Inside,2023-03-01\nBRCH,Deal,2023-06-01', 'joined the list'],
    ['Symbol,Name,Status\nALDR,Alder,Active\nCEDR,Cedar,Delisted', 'Status'],
  ])('%j has two readings', async (text, remedy) => {
    expect(await read(text, NO_BUY).catch(failure)).toRefuse('AMBIGUOUS_FILE', remedy);
  });
});

test.each([
  ['date,Total Return', (t) => 1000 * 1.002 ** t],
  ['date,return_bps', () => 20],
  ['Price,Close,Open\nTicker,^IDX,^IDX\nDate,,', (t) => [1000 * 1.002 ** t, 999 * 1.002 ** t]],
])('an index under %j earns 0.2% a period', async (header, cellsOn) => {
  const text = [header, ...weekdays(30).map((date, t) => [date, cellsOn(t)].join())].join('\n');
  const { table } = await readBenchmark(write(text), names, options);
  expect(table.values.at(-1)).toBeCloseTo(table.unit === 'percent' ? 0.2 : 0.002, 12);
});

test.each([
  ['Constituent Name', 'Alder Systems', 'Alderney Mining', ['SHARED_TICKER']],
  ['Exchange', 'NYSE', 'LSE', ['SHARED_TICKER']],
  ['CUSIP', '000000101', '101', []],
])('one ticker with %s %s and %s warns of %j', async (heading, first, second, codes) => {
  expect(
    codesOf(await held(`Ticker,${heading},Market Value\nALDR,${first},500\nALDR,${second},250`)),
  ).toEqual(codes);
});

test('a restricted name of several words is refused, and not passed over as a note', async () => {
  expect(await read('ticker\nALDR\nBRCH US Equity', NO_BUY).catch(failure)).toRefuse(
    'INVALID_INPUT',
    'BRCH US Equity',
  );
});

test.each(['', '#REF!'])('the count of shares "%s" gets a warning', async (cell) => {
  expect(codesOf(await held(`Symbol,Quantity\nALDR,${cell}\nBRCH,40`))).toEqual(['VALUES_ABSENT']);
});
