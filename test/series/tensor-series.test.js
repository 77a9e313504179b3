const { tensorSeries } = require('../..');
const { periodsPerYearOf, weekdays } = require('../../dist/series/calendar');
const { range } = require('../support/numbers');

const nested = [
  [
    [1, 2, 3],
    [4, 5, 6],
  ],
  [
    [7, 8, 9],
    [10, 11, 12],
  ],
];
const values = Float64Array.from(nested.flat(2));

test.each([
  ['nested arrays', nested, {}],
  ['flat rows', nested.map((row) => row.flat()), { shape: [2, 3] }],
  ['a Float64Array', values, { shape: [2, 3] }],
  [
    'column-major rows',
    [
      [1, 4, 2, 5, 3, 6],
      [7, 10, 8, 11, 9, 12],
    ],
    { shape: [2, 3], order: 'column-major' },
  ],
])('takes %s', (_, given, options) => {
  expect(tensorSeries(given, options)).toMatchObject({ shape: [2, 3], length: 2, values });
});

test('names entries by their labels', () => {
  const modes = [{ name: 'Market', labels: ['US', 'EU'] }, 'Size'];
  expect(tensorSeries(nested, { modes }).names).toEqual([
    'US_b1',
    'US_b2',
    'US_b3',
    'EU_b1',
    'EU_b2',
    'EU_b3',
  ]);
});

test('copies its input', () => {
  const given = values.slice();
  const series = tensorSeries(given, { shape: [6] });
  given.fill(0);
  expect(series.values).toEqual(values);
});

test.each([
  [1, 3],
  [-2, undefined],
  [0, -1],
  [3, 1],
  [2, 99],
])('slice(%p, %p) is as for arrays', (start, end) => {
  const dates = weekdays(5);
  const part = tensorSeries(range(5), { dates }).slice(start, end);
  expect([[...part.values], part.dates]).toEqual([range(5).slice(start, end), dates.slice(start, end)]);
});

test.each([
  [
    [
      [1, 2],
      [3, NaN],
    ],
    { dates: ['2020-01-01', '2020-01-02'], names: ['A', 'B'] },
    'NOT_FINITE',
    ['"B"', '2020-01-02'],
  ],
  [[[1, '2']], {}, 'NOT_FINITE', ['"2"']],
  [[[1, null]], {}, 'NOT_FINITE', ['null']],
  [[[1, 2], [3]], {}, 'RAGGED_ROWS', ['row 1']],
  [nested, { shape: [3, 2] }, 'SHAPE_MISMATCH', ['3×2']],
  [values, { shape: [5] }, 'SHAPE_MISMATCH', ['12 values']],
  [nested, { dates: ['2020-01-01'] }, 'SHAPE_MISMATCH', ['dates']],
  [nested, { dates: ['2020-01-01', '2020-01-01'] }, 'DUPLICATE_DATE', ['2020-01-01']],
  [nested, { dates: ['2020-01-02', '2020-01-01'] }, 'INVALID_DATE', ['oldest']],
  [nested, { dates: ['2020-02-30', '2020-03-01'] }, 'INVALID_OPTION', ['dates[0]']],
  [nested, { shap: [2, 3] }, 'INVALID_OPTION', ['shap', 'shape']],
  [[], {}, 'TOO_FEW_DATES', ['empty']],
])('refuses %j with %j', (given, options, code, words) => {
  expect(() => tensorSeries(given, options)).toRefuse(code, ...words);
});

const spaced = (days) =>
  range(60).map((t) => new Date(Date.UTC(2020, 0, 1 + days * t)).toISOString().slice(0, 10));

const DAY = 24 * 60;
/** From Monday 6 January 2020: the times, `minutes` apart, that `isOpen(minute of the week, day)`. */
const calendar = (days, minutes, isOpen) =>
  range((days * DAY) / minutes)
    .map((step) => step * minutes)
    .filter((minute) => isOpen(minute % (7 * DAY), Math.floor(minute / DAY)))
    .map((minute) =>
      new Date(Date.UTC(2020, 0, 6, 0, minute)).toISOString().slice(0, minutes < DAY ? 16 : 10),
    );
const onWeekdays = (minute) => minute < 5 * DAY;

test.each([
  ['a six-day week', calendar(1400, DAY, (minute) => minute < 6 * DAY), (365.25 * 6) / 7],
  ['hourly FX', calendar(1400, 60, (minute) => (minute + 120) % (7 * DAY) < 5 * DAY), (365.25 * 120) / 7],
  ['many holidays', calendar(1400, DAY, (minute, day) => onWeekdays(minute) && (day + 12) % 25 > 3), 219],
  ['every third day', spaced(3), 122],
])('the periods of %s are counted', (_, dates, periods) => {
  expect(periodsPerYearOf(dates)).toBeNear(periods, 0.003);
});

test.each([
  [weekdays(60), 252],
  [weekdays(3), 252],
  ...[5, 12, 26].map((days) => [
    calendar(days, 30, (minute) => onWeekdays(minute) && minute % DAY < 390),
    13 * 252,
  ]),
  [weekdays(20), 252],
  [weekdays(2000).filter((_, t) => t % 15 > 0), 252],
  [weekdays(2000).filter((_, t) => t < 500 || t > 1000), 252],
  [calendar(200, 15, (minute) => onWeekdays(minute) && minute % DAY >= 570 && minute % DAY < 960), 26 * 252],
  [calendar(2, 60, (minute) => minute % DAY >= 600 && minute % DAY < 960), 6 * 252],
  [spaced(1), 365],
  [spaced(7), 52],
  [range(12).map((m) => `2020-${String(m + 1).padStart(2, '0')}`), 12],
  [spaced(91), 4],
])('periods a year, case %#', (dates, periods) => {
  expect(periodsPerYearOf(dates)).toBe(periods);
});
