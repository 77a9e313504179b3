const { readReturns } = require('../..');
const { scratch } = require('../support/files');
const { rowsOf } = require('../support/numbers');
const { tdcc } = require('../support/processes');
const { codesOf } = require('../support/series');

const { write } = scratch();
const lines = [
  'date,A,B,C',
  '2024-01-02,100,,50',
  '2024-01-03,110,,25',
  '2024-01-04,,10,0',
  '2024-01-05,132,11,0',
];
const prices = write(lines.join('\n'));
const returns = write('date,A,B\n2024-01-02,1,-1\n2024-01-03,NA,2\n2024-01-04,-3,1\n');
const rounded = ({ values, names }) =>
  rowsOf(
    values.map((value) => Number(value.toFixed(12))),
    names.length,
  );

test('from prices, the first return after a gap spans it, and a listing has none on its first date', async () => {
  const series = await readReturns(prices, { missing: 'keep', prices: true });
  expect(rounded(series)).toEqual([
    [0.1, NaN, -0.5],
    [NaN, NaN, NaN],
    [0.2, 0.1, NaN],
  ]);
  expect(series.warnings).toContainEqual({
    code: 'POSSIBLE_TOTAL_LOSS',
    message: expect.stringContaining('"C" from 2024-01-04'),
  });
});

test('a range that starts in a gap spans it too', async () => {
  const series = await readReturns(prices, { missing: 'keep', prices: true, from: '2024-01-05' });
  expect(rounded(series)).toEqual([[0.2, 0.1, NaN]]);
});

test('the default is an error that offers keep first', async () => {
  expect(await readReturns(returns).catch((error) => error)).toRefuse(
    'MISSING_VALUES',
    /\(--missing\) to keep/,
  );
});

test('drop-dates says that it loses moves, in a file of returns', async () => {
  const dropped = await readReturns(returns, { missing: 'drop-dates' });
  expect(codesOf(dropped)).toEqual(['DATES_DROPPED']);
  expect(dropped.warnings[0].message).toContain('are lost');
});

test('the command keeps them, and counts them in a line', () => {
  expect(tdcc(['fit', prices, '--prices']).stderr).toMatch(
    'Of 3 assets, 1 starts late, 1 ends early and 1 has gaps.',
  );
});
