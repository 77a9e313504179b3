// Timing, and jobs in a process of their own, so that peak memory is the job's and no job warms another.
const { spawnSync } = require('node:child_process');
const { existsSync } = require('node:fs');
const { join } = require('node:path');
const { median } = require('../dist/linalg/vectors');
const { dataOf, forecasterOf } = require('../dist/model/model');

const root = join(__dirname, '..');
const dataFolder = process.env.TDCC_DATA ?? join(root, '..', 'shared', 'data');

/** Null where the real data is absent. */
function dataFile(name) {
  return existsSync(join(dataFolder, name)) ? join(dataFolder, name) : null;
}

/** The median seconds of a call over a second and a half, after a second of warming up. Slow work runs once. */
function timed(work) {
  const runFor = (milliseconds) => {
    const times = [];
    for (const end = performance.now() + milliseconds; performance.now() < end;) {
      const started = performance.now();
      work();
      times.push((performance.now() - started) / 1000);
    }
    return median(times);
  };
  const cold = runFor(1000);
  return cold > 10 ? cold : runFor(1500);
}

/** The next forecast, made anew: one that the model has kept would bring its factorisation along. */
const newForecast = (model) => forecasterOf(model).forecast(dataOf(model).state);

async function timedOnce(work) {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

/** Calls a function of jobs.js, and adds the peak memory to what it returns. */
function runJob(name, ...args) {
  const { status, stdout } = spawnSync(
    process.execPath,
    [join(__dirname, 'jobs.js'), name, JSON.stringify(args)],
    { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] },
  );
  if (status !== 0) throw new Error(`The job ${name} failed.`);
  return JSON.parse(stdout);
}

const digits = (value) => Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 9 });
const duration = (seconds) => (seconds < 1 ? `${digits(1000 * seconds)} ms` : `${digits(seconds)} s`);

/** Starts a Markdown table, and returns the function that prints a row. */
function table(title, header) {
  const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
  console.log(`\n## ${title}\n`);
  row(...header);
  row(...header.map(() => '---'));
  return row;
}

module.exports = { dataFile, digits, duration, newForecast, root, runJob, table, timed, timedOnce };
