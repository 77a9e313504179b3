const { spawnSync } = require('node:child_process');
const { closeSync, copyFileSync, existsSync, openSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { loadModel } = require('../..');
const { native } = require('../../dist/linalg/native');
const { root, scratch } = require('../support/files');
const { range } = require('../support/numbers');
const { MAIN, startTdcc, tdcc, tdccJson, until } = require('../support/processes');
const { rowAt, simulated } = require('../support/series');

const { folder, path, write } = scratch();
const caseFile = (name) => join(root, 'test', 'cases', `${name}.csv`);
const textOf = (file) => readFileSync(file, 'utf8');

const series = simulated([6], 300, 1, { omega: 0.1 });
const prices = [];
for (const t of range(300))
  prices.push(Array.from(rowAt(series, t), (own, i) => (prices[t - 1]?.[i] ?? 100) * (1 + own / 100)));

/** The prices up to row `to`. `change` may give a cell another value. */
function pricesFile(to, change = (price) => price, dateOf = (t) => series.dates[t]) {
  const lines = range(to).map((t) => [dateOf(t), ...prices[t].map((price, i) => change(price, t, i))].join());
  return write([['date', ...series.names].join(), ...lines].join('\n'));
}

let good;
beforeAll(() => tdcc(['fit', pricesFile(290), '--method', 'factor', '--out', (good = path('good.json'))]));
function goodCopy() {
  const copy = path();
  copyFileSync(good, copy);
  return copy;
}

describe('a last row that is corrected later', () => {
  const valueAtRisk = (model) =>
    tdccJson(['risk', model, '--holdings', caseFile('equal')]).tails[0].valueAtRisk;

  test('a live quote is refused once the close is known, since it would leave a quarter of the risk', () => {
    const model = path();
    tdcc(['fit', caseFile('update-0-fit'), '--method', 'ensemble', '--out', model]);
    const direct = path();
    tdcc(['update', model, caseFile('update-2-final'), '--out', direct]);
    expect(valueAtRisk(direct)).toBeCloseTo(0.079, 3);
    tdcc(['update', model, caseFile('update-1-live')]);
    const before = textOf(model);
    const { status, stderr } = tdcc(['update', model, caseFile('update-2-final')]);
    expect([status, textOf(model)]).toEqual([1, before]);
    expect(stderr).toMatch(
      /4 returns of 2023-04-20.*"ALFA" was 0.10% and is now -7.78%.*Fit it again.*--force/,
    );
    const forced = tdccJson(['update', model, caseFile('update-2-final'), '--force']);
    expect([forced.added, forced.warnings[0].code]).toEqual([1, 'RETURNS_REVISED']);
    expect(valueAtRisk(model)).toBeCloseTo(0.022, 3);
  });

  const atLast = (value) => (price, t, i) => (t === 290 && i === 2 ? value(price) : price);
  test.each([
    ['was blank', () => '', (price) => price, 1],
    ['was wrong', (price) => 1.01 * price, (price) => price, 1],
    ['is withdrawn', (price) => 1.2 * price, () => '', 1],
    ['stays blank', () => '', () => '', 0],
    ['is only rounded', (price) => price, (price) => price.toPrecision(5), 0],
  ])('one price that %s', (_, first, second, status) => {
    const model = goodCopy();
    tdcc(['update', model, pricesFile(291, atLast(first))]);
    expect(tdcc(['update', model, pricesFile(292, atLast(second))]).status).toBe(status);
    expect(loadModel(textOf(model)).lastDate).toBe(series.dates[291 - status]);
  });
});

describe('--strict', () => {
  const holdings = write(`ticker,weight\n${series.names[0]},1`);
  const commands = (file, out) => [
    ['fit', file, '--method', 'factor', '--out', out],
    ['update', good, file, '--out', out],
    ['weights', file, '--method', 'factor', '--out', out],
    ['risk', file, '--method', 'factor', '--holdings', holdings, '--out', out],
  ];
  const from = (row, factor) => (price, t, i) => (t >= row && i === 1 ? factor * price : price);

  test.each([
    ['a ×100 tick', () => pricesFile(293, from(292, 100)), /standard deviations/],
    ['a negative price', () => pricesFile(293, from(292, -1)), /not above zero/],
    ['a price of zero', () => pricesFile(293, from(292, 0)), /not above zero/],
    ['a split two days ago', () => pricesFile(293, from(291, 0.5)), /split/],
    [
      'skipped dates',
      () => pricesFile(293, undefined, (t) => (t === 292 ? '2010-01-04' : series.dates[t])),
      /2010-01-04 follows/,
    ],
  ])('%s writes nothing', (_, fileOf, reason) => {
    const out = path();
    for (const command of commands(fileOf(), out)) {
      const { status, stdout, stderr } = tdcc([...command, '--strict']);
      expect([status, stdout, existsSync(out)]).toEqual([1, '', false]);
      expect(stderr.slice(stderr.indexOf('error:'))).toMatch(reason);
    }
  });

  test('old history does not trip it, and does not hide a new fault', () => {
    const old = (price, t, i) => (i === 1 ? price * (t === 200 ? 100 : 1) * (t < 100 ? 2 : 1) : price);
    for (const command of commands(pricesFile(293, old), path()))
      expect(tdcc([...command, '--strict']).status).toBe(0);
    const both = pricesFile(293, (price, t, i) => from(292, 100)(old(price, t, i), t, i));
    expect(tdcc(['fit', both, '--method', 'factor', '--strict']).status).toBe(1);
  });

  test('a model that took a doubtful row says so until its next date, and the row then counts as seen', () => {
    for (const step of [
      (model, file) => ['update', model, file],
      (model, file) => ['fit', file, '--method', 'factor', '--out', model],
    ]) {
      const model = goodCopy();
      expect(tdcc(step(model, pricesFile(291, from(290, 0.5)))).status).toBe(0);
      expect(tdcc(['weights', model, '--strict']).stderr).toMatch(/error:.*\n.*split/);
      expect(tdcc([...step(model, pricesFile(292, from(290, 0.5))), '--strict']).status).toBe(0);
      expect(tdcc(['weights', model, '--strict']).status).toBe(0);
    }
  });

  test('a fault that is never accepted goes on stopping the fit', () => {
    const model = path();
    tdcc(['fit', pricesFile(260), '--method', 'factor', '--out', model]);
    expect(
      tdcc(['fit', pricesFile(293, from(262, 100)), '--method', 'factor', '--out', model, '--strict']).status,
    ).toBe(1);
  });

  test.each([
    [/Every return of .* is 0/, (cells) => cells],
    [/Only 1 of 12 assets/, (cells) => cells.map((cell, i) => (i === 0 ? 1.01 * cell : ''))],
  ])('a broken feed is doubted: %s', (reason, change) => {
    const lines = tdcc(['simulate', '--shape', '12', '--length', '100', '--prices'])
      .stdout.trim()
      .split('\n');
    const [last, model] = [
      [lines.pop().split(',')[0], ...change(lines.at(-1).split(',').slice(1))].join(),
      path(),
    ];
    tdcc(['fit', write(lines.join('\n')), '--method', 'factor', '--out', model]);
    const broken = write([...lines, last].join('\n'));
    for (const command of [
      ['update', model, broken],
      ['fit', broken, '--method', 'factor'],
    ])
      expect(tdcc([...command, '--strict'])).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(reason),
      });
  });

  test('an update needs a new date', () => {
    const { status, stderr } = tdcc(['update', goodCopy(), pricesFile(290), '--strict']);
    expect([status, stderr]).toEqual([1, expect.stringContaining('no date after')]);
  });
});

test('an update waits for one that is under way, and then goes on from what that wrote', async () => {
  const [model, ahead] = [goodCopy(), path()];
  tdcc(['update', good, pricesFile(296), '--out', ahead]);
  const descriptor = openSync(model, 'r+');
  expect(native().tryLock(descriptor)).toBe(true);
  const second = startTdcc(['update', model, pricesFile(293)]);
  await until(() => second.stderr.includes('Waiting'));
  spawnSync('mv', [ahead, model]);
  closeSync(descriptor);
  expect([await second.ended, loadModel(textOf(model)).lastDate]).toEqual([0, series.dates[295]]);
});

describe('output', () => {
  const inShell = (script, ...args) =>
    spawnSync('sh', ['-c', script, 'sh', process.execPath, MAIN, ...args], { cwd: folder, encoding: 'utf8' });

  test.each([
    [['simulate', '--shape', '6', '--length', '60']],
    [['simulate', '--shape', '6', '--length', '60', '--out', '/dev/stdout']],
    [['fit', caseFile('update-0-fit'), '--diagnostics', '--json']],
    [['backtest', '--help']],
  ])('that is cut short is an error: %j', (args) => {
    const { status, stderr } = inShell('ulimit -f 1; "$@" > cut.txt', ...args);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/error: Cannot write .*limit on the size/)]);
  });

  test('--out /dev/stdout carries the file alone', () => {
    const out = path();
    tdcc(['weights', good, '--out', out]);
    const piped = inShell('"$@" | cat', 'weights', good, '--out', '/dev/stdout');
    expect([piped.stdout, piped.stderr]).toEqual([textOf(out), expect.stringContaining('Weights by')]);
    expect(tdcc(['weights', good, '--out', '/dev/stdout', '--json']).stderr).toContain(
      'both go to standard output',
    );
  });

  test.each([
    [['--holdings', 'a', '--holdings', 'b'], '--holdings is given twice, as "a" and as "b"'],
    [['--max-weight', '0.5', '--max-weight=0.4'], '--max-weight is given twice'],
    [['--prices', '--no-prices'], 'is given twice'],
    [['--out', '--json'], '--out needs a value, but --json follows'],
    [['--max-weight', '--long-only'], '--max-weight needs a value'],
  ])('%j is refused', (flags, message) => {
    const { status, stderr } = tdcc(['weights', good, ...flags], { cwd: folder });
    expect([status, stderr, existsSync(path('--json'))]).toEqual([
      1,
      expect.stringContaining(message),
      false,
    ]);
  });

  test('long tables show their largest rows, and say where the rest is', () => {
    const [file, model, held] = [path(), path(), path()];
    tdcc(['simulate', '--shape', '300', '--length', '100', '--out', file]);
    for (const command of [
      ['fit', file, '--method', 'factor', '--out', model],
      ['forecast', model],
      ['weights', model, '--out', held],
      ['risk', model, '--holdings', held],
    ]) {
      const { stdout } = tdcc(command);
      expect(stdout.split('\n').length).toBeLessThan(80);
      expect(stdout.replace(/\s+/g, ' ')).toMatch(
        /These are the 40 .* of 300 .*(--json has|--out writes them) all/,
      );
    }
  });

  test('groups by a column of numbers are pointed to a flag that the command has', () => {
    const [file, names] = [path(), range(30).map((i) => `a${i + 1}`)];
    tdcc(['simulate', '--shape', '30', '--length', '100', '--out', file]);
    const table = write(['ticker,Value', ...names.map((name, i) => `${name},${i}.5`)].join('\n'));
    const trying = (flag) =>
      tdcc(['weights', file, '--method', 'factor', '--characteristics', table, flag, 'Value:max=3']);
    expect(trying('--groups').stderr).toMatch(/use --exposures/);
    expect(trying('--exposures').status).toBe(0);
  });
});
