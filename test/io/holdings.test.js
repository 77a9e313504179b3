// Brokers' and funds' files of holdings, and dated files, in the forms of any other table.
const { join } = require('node:path');
const fc = require('fast-check');
const { readCharacteristics, readDated } = require('../..');
const { readHoldings } = require('../../dist/io/by-asset/holdings');
const { root, scratch } = require('../support/files');
const { range, sum } = require('../support/numbers');
const { tdcc, tdccJson } = require('../support/processes');
const { ENCODINGS, workbook } = require('../support/written');
const EXPECTED = require('../cases/markets/expected.json');

const { write } = scratch();
const pathOf = (name) => join(root, 'test', 'cases', 'markets', name);
const NAMES = ['ALFA', 'BRAV', 'CHAR'];
const read = (content, options = {}, names = NAMES) => readHoldings(write(content), names, options, 'whole');

test.each(Object.entries(EXPECTED).filter(([, own]) => own.weights))(
  '%s',
  async (name, { weights, cash, worth = null }) => {
    const holdings = await readHoldings(pathOf(name), Object.keys(weights), {}, 'whole');
    expect(holdings.weights).toBeNear(Object.values(weights), 1e-14);
    expect([holdings.worth, holdings.notes.some((note) => note.startsWith('Taken as cash'))]).toEqual([
      worth,
      cash > 0,
    ]);
  },
);

const SECTION = 'Symbol,Description,Market Value,% Of Account';

test.each([
  [
    'a money fund, an account type of Cash, and paragraphs below',
    `Account Number,Account Name,Symbol,Description,Quantity,Last Price,Current Value,Percent Of Account,Type
Z1,Individual,SPAXX**,HELD IN MONEY MARKET,,,$1000.00,10.00%,Cash,
Z1,Individual,ALFA,ALFA INC,50,$100.00,$5000.00,50.00%,Cash,
Z1,Individual,BRAV,BRAV INC,40,$100.00,$4000.00,40.00%,Cash,

"The data, and its sums, are for information only."
Brokerage services are provided by Example LLC, 900 Main Street, Springfield, RI 02917
Date downloaded 04/21/2023 4:00 PM ET`,
  ],
  [
    'transactions below',
    `Account Number,Investment Name,Symbol,Shares,Share Price,Total Value,
11,ALFA INC,ALFA,50,100,5000,
11,BRAV INC,BRAV,40,100,4000,
11,EXAMPLE FEDERAL MONEY MARKET,VMFXX,1000,1,1000,

Account Number,Trade Date,Transaction Type,Investment Name,Symbol,Shares,Net Amount,
11,2023-01-05,Buy,ALFA INC,ALFA,5,-500,`,
  ],
  [
    'a section for each account',
    `Positions as of 04/21/2023\n\nIndividual ...1\n${SECTION}\nALFA,A,"$3,000.00",75%\nCash & Cash Investments,--,"$1,000.00",25%\nAccount Total,--,"$4,000.00",--\n
Roth ...2\n${SECTION}\nALFA,A,"$2,000.00",33.33%\nBRAV,B,"$4,000.00",66.67%\nAccount Total,--,"$6,000.00",--`,
  ],
  [
    'a table of one bank in German',
    Buffer.from(
      'Depotübersicht;21.04.2023\nDepotwert;10.000,00\n\nName;Symbol;Stück;Kurs;Kurswert\nAlfa AG;ALFA;50;100,00;5.000\nBrav AG;BRAV;40;100,00;4.000\nLiquidität;;;;1.000\nSumme;;;;10.000\nKurse verzögert; ohne Gewähr',
      'latin1',
    ),
  ],
  [
    'subtotals, and a total with no name',
    'ticker,amount\nEquities,\nALFA,5000\nBRAV,4000\nTotal Equities,9000\nUSD,1000\n,10000\nSource:,my broker',
  ],
  [
    'a total at the top, and a row of units',
    'Holdings\nticker\tvalue\n\t(USD)\nTotal\t10000\nCash\t1000\nALFA\t5000\nBRAV*\t4000',
  ],
  [
    'a fund with a date on each row, and a future with no value',
    'date,fund,company,ticker,shares,market value ($),weight (%)\n04/21/2023,EX,ALFA INC,ALFA,"1,000","$5,000.00",50.00%\n04/21/2023,EX,BRAV INC,BRAV,"2,000","$4,000.00",40.00%\n04/21/2023,EX,INDEX FUTURE,ESM3,2,$0.00,0.00%\n04/21/2023,EX,GOVT CASH RESERVES FUND,,"1,000","$1,000.00",10.00%',
  ],
  [
    'a second sheet',
    workbook({
      Cover: [
        ['Client', 'Me'],
        ['Worth', 10_000],
      ],
      Held: [
        ['Symbol', 'Value'],
        ['ALFA', 5000],
        ['BRAV', 4000],
        ['Cash', 1000],
      ],
    }),
  ],
  [
    'JSON',
    '[{"ticker":"ALFA","amount":5000},{"ticker":"BRAV","amount":4000},{"ticker":"Cash","amount":1000}]',
  ],
])('holdings with %s', async (_, content) => {
  expect(await read(content)).toMatchObject({ weights: Float64Array.of(0.5, 0.4, 0), worth: 10_000 });
});

test.each([
  ['an account type of Cash', 'Symbol,Type,Value\nALFA,Cash,5000\nXYZ,Cash,5000', 'XYZ'],
  ['the only one in a cash account', 'Symbol,Type,Value\nALFA,Margin,5000\nXYZ,Cash,5000', 'XYZ'],
  ['cash in its name', 'Symbol,Name,Value\nALFA,Alfa,5000\nCOWZ,US Cash Cows 100 ETF,5000', 'COWZ'],
  ['total in its name', 'Name,Value\nALFA,5000\nTotal Stock Market,3000\nBRAV,2000', 'Total Stock Market'],
  ['the sum of those above', 'ticker,weight\nALFA,0.25\nBRAV,0.25\nXYZ,0.5', 'XYZ'],
  ['another currency', 'Symbol,Ccy,weight\nALFA,USD,0.5\nXYZ,EUR,0.5', 'XYZ'],
  ['no ticker', 'Symbol,Name,Value\nALFA,Alfa,5000\n,Treasury note 2031,5000', 'Treasury note 2031'],
  ['the code of a currency', 'Symbol,Description,Value\nALFA,Alfa,5000\nNOK,Nokia ADR,5000', 'NOK'],
  ['the first row', 'ticker,amount\nXYZ,5000\nALFA,5000', 'XYZ'],
])('an unknown name is no cash and no total, with %s', async (_, text, name) => {
  await expect(read(text)).rejects.toRefuse('INVALID_INPUT', `"${name}" is none`, '--ignore-unknown');
  const { weights, warnings } = await read(text, { ignoreUnknown: true });
  expect([sum(weights), warnings]).toEqual([
    1,
    [{ code: 'UNMATCHED_TICKERS', message: expect.stringMatching(`${name}", with [35]0%`) }],
  ]);
});

test('a stock named CASH is held only where nothing says money', async () => {
  const held = (row) => read(`ticker,name,amount\nALFA,Alfa,3000\n${row},7000`, {}, ['ALFA', 'CASH']);
  expect(await held('CASH,Pathway Financial')).toMatchObject({
    weights: Float64Array.of(0.3, 0.7),
    warnings: [{ code: 'ODD_ROW' }],
  });
  expect((await held('CASH,US Dollar')).weights).toEqual(Float64Array.of(0.3, 0));
});

test.each([
  'date,ticker,amount\n2024-01-31,ALFA,1\n2024-01-31,BRAV,5\n2024-02-29,ALFA,2\n2024-02-29,BRAV,5',
  'portfolio,ticker,weight\nOne,ALFA,1\nTwo,ALFA,1',
])('the rows of %j are no lots', async (text) => {
  await expect(read(text)).rejects.toRefuse('DUPLICATE_ENTRY', '"ALFA"');
});

test('an object by name gives holdings', async () => {
  expect((await read('{"BRAV":0.25,"ALFA":0.75}')).weights).toEqual(Float64Array.of(0.75, 0.25, 0));
});

test("shares are read from a broker's export too", async () => {
  const names = [...NAMES, 'DELT'];
  const options = { prefersShares: true, pricesOf: async () => Float64Array.of(1, 1, 1, 1) };
  expect(await readHoldings(pathOf('schwab-positions.csv'), names, options, 'whole')).toMatchObject({
    shares: Float64Array.of(40, 25, 20, 10),
    worth: 95 + 500,
  });
  expect(await readHoldings(pathOf('broker-lots.csv'), names, options, 'whole')).toMatchObject({
    shares: Float64Array.of(40, 30, 20, 10),
    worth: 100,
  });
});

test('lots add up in any separator, encoding and spelling', async () => {
  const lots = fc.array(fc.tuple(fc.nat(2), fc.integer({ min: 100, max: 9e8 })), {
    minLength: 3,
    maxLength: 8,
  });
  const forms = fc.tuple(
    fc.constantFrom(',', ';', '\t', '|'),
    fc.constantFrom(...ENCODINGS),
    fc.constantFrom('en', 'de', 'de-CH'),
    fc.boolean(),
  );
  await fc.assert(
    fc.asyncProperty(lots, forms, async (rows, [delimiter, encode, locale, framed]) => {
      const total = sum(rows.map(([, cents]) => cents));
      const money = (cents) =>
        (cents / 100).toLocaleString(locale, { minimumFractionDigits: 2 }).replace('’', "'");
      const table = [
        ['Ticker', 'Société', 'Market Value'],
        ...rows.map(([i, cents]) => [NAMES[i], 'Née, SA', money(cents)]),
      ];
      const all = framed
        ? [
            ['Positions'],
            ['As of', '2024-01-31'],
            [],
            ...table,
            ['Total', '', money(total)],
            [],
            ['No advice.'],
          ]
        : table;
      const text = all
        .map((cells) => cells.map((cell) => (cell.includes(delimiter) ? `"${cell}"` : cell)).join(delimiter))
        .join('\r\n');
      const wanted = range(3).map(
        (asset) => sum(rows.map(([i, cents]) => (i === asset ? cents : 0))) / total,
      );
      expect((await read(encode(text))).weights).toBeNear(wanted, 1e-13);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('the command says what it took as cash, and what it left out', () => {
  const args = [
    'risk',
    pathOf('holdings-prices.csv'),
    '--holdings',
    write('ticker,amount\nALFA,6000\nXYZ,2000\nCash,2000'),
  ];
  expect(tdcc(args)).toMatchObject({ status: 1, stderr: expect.stringContaining('--ignore-unknown') });
  expect(tdcc([...args, '--ignore-unknown']).stderr).toMatch(
    /Taken as cash: "Cash", with 20%[^]*"XYZ", with 20%/,
  );
  expect(tdccJson([...args, '--ignore-unknown']).worth).toBe(8000);
});

test("a fund's file serves as characteristics, without its preamble and its total", async () => {
  expect(
    await readCharacteristics(write('As of,2024-01-31\nticker,cap\nA,1.5\nB,2.5\nTotal,4.0\nSource:,me')),
  ).toEqual([
    { ticker: 'A', cap: 1.5 },
    { ticker: 'B', cap: 2.5 },
  ]);
});

test('a kind of identifier is no second header', async () => {
  expect(await readCharacteristics(write('firm,kind\nA,ISIN\nB,ISIN\nC,CUSIP'))).toHaveLength(3);
});

describe('readDated', () => {
  test.each([
    ['day numbers', 'ticker,start,end\nA,43832,43892\nB,43864,'],
    [
      'day numbers in a workbook',
      workbook([
        ['Symbol', 'Date added', 'Date removed'],
        ['A', 43_832, 43_892],
        ['B', 43_864, 2_958_465],
      ]),
    ],
    [
      'an order that only the ends settle',
      'Index members;\nticker;from;to\nA;02.01.2020;02.03.2020\nB;03.02.2020;present\nC;13.01.2019;13.01.2019',
    ],
    ['two-digit years in no order', 'ticker|start|end\nB|03-Feb-20|\nA|02-Jan-20|02-Mar-20'],
    [
      "pandas' JSON",
      '[{"ticker":"A","start":1577923200000,"end":1583107200000},{"ticker":"B","start":1580688000000,"end":null}]',
    ],
    [
      'a preamble',
      ENCODINGS[2](
        'Members\nAs of\t2024-01-31\t\n\nticker\tstart\tend\nA\t20200102\t20200302\nB\t20200203\t99991231\nSource: me',
      ),
    ],
  ])('reads spells with %s', async (_, content) => {
    expect((await readDated(write(content))).slice(-3)).toEqual([
      { date: '2020-01-02', values: { A: 1 } },
      { date: '2020-02-03', values: { A: 1, B: 1 } },
      { date: '2020-03-02', values: { B: 1 } },
    ]);
  });

  test.each([
    ['ticker;start;end;weight\nA;43832;;2,5%', 0.025],
    ['date;ticker;sector\n43832;A;Oil', 'Oil'],
    ['date,ticker,member\n2020-01-02,A,TRUE', 1],
    ['{"A":{"2020-01-02":true}}', 1],
  ])('reads %j', async (text, value) => {
    expect(await readDated(write(text))).toEqual([{ date: '2020-01-02', values: { A: value } }]);
  });

  test('does not take the dates of lots for the dates of a history', async () => {
    await expect(readDated(pathOf('broker-lots.csv'), { column: 'Quantity' })).rejects.toRefuse(
      'SHAPE_MISMATCH',
      'lots',
    );
  });
});
