// Seeded funds with gaps, members, dated labels and every rule, as options and as a mandate's files.
const { tensorSeries } = require('../..');
const { weekdays } = require('../../dist/series/calendar');
const { random, range, rowsOf, sum } = require('./numbers');

const RULES = ['min-variance', 'mean-variance', 'max-sharpe', 'max-utility', 'max-return', 'risk-parity'];
const WIDTH = 12;
const LENGTH = 230;
const DAY = 86_400_000;

/** Returns with a market factor, a late listing, a delisting, a halt, a long gap and some holidays. */
function dirtySeries({ uniform, normal }) {
  const whole = (low, high) => Math.floor(uniform(low, high));
  const [listed, delisted, halted, absent] = [
    whole(70, 150),
    whole(90, 150),
    whole(100, 200),
    whole(100, 200),
  ];
  const values = range(LENGTH).map((t) => {
    const market = 0.008 * normal();
    return range(WIDTH).map((i) => {
      const value = 0.0004 + market + (0.006 + 0.001 * i) * normal();
      if ((i === 0 && t < listed) || (i === 1 && t > delisted) || (i === 3 && t > absent && t < absent + 14))
        return NaN;
      if (i === 2 && t > halted && t < halted + 18) return 0;
      return uniform() < 0.01 ? NaN : value;
    });
  });
  const names = range(WIDTH).map((i) => `S${i}.X`);
  return tensorSeries(values, { names, dates: weekdays(LENGTH), unit: 'decimal', missing: 'keep' });
}

/** A series and a fund's options. The rule goes round with the seed. */
function randomFund(seed) {
  const draws = random(seed);
  const { uniform, normal } = draws;
  const series = dirtySeries(draws);
  const oneOf = (...choices) => choices[Math.floor(uniform(0, choices.length))];
  const sometimes = (options) => (uniform() < 0.5 ? options : {});
  // Rows are dated on any day, and so some are on weekends.
  const dated = (days, valueOf) =>
    range(Math.ceil((1.4 * LENGTH) / days)).map((k) => ({
      date: new Date(Date.parse(series.dates[0]) + k * days * DAY).toISOString().slice(0, 10),
      values: Object.fromEntries(series.names.map((name, i) => [name, valueOf(i)])),
    }));
  const rule = RULES[seed % RULES.length];
  const benchmark = dated(29, () => uniform(1, 3));
  const ofRule = {
    'max-utility': { riskAversion: uniform(2, 10) },
    'max-return': oneOf({ maxTrackingError: 0.05 }, { maxVolatility: 0.2 }),
    'risk-parity': { budgets: dated(40, () => uniform(1, 2)) },
  };
  const limits = {
    ...oneOf({ longOnly: true }, { maxLeverage: 1.4 }, { minWeight: -0.1, maxWeight: 0.3 }),
    groups: [{ name: 'sector', labels: dated(33, () => oneOf('Oil', 'Gas', 'Tech')), max: 0.6 }],
    ...sometimes({ maxTurnover: 0.3 }),
    ...sometimes({ noBuy: dated(19, () => Number(uniform() < 0.15)) }),
    ...sometimes({ noSell: dated(23, () => Number(uniform() < 0.15)) }),
    ...oneOf({}, {}, {}, { maxHoldings: 8 }, { netExposure: { min: 0.8, max: 1 } }),
  };
  const options = {
    method: oneOf('factor', 'factor', 'static-ls', 'vdcc-ls'),
    rule,
    window: oneOf(60, 80),
    rebalanceEvery: oneOf('month', 'month', 13),
    ...oneOf({}, {}, { refitEvery: 30 }, { expanding: true }),
    benchmark,
    membership: dated(37, (i) => Number(i < 4 || uniform() < 0.8)),
    expectedReturns: dated(17, () => 0.0004 + 0.0003 * normal()),
    costBps: oneOf(
      10,
      dated(50, () => uniform(2, 30)),
    ),
    ...sometimes({ borrowBps: 80, riskFree: 0.02, delistingReturn: -0.4 }),
    ...ofRule[rule],
    ...(rule === 'risk-parity' ? {} : limits),
  };
  return { series, options };
}

/** The weights that have drifted into period `t` of a backtest, from its ledger. */
function heldBefore(t, series, { results: [{ weights }], window, riskFree, periodsPerYear }) {
  const { length } = series.names;
  const returns = series.values.subarray((window + t - 1) * length, (window + t) * length);
  const before = Array.from(weights.subarray((t - 1) * length, t * length));
  const worths = before.map((weight, i) => weight * (1 + (returns[i] || 0)));
  const total = sum(worths) + (1 - sum(before)) * (1 + riskFree / periodsPerYear);
  return worths.map((worth) => worth / total);
}

const weightsIn = ({ positions }, names) =>
  names.map((name) => positions.find((position) => position.name === name)?.weight ?? 0);

function seriesCsv({ names, dates, values }) {
  const lines = rowsOf(values, names.length).map((row, t) => [
    dates[t],
    ...row.map((value) => (Number.isNaN(value) ? '' : value)),
  ]);
  return [['date', ...names], ...lines].join('\n');
}

/** Dated rows as a long table. */
function longCsv(rows, heading) {
  const lines = rows.flatMap(({ date, values }) => Object.entries(values).map((entry) => [date, ...entry]));
  return [['date', 'ticker', heading], ...lines].join('\n');
}

/** Writes the options as a mandate, whose files lie beside it, and gives its path. */
function writeMandate({ groups, netExposure, expectedReturns, ...options }, write, prefix) {
  const fileOf = (key, rows, heading = 'value') => {
    write(longCsv(rows, heading), `${prefix}-${key}.csv`);
    return `${prefix}-${key}.csv`;
  };
  const flags = Object.entries({ ...options, signals: expectedReturns }).map(([option, value]) => [
    option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`),
    Array.isArray(value) ? fileOf(option, value) : value,
  ]);
  const mandate = {
    ...Object.fromEntries(flags),
    unit: 'decimal',
    ...(netExposure && { 'net-exposure': `min=${netExposure.min},max=${netExposure.max}` }),
    ...(groups && {
      characteristics: fileOf('labels', groups[0].labels, 'sector'),
      groups: ['sector:max=0.6'],
    }),
  };
  return write(JSON.stringify(mandate), `${prefix}.json`);
}

module.exports = { heldBefore, longCsv, randomFund, RULES, seriesCsv, weightsIn, writeMandate };
