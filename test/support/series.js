const { simulate, tensorSeries } = require('../..');
const { random } = require('./numbers');

const simulated = (shape, length, seed = 1, more = {}) => simulate({ shape, length, seed, ...more }).series;

/** The same layout and dates, with `change(value, date, entry)` in place of each value. */
function changed(series, change, options) {
  const { shape, dates, modes, names, unit } = series;
  const values = series.values.map((value, at) =>
    change(value, Math.floor(at / names.length), at % names.length),
  );
  return tensorSeries(values, { shape, dates, modes, names, unit, ...options });
}

/** The same series, keeping missing values, with NaN wherever `isHidden(date, entry)`. */
const withGaps = (series, isHidden) =>
  changed(series, (value, t, i) => (isHidden(t, i) ? NaN : value), { missing: 'keep' });

/** Returns that share a market factor, which no Kronecker product fits. */
function withMarket(series, loading = 2) {
  const market = random(5).normals(series.length);
  return changed(series, (value, t) => value / 2.8 + loading * market[t]);
}

const rowAt = ({ values, names }, t) => values.slice(t * names.length, (t + 1) * names.length);
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

/** One of each kind. */
const METHODS = [
  'tdcc-s',
  'tdcc-ls',
  'mdcc2-nls',
  'vdcc-s',
  'static-nls',
  'matrix-garch',
  'tdcc-s+core',
  'mdcc3-s+core+blend',
  'vdcc-nls+blend',
  'matrix-garch+blend',
  'ensemble',
  'tdcc-s+gjr+adcc+t',
  'mdcc2-s+cdcc+core',
  'vdcc-ls+deco+t+blend',
  'factor',
];

module.exports = { changed, codesOf, METHODS, rowAt, simulated, withGaps, withMarket };
