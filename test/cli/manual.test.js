const { spawnSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { root, scratch } = require('../support/files');
const { sum } = require('../support/numbers');
const { MAIN } = require('../support/processes');

/** Runs the page's blocks of `tdcc` commands as they are written, in the folder. */
function runPage(page, { folder }) {
  const blocks = Array.from(
    readFileSync(join(root, page), 'utf8').matchAll(/```sh\n([^]*?)```/g),
    ([, block]) => block,
  );
  const commands = blocks.filter((block) => block.includes('tdcc ') && !block.includes('npm ')).join('');
  const script = `set -e; tdcc() { "${process.execPath}" "${MAIN}" "$@"; }; npx() { "$@"; }\n${commands}`;
  const result = spawnSync('bash', ['-c', script], { cwd: folder, encoding: 'utf8' });
  expect(result.stderr).not.toContain('error:');
  expect(result.status).toBe(0);
  return result;
}

const weightsIn = (file) =>
  readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => Number(line.split(',')[1]));
const [walk, readme] = [scratch(), scratch()];

test('the walk-through runs, and gives what it says', () => {
  const { stdout, stderr } = runPage('docs/walkthrough.md', walk);
  expect(stderr).toContain('Of 18 entries, 3 start late, 1 ends early');
  expect(stdout).toMatch(/Added \d+ dates[^]*99% VaR[^]*Contributions by Sector[^]*Trades/);
  const [held, wanted] = ['held.csv', 'wanted.csv'].map((name) => weightsIn(walk.path(name)));
  expect([sum(held), sum(wanted)]).toBeNear([1, 1], 1e-9);
  expect([held.at(-1), wanted.at(-1)]).toEqual([0, 0]);
  expect(sum(wanted.map((weight, i) => Math.abs(weight - held[i])))).toBeLessThan(0.2 + 1e-9);
  expect(readFileSync(walk.path('backtest.html'), 'utf8')).toContain('<h1>Monthly minimum variance</h1>');
});

test("the README's job runs", () => {
  expect(runPage('README.md', readme).stdout).toContain('expected shortfall');
});
