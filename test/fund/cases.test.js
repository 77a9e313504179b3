// The files of test/cases/funds, each with the command and the values of its expected.json.
const { cpSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { root, scratch } = require('../support/files');
const { tdcc } = require('../support/processes');

const { folder, path } = scratch();
cpSync(join(root, 'test', 'cases', 'funds'), folder, { recursive: true });
const cases = JSON.parse(readFileSync(path('expected.json'), 'utf8'));

function run(name, more = []) {
  const { status, stdout, stderr } = tdcc([...cases[name].command.split(' ').slice(1), ...more], {
    cwd: folder,
  });
  return { status, stderr, result: status === 0 ? JSON.parse(stdout) : null, right: cases[name].right };
}

function recordsIn(file) {
  const [headings, ...rows] = readFileSync(path(file), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return rows.map((row) => Object.fromEntries(headings.map((heading, i) => [heading, row[i]])));
}

test.each([
  'index-with-change.csv',
  'index-with-cap.csv',
  'current-value.csv',
  'shares-only.csv',
  'fund-cash.csv',
])('%s gives its weights', (name) => {
  const { result, right } = run(name);
  expect(result.names).toEqual(Object.keys(right.weights));
  expect(result.weights).toBeNear(Object.values(right.weights), 1e-6);
  if (right.worth) expect(result.worth).toBeCloseTo(right.worth, 6);
});

test('orders start from the positions, and not from the transactions below them', () => {
  const { right } = run('positions-then-trades.csv');
  const before = recordsIn('orders.csv').map((order) => [
    Object.values(order)[0],
    order.shares - order.trade,
  ]);
  expect(Object.fromEntries(before)).toEqual(right.sharesBefore);
});

test.each(['bought-in-january.csv', 'index-levels.csv'])('%s gives its tracking error', (name) => {
  const { result, right } = run(name);
  expect(result.results[0].active.trackingError).toBeCloseTo(right.trackingError, 8);
});

test('two companies with one ticker are refused by name', () => {
  const { status, stderr } = run('shared-ticker.csv');
  expect(status).toBe(1);
  expect(stderr).toMatch(/ALDER SYSTEMS INC[^]*ALDERNEY MINING PLC/);
});

test('a monthly holding is written off after a quarter of a year', () => {
  const { result } = run('monthly-delisting.csv');
  const [{ frozen, returns }] = result.results;
  expect(frozen[0].sold).toBe(true);
  expect(result.dates[returns.indexOf(Math.min(...returns))]).toBe('2017-04-30');
});

test('each asset of a plain list is a member', () => {
  const { right } = run('constituents.csv', ['--weights-out', 'held.csv']);
  const last = recordsIn('held.csv').at(-1);
  expect(Object.keys(right.weights).map((name) => Number(last[name]))).toBeNear(
    Object.values(right.weights),
    1e-6,
  );
});

test("a vendor's last and opening prices are two assets", () => {
  const { stdout } = tdcc(['fit', 'last-and-open.csv', '--method', 'factor', '--json'], { cwd: folder });
  expect(JSON.parse(stdout).shape).toEqual([2]);
});
