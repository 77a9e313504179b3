const { spawnSync } = require('node:child_process');
const { readdirSync, readFileSync, symlinkSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { root, scratch } = require('../support/files');
const { sum } = require('../support/numbers');
const { MAIN } = require('../support/processes');

/** Runs the page's blocks of `tdcc` commands as they are written, in the folder. */
function runPage(page, { folder }) {
  const blocks = Array.from(
    readFileSync(join(root, page), 'utf8').matchAll(/```sh\n([^]*?)```/g),
    ([, block]) => block,
  );
  const commands = blocks.filter((block) => /tdcc |^cat /.test(block) && !block.includes('npm ')).join('');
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
  expect(stderr).toMatch(/Of 18 \w+, 3 start late, 1 ends early/);
  expect(stdout).toMatch(/99% VaR[^]*market −10%[^]*Contributions by Sector[^]*Orders/);
  const [held, wanted] = ['held.csv', 'wanted.csv'].map((name) => weightsIn(walk.path(name)));
  // Whole shares leave a little cash.
  expect(sum(held)).toBeCloseTo(1, 9);
  expect(sum(wanted)).toBeCloseTo(0.9995, 3);
  expect([held.at(-1), wanted.at(-1)]).toEqual([0, 0]);
  expect(sum(wanted.map((weight, i) => Math.abs(weight - held[i])))).toBeLessThan(0.2 + 1e-9);
  expect(readFileSync(walk.path('backtest.html'), 'utf8')).toContain('<h1>Enhanced index</h1>');
});

test("the README's three jobs run", () => {
  symlinkSync(join(root, 'examples'), readme.path('examples'));
  expect(runPage('README.md', readme).stdout).toMatch(
    /Correlation dynamics[^]*expected shortfall[^]*tracking error/,
  );
});

test('every link in the manual leads to a file, and to a heading in it', () => {
  const pages = [
    'README.md',
    'CHANGELOG.md',
    'bench/README.md',
    ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`),
  ];
  const anchorsIn = (file) =>
    Array.from(readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm), ([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) =>
      Array.from(readFileSync(join(root, page), 'utf8').matchAll(/]\(([^)#]*)#?([^)]*)\)/g))
        .filter(([, path, anchor]) => {
          const anchors = anchorsIn(path ? join(root, dirname(page), path) : join(root, page));
          return anchor !== '' && !anchors.includes(anchor);
        })
        .map(([link]) => `${page}: ${link}`),
    );
  expect(broken).toEqual([]);
});
