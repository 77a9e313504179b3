const { mkdtempSync, truncateSync } = require('node:fs');
const { gzipSync } = require('node:zlib');
const { readReturns } = require('../..');
const { weekdays } = require('../../dist/series/calendar');
const { scratch } = require('../support/files');
const { range } = require('../support/numbers');
const { inFreshProcess } = require('../support/processes');
const { codesOf } = require('../support/series');
const { npy } = require('../support/written');

const { path, write } = scratch();
const read = (lines, options) => readReturns(write(Array.isArray(lines) ? lines.join('\n') : lines), options);
const withCell = (cell) => ['date,A,B', '2020-01-29,0.5,-1', `2020-01-30,-2,${cell}`, '2020-01-31,1,2'];

test('of two faults the upper one is named, also where the newest date comes first', async () => {
  await expect(read(['date,A,B', '2020-01-31,1,2', '2020-01-30,-2,x', '2020-01-29,y,-1'])).rejects.toRefuse(
    'UNREADABLE_FILE',
    'Line 3',
  );
});

describe('missing values', () => {
  test.each(['', 'NA', 'nan', '#N/A', 'None', '-99.99', '-999'])('%j is never a number', async (cell) => {
    await expect(read(withCell(cell))).rejects.toRefuse(
      'MISSING_VALUES',
      '1 value',
      '"B"',
      '2020-01-30',
      'drop-dates',
      'drop-columns',
      'zero',
      'from',
    );
  });

  test.each([
    [{ missing: 'drop-dates' }, [0.5, -1, 1, 2], { droppedDates: ['2020-01-30'] }, ['DATES_DROPPED']],
    [{ missing: 'drop-columns' }, [0.5, -2, 1], { droppedColumns: ['B'] }, ['COLUMNS_DROPPED']],
    [{ missing: 'zero' }, [0.5, -1, -2, 0, 1, 2], { filledCells: 1 }, ['MISSING_FILLED']],
    [{ from: '2020-01-31' }, [1, 2], {}, []],
    [{ to: '2020-01-29' }, [0.5, -1], {}, []],
  ])('%j settles it, and reports what it did', async (options, values, source, codes) => {
    const series = await read(withCell('NA'), options);
    expect(series).toMatchObject({ values: Float64Array.from(values), source });
    expect(codesOf(series)).toEqual(codes);
  });

  test('a tensor cannot lose a column', async () => {
    await expect(
      read(['a_x,a_y,b_x,b_y', '-1.5,NA,1,2', '1,-2,3,4'], { missing: 'drop-columns' }),
    ).rejects.toRefuse('MISSING_VALUES', 'hole');
  });
});

test.each([
  [
    ['date,A', '01/02/2020,-1', '01/03/2020,2'],
    '--date-order',
    { dateOrder: 'day-first' },
    { dates: ['2020-02-01', '2020-03-01'] },
  ],
  [
    ['date;A', '2020-01-30;-1,250', '2020-01-31;2,500'],
    '--decimal',
    { decimal: ',' },
    { values: Float64Array.of(-1.25, 2.5) },
  ],
  [
    ['date,ticker,x,y', '2020-01-30,A,-1.5,-2.5', '2020-01-30,B,1.5,2.5'],
    '--column',
    { column: 'y' },
    { values: Float64Array.of(-2.5, 2.5) },
  ],
  [
    ['date,A,B', ...weekdays(30).map((date, t) => `${date},${100.5 + t},${(-1) ** t / 2}`)],
    '--prices',
    { entries: ['B'] },
    { length: 30 },
  ],
])('an ambiguous file names the option that settles it, case %#', async (lines, flag, options, expected) => {
  await expect(read(lines)).rejects.toRefuse('AMBIGUOUS_FILE', flag);
  expect(await read(lines, options)).toMatchObject(expected);
});

test.each([
  ['a word among numbers', withCell('oops'), 'UNREADABLE_FILE', ['Line 3', '"B"', 'oops']],
  ['infinity', withCell('inf'), 'NOT_FINITE', ['Line 3']],
  ['a long row', withCell('1,2'), 'RAGGED_ROWS', ['Line 3']],
  ['a short row', withCell('1').with(2, '2020-01-30,-2'), 'RAGGED_ROWS', ['Line 3']],
  ['a repeated date', withCell('1').with(2, '2020-01-29,1,1'), 'DUPLICATE_DATE', ['2020-01-29']],
  ['a day that does not exist', withCell('1').with(2, '2020-02-30,1.5,1'), 'INVALID_DATE', ['2020-02-30']],
  ['a repeated name', withCell('1').with(0, 'date,A,A'), 'DUPLICATE_ENTRY', ['"A"']],
  ['percent signs on only some numbers', withCell('1%'), 'AMBIGUOUS_FILE', ['percent']],
  ['an empty file', '', 'UNREADABLE_FILE', ['No rows']],
  [
    'a picture',
    Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\rIHDR', 'latin1'),
    'UNREADABLE_FILE',
    ['not a text file'],
  ],
  ['a cut gzip file', gzipSync(withCell('1').join('\n')).subarray(0, 30), 'UNREADABLE_FILE', ['gzip']],
  ['an array of objects', npy([], [1], { type: '|O' }), 'UNREADABLE_FILE', ['float64']],
])('%s is refused', async (_, lines, code, words) => {
  await expect(read(lines)).rejects.toRefuse(code, ...words);
});

test('a path that is no file is refused', async () => {
  await expect(readReturns(path('absent.csv'))).rejects.toRefuse('FILE_ACCESS', 'absent.csv');
  await expect(readReturns(mkdtempSync(path('empty')))).rejects.toRefuse('FILE_ACCESS', 'folder');
});

describe('limits', () => {
  test('on the size of a file', async () => {
    const large = write('');
    truncateSync(large, 2 ** 30 + 1);
    await expect(readReturns(large)).rejects.toRefuse('LIMIT_EXCEEDED', 'bytes');
  });

  test('on what a gzip file unpacks to, before the memory is taken', () => {
    const bomb = write(Buffer.concat(range(70).fill(gzipSync(Buffer.alloc(2 ** 24, '1')))));
    const [code, kilobytes] = inFreshProcess(
      async ({ readReturns: run }, file) => {
        // Sampled, since maxRSS starts from the size of the process that spawned this one.
        let peak = 0;
        const sample = () => (peak = Math.max(peak, process.memoryUsage.rss() / 1024));
        setInterval(sample, 1).unref();
        return [await run(file).catch((error) => error.code), sample()];
      },
      { args: [bomb] },
    );
    expect(code).toBe('LIMIT_EXCEEDED');
    expect(kilobytes).toBeLessThan(600_000);
  });

  test('on columns, order and values', async () => {
    await expect(
      read(
        range(2).map(() =>
          range(100_001)
            .map((i) => -i / 8)
            .join(),
        ),
      ),
    ).rejects.toRefuse('LIMIT_EXCEEDED', 'assets');
    await expect(read(npy([], range(10).fill(2)))).rejects.toRefuse('LIMIT_EXCEEDED', 'modes');
    await expect(read(npy([], [1e9, 1000]))).rejects.toRefuse('LIMIT_EXCEEDED', 'values');
  });
});

test('no date depends on the time zone', () => {
  const file = write('date,A\n2020-01-30 23:30:00-05:00,-1\n31 Jan 2020,2\n');
  for (const TZ of ['Pacific/Kiritimati', 'America/Los_Angeles']) {
    expect(
      inFreshProcess(async ({ readReturns: run }, name) => (await run(name)).dates, {
        args: [file],
        env: { TZ },
      }),
    ).toEqual(['2020-01-30', '2020-01-31']);
  }
});
