const { readReturns } = require('../..');
const { scratch } = require('../support/files');
const { range } = require('../support/numbers');
const { codesOf } = require('../support/series');
const { npy, workbook } = require('../support/written');

const { write } = scratch();
const read = (lines, options) => readReturns(write(Array.isArray(lines) ? lines.join('\n') : lines), options);
const content = ({ names, dates, values }) => ({ names, dates, values: [...values] });
const EXPECTED = { names: ['A', 'B'], dates: ['2020-01-30', '2020-01-31'], values: [0.5, -1.25, -2, 0.75] };

test.each([
  ['wide', ['date,A,B', '2020-01-30,0.5,-1.25', '2020-01-31,-2,0.75']],
  [
    'titles, empty rows and a note',
    ['My returns,,', ',,', 'date,A,B', '', '2020-01-30,0.5,-1.25', '2020-01-31,-2,0.75', '', 'Source: me'],
  ],
  ['an index column, newest first', [',date,A,B', '0,20200131,-2,0.75', '1,20200130,0.5,-1.25']],
  ["R's header with no name for the dates", ['"A" "B"', '"2020-01-30" 0.5 -1.25', '"2020-01-31" -2 0.75']],
  [
    'long',
    ['symbol,date,ret', 'A,2020-01-30,0.5', 'A,2020-01-31,-2', 'B,2020-01-31,0.75', 'B,2020-01-30,-1.25'],
  ],
  ['semicolons and decimal commas', ['Datum;A;B', '30.1.2020;0,5;-1,25', '31.1.2020;-2;0,75']],
  ['aligned with spaces', ['date          A      B', '2020-01-30  0.5  -1.25', '2020-01-31   -2   0.75']],
  ['old Mac line ends', 'date,A,B\r2020-01-30,0.5,-1.25\r2020-01-31,-2,0.75\r'],
  [
    'a workbook',
    workbook([['Returns'], ['date', 'A', 'B'], [{ day: 43860 }, 0.5, -1.25], [{ day: 43861 }, -2, 0.75]]),
  ],
])('%s', async (_, lines) => {
  expect(content(await read(lines))).toEqual(EXPECTED);
});

test('no dates, with or without a header', async () => {
  expect(content(await read(['A,B', '0.5,-1.25', '-2,0.75']))).toEqual({ ...EXPECTED, dates: undefined });
  expect([...(await read(['0.5,-1.25', '-2,0.75'])).values]).toEqual(EXPECTED.values);
});

test('an empty line in a single column is reported, wherever it is', async () => {
  for (const lines of [
    ['x', '0.5', '', '-1', '2.5'],
    ['x', '', '0.5', '-1', '2.5'],
  ])
    expect(codesOf(await read(lines))).toEqual(['ROWS_SKIPPED']);
});

test.each([
  [
    'windows-1252',
    Buffer.from('date,Soci\xe9t\xe9,\x80uro\n2020-01-30,1,-2\n', 'latin1'),
    ['Société', '€uro'],
  ],
  [
    'gbk',
    Buffer.from('date,\xc3\xa9\xcc\xa8,\xd2\xf8\xd0\xd0\n2020-01-30,1,-2\n', 'latin1'),
    ['茅台', '银行'],
  ],
  ['utf-16le', Buffer.from('date\tÅ\tB\n2020-01-30\t1\t-2\n', 'utf16le'), ['Å', 'B']],
])('%s is recognised', async (encoding, bytes, names) => {
  expect(await read(bytes)).toMatchObject({ names, source: { encoding } });
});

describe("a file in French's form", () => {
  const header = ',SMALL LoBM,ME1 BM2,SMALL HiBM,BIG LoBM,ME2 BM2,BIG HiBM';
  const table = (title, sign) => [
    `  ${title}`,
    header,
    ...[1, 2].map((m) => `19630${m},${range(6).map((i) => (sign * (i + m)).toFixed(2).padStart(8))}`),
    '',
  ];
  const lines = [
    'Made from a database, in 2020.',
    'Missing data: -99.99 or -999.',
    '',
    ...table('Value Weighted -- Monthly', -1),
    ...table('Equal Weighted -- Monthly', -2),
    'Copyright 2020',
  ];

  test('gives its first table, with the corners restored', async () => {
    const series = await read(lines);
    expect(series).toMatchObject({
      shape: [2, 3],
      dates: ['1963-01', '1963-02'],
      source: { table: { number: 1, count: 2 } },
    });
    expect(series.modes).toEqual([
      { name: 'ME', labels: ['ME1', 'ME2'] },
      { name: 'BM', labels: ['BM1', 'BM2', 'BM3'] },
    ]);
    expect([...series.values.slice(0, 6)]).toEqual([-1, -2, -3, -4, -5, -6]);
  });

  test('gives another by number or title', async () => {
    for (const which of [2, 'equal']) expect((await read(lines, { table: which })).values[0]).toBe(-2);
    await expect(read(lines, { table: 'monthly' })).rejects.toRefuse(
      'AMBIGUOUS_FILE',
      '--table',
      'Equal Weighted',
    );
  });
});

describe('the shape', () => {
  test('comes from the names, in any order of columns', async () => {
    const series = await read(['date,US_ME10,EU_ME2,US_ME2,EU_ME10', '2020-01-30,-1,-2,-3,-4']);
    expect(series).toMatchObject({
      shape: [2, 2],
      names: ['US_ME2', 'US_ME10', 'EU_ME2', 'EU_ME10'],
      values: Float64Array.of(-3, -1, -2, -4),
    });
  });

  test("or from a long file's keys, which name the modes", async () => {
    const series = await read([
      'date,market,size,value',
      ...['US,Big,-1', 'US,Small,-2', 'EU,Small,-4', 'EU,Big,-3'].map((row) => `2020-01-30,${row}`),
    ]);
    expect(series.modes).toEqual([
      { name: 'market', labels: ['US', 'EU'] },
      { name: 'size', labels: ['Big', 'Small'] },
    ]);
    expect([...series.values]).toEqual([-1, -2, -3, -4]);
  });

  test('or from the option, and is otherwise a vector', async () => {
    const lines = ['A,B,C,D,E,F', '-1.5,2,3,4,5,6'];
    expect(await read(lines)).toMatchObject({ shape: [6], source: { shapeFrom: 'none' } });
    expect((await read(lines, { shape: [2, 3], order: 'column-major' })).names).toEqual([...'ACEBDF']);
    await expect(read(lines, { shape: [2, 2] })).rejects.toRefuse('SHAPE_MISMATCH', '6 columns');
  });
});

test('several files stack into a first mode, by date and by name', async () => {
  const paths = [
    write('date,A,B\n2020-01-29,9,-9\n2020-01-30,1,-2\n', 'US_daily.csv'),
    write('date,B,A\n2020-01-30,-4,3\n', 'EU_daily.csv'),
  ];
  await expect(readReturns(paths)).rejects.toRefuse('MISSING_VALUES', 'EU_A', '2020-01-29');
  const series = await readReturns(paths, { missing: 'drop-dates' });
  expect(content(series)).toEqual({
    names: ['US_A', 'US_B', 'EU_A', 'EU_B'],
    dates: ['2020-01-30'],
    values: [1, -2, 3, -4],
  });
  await expect(readReturns([paths[0], write('date,A,C\n2020-01-30,1,-2\n')])).rejects.toRefuse(
    'SHAPE_MISMATCH',
    '"C"',
  );
});

test.each([
  [[-1, 2, 3, 4, 5, 6, 7, -8], {}],
  [[-1, 2, 3, 4, 5, 6, 7, -8], { type: '<f4' }],
  [[-1, 5, 3, 7, 2, 6, 4, -8], { fortran: true }],
])('a NumPy array %j %j', async (stored, form) => {
  expect(await read(npy(stored, [2, 2, 2], form), { prices: false })).toMatchObject({
    shape: [2, 2],
    values: Float64Array.of(-1, 2, 3, 4, 5, 6, 7, -8),
  });
});

describe('prices', () => {
  const returns = { names: ['A', 'B'], dates: ['2020-01-31'], source: { prices: true }, unit: 'decimal' };

  test.each([
    ['plain', ['date,A,B', '2020-01-30,"1,000.00",50', '2020-01-31,"1,100.00",49']],
    [
      "in yfinance's three header rows",
      [
        'Price,Adj Close,Adj Close,Close,Close,Volume,Volume',
        'Ticker,A,B,A,B,A,B',
        'Date,,,,,,',
        '2020-01-30,10,50,20,20,7,8',
        '2020-01-31,11,49,21,21,9,9',
      ],
    ],
    [
      'long, with several fields',
      [
        ',ts_code,trade_date,open,close,vol',
        '0,A,20200131,1,11,5',
        '1,A,20200130,2,10,6',
        '2,B,20200131,3,49,7',
        '3,B,20200130,4,50,8',
      ],
    ],
  ])('%s', async (_, lines) => {
    const series = await read(lines);
    expect(series).toMatchObject(returns);
    expect(series.values).toBeNear([0.1, -0.02], 1e-13);
    expect((await read(lines, { logReturns: true })).values).toBeNear([Math.log(1.1), Math.log(0.98)], 1e-13);
  });

  test('keep numeric codes as they are written', async () => {
    const lines = [
      '\ufeffStkcd,Trddt,Clsprc',
      '000001,2020-01-30,10.0',
      '000001,2020-01-31,11.0',
      '600519,2020-01-30,50.0',
      '600519,2020-01-31,49.0',
    ];
    expect((await read(lines)).names).toEqual(['000001', '600519']);
  });

  test('warn of a jump like a split', async () => {
    const { warnings } = await read(['date,Close', '2020-01-29,100', '2020-01-30,101', '2020-01-31,50.4']);
    expect(warnings).toEqual([{ code: 'POSSIBLE_SPLIT', message: expect.stringContaining('2020-01-31') }]);
  });

  test('of 0 are missing, and no move is lost with them', async () => {
    const lines = ['date,Close', '2020-01-29,100', '2020-01-30,0', '2020-01-31,110'];
    await expect(read(lines)).rejects.toRefuse('MISSING_VALUES', '2020-01-30');
    expect((await read(lines, { missing: 'drop-dates' })).values).toBeNear([0.1], 1e-13);
    expect((await read(lines, { missing: 'zero' })).values).toBeNear([0, 0.1], 1e-13);
  });
});
