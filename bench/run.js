// npm run bench -- [part ...]. With no part it runs those that measure speed. It prints Markdown.
const { spawnSync } = require('node:child_process');
const { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } = require('node:fs');
const { availableParallelism, cpus, tmpdir } = require('node:os');
const { join } = require('node:path');
const { simulate } = require('..');
const { csvTable } = require('../dist/io/write-csv');
const { native } = require('../dist/linalg/native');
const { weekdays } = require('../dist/series/calendar');
const { fail } = require('../scripts/run');
const { installSystemPackages } = require('../scripts/system-packages');
const { formats } = require('./formats');
const { gaps } = require('./gaps');
const { kernels } = require('./kernels');
const { league } = require('./league');
const { selection, writeSignal } = require('./mandates');
const { dataFile, digits, duration, root, runJob, table, timed } = require('./measure');
const { optima } = require('./optima');
const { hasRPackage, runPeer } = require('./peers');
const { serviceLoad } = require('./service');
const { suffixes } = require('./suffixes');
const { monthly } = require('./trading');

const folder = mkdtempSync(join(tmpdir(), 'tdcc-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

function simulatedFile(shape, length) {
  const { names, dates, values } = simulate({ shape, length }).series;
  const file = join(folder, `${shape.join('x')}.csv`);
  writeFileSync(file, [...csvTable(names, dates, [values])].join(''));
  return file;
}

/** Real data where it is present, and otherwise simulated data of its size. */
function realOr(name, path, shape, length) {
  return dataFile(path)
    ? [name, dataFile(path)]
    : [`simulated data the size of ${name}`, simulatedFile(shape, length)];
}

const garchFile = simulatedFile([40], 1000);
const [dowName, dowFile] = realOr('dji30', 'benchmark/dji30.csv', [30], 1000);
const ENSEMBLE = { method: 'ensemble' };
const FACTOR = { method: 'factor' };
const SUFFIXES = '+gjr+adcc+t';
const FULL_DCC = { method: 'vdcc-s', likelihood: 'full', mean: 'zero' };

function runFGarch() {
  if (!hasRPackage('fGarch')) installSystemPackages([{ apt: 'r-cran-fgarch', brew: 'r' }]);
  return (
    runPeer('fGarch', garchFile) ?? fail('The benchmark needs fGarch. In R, run: install.packages("fGarch")')
  );
}

const verdict = (met, aimed = false) => (met ? (aimed ? 'aim met' : 'met') : 'MISSED');
const memory = (megabytes) => (megabytes ? `${Math.round(megabytes)} MB` : '');

/** Starts a table of targets. Gives the function that prints a row, and one that judges a job in G. */
function targetTable(title) {
  let before = runFGarch().seconds;
  const row = table(title, ['job', 'time', 'G', 'in G', 'peak memory', 'must', 'aim', 'result']);
  const inG = (name, { seconds, megabytes }, must, { aim, mostMemory } = {}) => {
    // A shared machine's speed drifts within a run.
    const after = runFGarch().seconds;
    const G = (before + after) / 2;
    before = after;
    const met = seconds <= (must ?? aim) * G && !(megabytes > mostMemory);
    row(
      name,
      duration(seconds),
      duration(G),
      digits(seconds / G),
      memory(megabytes),
      must ? `${must} G${mostMemory ? `, ${mostMemory} MB` : ''}` : '',
      aim ? `${aim} G` : '',
      verdict(met, seconds <= aim * G),
    );
  };
  return { row, inG };
}

/** The headline. Real returns do not follow the model, which makes its search far longer. */
function real() {
  const file = dataFile('stocks/us_stocks_prices.csv');
  if (file === null)
    return console.log('\nThe real data was not found (set TDCC_DATA), so its part is left out.');
  const { row, inG } = targetTable('Targets on 440 real stocks');
  const stocks = (start, length, shape = [10, 11, 4]) => ({ file, window: { shape, start, length } });
  const windows = [0, 337, 674, 1011].map((start) => stocks(start, 1000));
  const plain = runJob('fits', windows);
  inG('fit as 10×11×4, T = 1000, the mean of four windows', plain, 1.75, { aim: 1 });
  row(...againstPlain('the same', runJob('fits', windows, { method: `tdcc-s${SUFFIXES}` }), plain));
  const options = { methods: ['tdcc-s'], window: 630 };
  inG('its backtest, window 630, 504 refits', runJob('backtest', stocks(877, 1134), options), 500, {
    aim: 300,
  });
  const full = { method: 'vdcc-nls', likelihood: 'full' };
  inG('vdcc-nls, full likelihood, T = 1000', runJob('fit', stocks(1011, 1000, [440]), full), null, {
    aim: 150,
  });
}

/** The factor model, on stocks with gaps. */
function factor() {
  const [few, many] = ['stocks/us_stocks_prices.csv', 'large/us_prices.csv.gz'].map(dataFile);
  if (many === null)
    return console.log('\nThe large panel was not found (set TDCC_DATA), so its part is left out.');
  const { row, inG } = targetTable('Targets of the factor model, on real stocks with T = 630');
  const [tenth, all] = [400, 4000].map((assets) => ({ file: many, last: 630, assets }));
  inG('fit, 460 stocks', runJob('fit', { file: few, last: 630 }, FACTOR), 2, { aim: 1 });
  const fit = runJob('fit', all, FACTOR);
  inG('fit, 4,000 stocks', fit, 12, { aim: 6 });
  const growth = fit.seconds / runJob('fit', tenth, FACTOR).seconds;
  row(`that over the fit of 400: ${digits(growth)}×`, '', '', '', '', '12×', '', verdict(growth <= 12));
  inG('its update, forecast and minVariance', runJob('update', all, FACTOR), 0.15, { aim: 0.05 });
  const megabytes = runJob('savedSize', all, FACTOR).bytes / 1e6;
  row(`its saved model: ${digits(megabytes)} MB`, '', '', '', '', '5 MB', '', verdict(megabytes <= 5));
  const mandate = {
    methods: ['factor'],
    rebalanceEvery: 'month',
    longOnly: true,
    maxWeight: 0.02,
    maxTurnover: 0.3,
  };
  inG(
    'all dates: monthly, long-only, 2% cap, 30% turnover',
    runJob('backtest', { file: many, assets: 4000 }, mandate),
    2000,
    { aim: 800, mostMemory: 1500 },
  );
}

/** Many clients' risk from one model, in the library and through the example service. */
async function desk() {
  const [few, many] = ['stocks/us_stocks_prices.csv', 'large/us_prices.csv.gz'].map(dataFile);
  if (many === null)
    return console.log('\nThe large panel was not found (set TDCC_DATA), so its part is left out.');
  const { inG } = targetTable('Targets of ten-day risk, on real stocks with T = 630');
  for (const [form, asLists] of [
    ['of 50 holdings by name', false],
    ['as full lists', true],
  ]) {
    inG(
      `factor, 4,000 stocks, 1,000 portfolios ${form}`,
      runJob('clients', { file: many, last: 630, assets: 4000 }, FACTOR, 1000, asLists),
      25,
    );
    inG(
      `ensemble, 460 stocks, 300 portfolios ${form}`,
      runJob('clients', { file: few, last: 630 }, ENSEMBLE, 300, asLists),
      30,
    );
  }
  await serviceLoad(many);
}

function againstPlain(name, { seconds, megabytes }, plain) {
  const ratio = seconds / plain.seconds;
  return [
    `${name} with ${SUFFIXES}: ${digits(ratio)}× the plain fit`,
    duration(seconds),
    '',
    '',
    memory(megabytes),
    '3×',
    '',
    verdict(ratio <= 3),
  ];
}

function targets() {
  const { row, inG } = targetTable('Targets, on simulated data unless it is named');
  const inSeconds = (name, { seconds, megabytes }, must) =>
    row(name, duration(seconds), '', '', memory(megabytes), duration(must), '', verdict(seconds <= must));
  const withoutTarget = (name, { seconds, megabytes }) =>
    row(name, duration(seconds), '', '', memory(megabytes), '', '', '');

  const plain = runJob('fit', {});
  inG('fit, 10×11×4', plain, 2, { aim: 0.7 });
  row(...againstPlain('the same', runJob('fit', {}, { method: `tdcc-s${SUFFIXES}` }), plain));
  inG('fit, 20×20×25', runJob('fit', { shape: [20, 20, 25] }), 80, { aim: 25, mostMemory: 600 });
  inG('fit, 4×110', runJob('fit', { shape: [4, 110] }), 70, { aim: 30 });
  inG(`vdcc-s, ${dowName}`, runJob('fit', dowFile, FULL_DCC), 2.5);
  inG('vdcc-s, full likelihood, N = 100', runJob('fit', { shape: [4, 5, 5] }, FULL_DCC), 45);
  inG('vdcc-nls, composite, N = 440', runJob('fit', {}, { method: 'vdcc-nls' }), 6, { mostMemory: 300 });
  inG('the tar step, 5×5×5, T = 200', runJob('tar', { shape: [5, 5, 5], length: 200 }), 0.2);
  inG('update, forecast and minVariance, 10×11×4', runJob('update', {}), 0.002);
  const [stocksName, stocksFile] = realOr('460 US stocks', 'stocks/us_stocks_prices.csv', [460], 630);
  const [stocks, many] = [
    { file: stocksFile, last: 630 },
    { shape: [20, 20, 25], length: 630, market: true },
  ];
  inG(`ensemble fit, ${stocksName}, T = 630`, runJob('fit', stocks, ENSEMBLE), 15);
  inG('its update, forecast and minVariance', runJob('update', stocks, ENSEMBLE), 0.6);
  inG('ensemble fit, 20×20×25 with a market factor, T = 630', runJob('fit', many, ENSEMBLE), 400, {
    mostMemory: 1000,
  });
  inG('its update, forecast and minVariance', runJob('update', many, ENSEMBLE), 40, { mostMemory: 1000 });
  inG('its ten-day risk', runJob('risk', many, ENSEMBLE), 25);
  inG('ten-day risk by tdcc-s, 20×20×25', runJob('risk', { shape: [20, 20, 25], length: 630 }), 5);
  const [frenchName, frenchFile] = realOr(
    "French's 2×4×4",
    'french/32_Portfolios_ME_BEME_OP_2x4x4.csv',
    [2, 4, 4],
    750,
  );
  const command = () =>
    spawnSync(process.execPath, [join(root, 'dist', 'cli', 'main.js'), 'fit', frenchFile]).status === 0 ||
    fail('tdcc fit failed.');
  withoutTarget(`the whole tdcc fit process, ${frenchName}`, { seconds: timed(command) });
  withoutTarget('of which Node alone, with no script', {
    seconds: timed(() => spawnSync(process.execPath, ['-e', '0'])),
  });
  inG(
    'backtest, 10×11×4, window 630, 504 refits',
    runJob('backtest', { length: 1134 }, { methods: ['tdcc-s'], window: 630 }),
    600,
    { aim: 200, mostMemory: 500 },
  );
  inSeconds('long-only weights, N = 440', runJob('longOnly', {}), 0.005);
  inSeconds('long-only weights, N = 10,000', runJob('longOnly', { shape: [20, 20, 25], length: 50 }), 1);
  inSeconds('event-loop delay with 50 fits in flight, 99th percentile', runJob('eventLoop'), 0.02);
  inSeconds('from an abort until the work stops, 20×20×25', runJob('abort', { shape: [20, 20, 25] }), 0.1);
}

/** The solver, beside Clarabel on the same problem. */
function solver() {
  const { row, inG } = targetTable('Portfolios within limits');
  const file = join(folder, 'problem.json');
  const beside = (ours, aim) => {
    const peer = runPeer('clarabel', file);
    if (peer === null) return row('Clarabel is not installed (set TDCC_PYTHON)', ...Array(7).fill(''));
    const ratio = peer.seconds / ours.seconds;
    const name = `Clarabel ${peer.version}, whose objective differs by ${(peer.aim / ours.aim - 1).toExponential(0)}: ${digits(ratio)}× our time`;
    row(
      name,
      duration(peer.seconds),
      '',
      '',
      memory(peer.megabytes),
      '',
      aim ? `${aim}×` : '',
      aim ? verdict(ratio >= aim, true) : '',
    );
  };
  const dense = runJob('limited', 460, file);
  row(
    'minVariance, N = 460, with sectors, leverage and turnover',
    duration(dense.seconds),
    '',
    '',
    memory(dense.megabytes),
    '',
    '',
    '',
  );
  beside(dense, 20);
  inG('the same, N = 10,000, a Kronecker covariance', runJob('limited', 10_000), 100);
  if (dataFile('large') === null) return;
  const groups = runJob('manyGroups', file);
  inG('minVariance, 460 stocks with 300 overlapping groups', groups, 25);
  beside(groups);
  const signal = join(folder, 'momentum.csv');
  writeSignal(signal);
  const large = runJob('maxReturn', signal, file);
  inG('maxReturn, 4,000 stocks: long-only, sectors, beta, turnover and costs', large, 25);
  beside(large, 20);
  const [fund, book] = [false, true].map((isNeutral) => runJob('fund', signal, isNeutral));
  inG(
    `the momentum fund, whose tracking error is ${digits(100 * fund.risk)}% (must 2.4% to 3.9%)`,
    fund,
    3000,
  );
  row(
    `the neutral book, whose volatility is ${digits(100 * book.risk)}%`,
    duration(book.seconds),
    '',
    '',
    memory(book.megabytes),
    '',
    '',
    '',
  );
}

function peers() {
  const row = table('Beside the peers, on the same data', [
    'job',
    'package',
    'time',
    'peak memory',
    'log-likelihood',
    'our speed-up',
  ]);
  const cells = ({ seconds, megabytes, logLikelihood }) => [
    duration(seconds),
    memory(megabytes),
    logLikelihood?.toFixed(2) ?? '',
  ];
  const compare = (job, ours, others, judge = () => '') => {
    row(job, 'tensor-dcc', ...cells(ours), '');
    for (const [name, peer] of Object.entries(others)) {
      if (peer)
        row(
          '',
          `${name} ${peer.version}`,
          ...cells(peer),
          `${digits(peer.seconds / ours.seconds)}×${judge(peer.seconds / ours.seconds, ours)}`,
        );
      else row('', name, 'not installed', '', '', '');
    }
  };
  compare('GARCH(1,1), T = 1000, each of 40 series', runJob('garch', garchFile), {
    fGarch: runFGarch(),
    arch: runPeer('arch', garchFile),
  });
  compare(
    `DCC, ${dowName}`,
    runJob('fit', dowFile, FULL_DCC),
    { rmgarch: runPeer('rmgarch', dowFile) },
    (ratio) => ` (must 50×, aim 200×: ${verdict(ratio >= 50, ratio >= 200)})`,
  );
  compare(
    `the same with ${SUFFIXES}`,
    runJob('fit', dowFile, { ...FULL_DCC, method: `vdcc-s${SUFFIXES}` }),
    { rmgarch: runPeer('rmgarch', dowFile, 'asymmetric') },
    (ratio) => ` (must 100×: ${verdict(ratio >= 100)})`,
  );
  const hundred = simulatedFile([4, 5, 5], 1000);
  compare('DCC, N = 100, T = 1000', runJob('fit', hundred, FULL_DCC), {
    rmgarch: runPeer('rmgarch', hundred),
  });
  const large = largeCsv();
  compare(
    'reading a 100 MB CSV',
    runJob('read', large),
    { pandas: runPeer('pandas', large) },
    (ratio, { megabytes }) => ` (must 0.5× and 400 MB: ${verdict(ratio >= 0.5 && megabytes < 400)})`,
  );
}

/** 1,000 columns of returns with six decimals. */
function largeCsv() {
  const { names, values } = simulate({ shape: [10, 10, 10], length: 500 }).series;
  const lines = Array.from({ length: 500 }, (_, t) =>
    Array.from(values.subarray(1000 * t, 1000 * (t + 1)), (value) => (value / 100).toFixed(6)).join(),
  );
  const file = join(folder, 'large.csv');
  writeFileSync(file, `date,${names}\n`);
  weekdays(20_000).find(
    (date, t) => (appendFileSync(file, `${date},${lines[t % 500]}\n`), statSync(file).size >= 1e8),
  );
  return file;
}

function scaling() {
  const row = table('Scaling of a fit from 10×11×4, T = 1000', [
    'to',
    'time',
    'peak memory',
    'must',
    'result',
  ]);
  const base = runJob('fit', {});
  const work = (shape) => shape.reduce((count, n) => count * n) * shape.reduce((total, n) => total + n);
  for (const [name, data, most] of [
    ['ten times the dates', { length: 10_000 }, 12],
    ['ten times the entries, 20×22×10', { shape: [20, 22, 10] }, work([20, 22, 10]) / work([10, 11, 4])],
  ]) {
    const { seconds, megabytes } = runJob('fit', data);
    const ratios = [seconds / base.seconds, megabytes / base.megabytes];
    row(
      name,
      ...ratios.map((ratio) => `${digits(ratio)}×`),
      `${digits(most)}×`,
      verdict(Math.max(...ratios) <= most),
    );
  }
}

async function main(asked) {
  const parts = {
    factor,
    desk,
    real,
    targets,
    solver,
    peers,
    scaling,
    kernels,
    league,
    monthly,
    gaps,
    suffixes,
    selection,
    optima,
    formats: () => formats(folder),
  };
  const unknown = asked.find((name) => !Object.hasOwn(parts, name));
  if (unknown) fail(`There is no part "${unknown}". The parts are ${Object.keys(parts).join(', ')}.`);
  const { instructionSet, openblas } = native().describe();
  console.log(
    `${cpus()[0].model}, ${availableParallelism()} cores, ${instructionSet}; Node ${process.version}; ${openblas}`,
  );
  console.log(
    "G is fGarch's time for one series at T = 1000: for each job, the mean of a run before it and a run after.",
  );
  for (const name of asked.length > 0
    ? asked
    : ['factor', 'desk', 'real', 'targets', 'solver', 'peers', 'scaling', 'kernels'])
    await parts[name]();
}

main(process.argv.slice(2));
