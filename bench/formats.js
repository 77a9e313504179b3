// Reading Parquet and JSON beside pandas, for 3,000 assets and 2,500 dates, and the time to refuse a file past a limit.
const { spawnSync } = require('node:child_process');
const { join } = require('node:path');
const { readReturns } = require('..');
const { dot, median } = require('../dist/linalg/vectors');
const { digits, duration, table, timedOnce } = require('./measure');

const FILES = [
  'wide.parquet',
  'long.parquet',
  'long-with-fields.parquet',
  'long-by-year',
  'wide.json',
  'long.json',
];
const REFUSED = ['too-many-rows.parquet', 'too-many-columns.parquet'];
const MOST = { ratio: 5, megabytes: 1024, secondsToRefuse: 2 };
const ROUNDS = 3;

function outputOf(command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${stderr}`);
  return stdout;
}

/** One reading in a fresh process, as a command makes it. The sum of squares shows that both sides read the same numbers. */
async function readOnce(file) {
  let outcome;
  const seconds = await timedOnce(async () => (outcome = await readReturns(file).catch((error) => error)));
  const { values, code } = outcome;
  return {
    seconds,
    megabytes: process.resourceUsage().maxRSS / 1024,
    squares: values && dot(values, values),
    code,
  };
}

function formats(folder) {
  const python = process.env.TDCC_PYTHON ?? 'python3';
  if (spawnSync(python, ['-c', 'import pandas, pyarrow']).status !== 0)
    return console.log(
      '\nReading Parquet and JSON needs a Python with pandas and pyarrow (set TDCC_PYTHON).',
    );
  const peer = (...args) => outputOf(python, join(__dirname, 'peers', 'formats.py'), ...args);
  const ours = (name) => JSON.parse(outputOf(process.execPath, __filename, join(folder, name)));
  const verdict = (met) => (met ? 'met' : 'MISSED');
  peer('write', folder);

  const row = table(`Reading 3,000 assets × 2,500 dates (must ${MOST.ratio}× pandas' time and 1 GB)`, [
    'file',
    'time',
    'pandas',
    'ratio',
    'peak memory',
    'pandas',
    'result',
  ]);
  for (const name of FILES) {
    // The two take turns, so that a busy machine slows both.
    const runs = Array.from({ length: ROUNDS }, () => [
      ours(name),
      JSON.parse(peer('read', join(folder, name))),
    ]);
    if (!runs.every(([own, other]) => Math.abs(own.squares / other.squares - 1) < 1e-9))
      throw new Error(`${name} was misread.`);
    const [seconds, megabytes] = ['seconds', 'megabytes'].map((key) =>
      [0, 1].map((side) => median(runs.map((run) => run[side][key]))),
    );
    const ratio = seconds[0] / seconds[1];
    row(
      name,
      ...seconds.map(duration),
      `${digits(ratio)}×`,
      ...megabytes.map((own) => `${Math.round(own)} MB`),
      verdict(ratio <= MOST.ratio && megabytes[0] <= MOST.megabytes),
    );
  }
  const refusal = table(`Refusing a file past a limit (must ${MOST.secondsToRefuse} s)`, [
    'file',
    'time',
    'peak memory',
    'result',
  ]);
  for (const name of REFUSED) {
    const { seconds, megabytes, code } = ours(name);
    refusal(
      name,
      duration(seconds),
      `${Math.round(megabytes)} MB`,
      verdict(code === 'LIMIT_EXCEEDED' && seconds <= MOST.secondsToRefuse),
    );
  }
}

if (require.main === module) readOnce(process.argv[2]).then((result) => console.log(JSON.stringify(result)));

module.exports = { formats };
