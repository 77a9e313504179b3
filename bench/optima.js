// Whether any maximum is lower than another build's, on seeded windows of the real data.
const { resolve } = require('node:path');
const own = require('..');
const { REAL } = require('./league');
const { dataFile, table } = require('./measure');

const WINDOWS = 1000;
// Less than this is the same maximum.
const SAME = 0.01;
// A place in REAL, and a shape that is cut from its columns.
const KINDS = [
  [0, [2, 4, 4]],
  [1, [10, 10]],
  [2, [4, 5, 5]],
  [2, [5, 5]],
  [3, [10, 3]],
  [4, [10, 11, 4]],
  [4, [5, 4, 3]],
  [4, [3, 2, 2]],
  [4, [30]],
  [4, [10]],
];

/** `length` dates from `start` on, and as many entries as the shape has from `first` on, as a series of `library`. */
function cut(library, { values, names, unit }, { shape, start, length, first = 0 }) {
  const width = shape.reduce((count, size) => count * size);
  const at = (t) => (start + t) * names.length + first;
  const rows = Array.from({ length }, (_, t) => values.subarray(at(t), at(t) + width));
  return library.tensorSeries(rows, { shape, unit });
}

async function optima() {
  if (!process.env.TDCC_BASELINE || dataFile('french') === null)
    return console.log(
      '\nThis needs the real data (TDCC_DATA), and a built clone to compare with (TDCC_BASELINE).',
    );
  const other = require(resolve(process.env.TDCC_BASELINE));
  const row = table(`The log-likelihood of tdcc-s on ${WINDOWS} windows, against the baseline's`, [
    'data',
    'shape',
    'lower',
    'higher',
    'least difference',
  ]);
  let seed = 20_250_219;
  const below = (count) => Math.floor((count * (seed = (seed * 48_271) % 2_147_483_647)) / 2_147_483_647);
  for (const [place, shape] of KINDS) {
    const [name, load] = REAL[place];
    const panel = await load();
    const width = shape.reduce((count, size) => count * size);
    const gains = Array.from({ length: WINDOWS / KINDS.length }, () => {
      const length = Math.min([250, 630, 1000][below(3)], panel.length - 100);
      const window = {
        shape,
        length,
        start: below(panel.length - length),
        first: below(panel.names.length - width + 1),
      };
      const [ours, theirs] = [own, other].map(
        (library) => library.fitSync(cut(library, panel, window)).logLikelihood.total,
      );
      return ours - theirs;
    });
    const count = (sign) => gains.filter((gain) => sign * gain > SAME).length;
    row(name, shape.join('×'), count(-1), count(1), Math.min(...gains).toFixed(4));
  }
}

module.exports = { cut, optima };
