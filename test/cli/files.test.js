// Files that the command writes.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { dirname, join } = require('node:path');
const { backtest, readReturns } = require('../..');
const { describeIf, scratch } = require('../support/files');
const { MAIN, tdcc, tdccJson } = require('../support/processes');
const { codesOf } = require('../support/series');

const { folder, path, write } = scratch();
const SIMULATE = ['simulate', '--shape', '6', '--length', '60'];
const writeTo = (out, options) => tdcc([...SIMULATE, '--out', out], options);
const textOf = (file) => fs.readFileSync(file, 'utf8');
const isRoot = process.getuid() === 0;
let csv;
beforeAll(() => {
  csv = tdcc(SIMULATE).stdout;
});

test.each([
  ['/dev/stdout', '>>'],
  ['/dev/fd/3', '3>>'],
  ['/proc/self/fd/1', '>>'],
])('--out %s adds to a log that the shell opened', (out, redirect) => {
  const log = write('earlier\n');
  spawnSync('sh', ['-c', `"$@" ${redirect} ${log}`, 'sh', process.execPath, MAIN, ...SIMULATE, '--out', out]);
  expect(textOf(log)).toBe(`earlier\n${csv}`);
});

test('a replaced file keeps its owner, its mode and its other names, and no draft is left', () => {
  const [file, linked, other] = [write('old'), write('old'), path()];
  fs.chmodSync(file, 0o666);
  if (isRoot) fs.chownSync(file, 1234, 2345);
  fs.linkSync(linked, other);
  const { mode, uid, gid } = fs.statSync(file);
  for (const out of [file, linked]) writeTo(out);
  expect(fs.statSync(file)).toMatchObject({ mode, uid, gid });
  expect([textOf(file), textOf(other)]).toEqual([csv, csv]);
  expect(fs.readdirSync(folder).filter((name) => name.endsWith('.tmp'))).toEqual([]);
});

test('a link that leads to no file yet is written through, and so is the longest name', () => {
  const [link, long] = [path(), path('x'.repeat(255))];
  fs.symlinkSync('later.csv', link);
  for (const out of [link, long]) writeTo(out);
  expect([fs.readlinkSync(link), textOf(path('later.csv')), textOf(long)]).toEqual(['later.csv', csv, csv]);
});

test('a path that cannot be written is refused before the input is read', () => {
  const [dangling, circle] = [path(), path()];
  fs.symlinkSync('no-folder/file', dangling);
  fs.symlinkSync(circle, circle);
  for (const out of [dangling, circle, join(write(''), 'file'), `${path()}/`])
    expect(tdcc(['fit', 'absent.csv', '--out', out])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`Cannot write ${out}`),
    });
});

// Root may write anywhere, so it runs the command as another user, who must be able to read the package.
const user = isRoot ? { uid: 65534, gid: 65534 } : {};
describeIf(tdcc(['--version'], user).status === 0, 'no user without privileges can run the package')(
  'without privileges',
  () => {
    test.each([0o555, 0o777])(
      'a writable file in a folder of mode %i is written, and keeps its owner',
      (mode) => {
        fs.chmodSync(folder, 0o755);
        const file = join(fs.mkdtempSync(path('folder')), 'out.csv');
        fs.writeFileSync(file, 'old');
        fs.chmodSync(file, 0o666);
        fs.chmodSync(dirname(file), mode);
        const { status } = writeTo(file, user);
        fs.chmodSync(dirname(file), 0o755);
        expect([status, textOf(file), fs.statSync(file).uid]).toEqual([0, csv, process.getuid()]);
      },
    );
  },
);

describe('the notes beside the styles', () => {
  let stylesTo;
  beforeAll(() => {
    const rows = ['a1,Oil_Gas,x', 'a2,Oil_Gas,y', 'a3,Tech,x', 'a4,Tech,y', 'a5,Tech,y', 'a6,Tech,x'];
    const args = [
      'styles',
      write(csv),
      '--characteristics',
      write(['Ticker,Sector,Kind', ...rows].join('\n')),
      '--by',
      'Sector',
      '--by',
      'Kind',
    ];
    stylesTo = (out, ...more) => (tdcc([...args, '--out', out, ...more]), out);
  });
  const modes = [
    { name: 'Sector', labels: ['Oil_Gas', 'Tech'] },
    { name: 'Kind', labels: ['x', 'y'] },
  ];

  test('carry the look-ahead, the modes, the unit and log returns through a plain CSV file', async () => {
    const file = stylesTo(path(), '--log-returns', '--unit', 'percent');
    expect(textOf(file)).toMatch(/^date,Oil_Gas_x,Oil_Gas_y,Tech_x,Tech_y\n2000/);
    const result = tdccJson(['backtest', file, '--methods', 'static-s', '--groups', 'Sector:max=0.6']);
    expect(result).toMatchObject({
      modes,
      logReturns: true,
      unit: 'percent',
      warnings: [{ code: 'LOOK_AHEAD' }],
    });
    const link = path();
    fs.symlinkSync(file, link);
    expect(tdcc(['fit', link, '--out', `${file}.tdcc.json`]).stderr).toContain('would be lost');
    const series = await readReturns(link, { entries: ['Tech_y', 'Tech_x'] });
    expect(codesOf(await backtest(series, { methods: ['equal'] }))).toEqual(['LOOK_AHEAD']);
    expect((await readReturns(file, { modes: ['A', 'B'], logReturns: false })).modes[0].name).toBe('A');
  });

  test('say so where the file has changed, holds something else, or they are damaged', async () => {
    const file = stylesTo(path(), '--log-returns');
    fs.writeFileSync(file, textOf(file).replaceAll('\n', '\r\n'));
    const saved = await readReturns(file);
    expect([saved.modes, saved.logReturns, codesOf(saved)]).toEqual([
      modes,
      false,
      ['STALE_NOTES', 'LOOK_AHEAD'],
    ]);
    expect(saved.warnings[0].message).toContain('--log-returns');
    fs.writeFileSync(file, csv);
    expect((await readReturns(file)).warnings).toMatchObject([
      { message: expect.stringContaining('other columns') },
    ]);
    fs.writeFileSync(`${file}.tdcc.json`, '{"format":');
    expect((await readReturns(file)).warnings).toMatchObject([
      { message: expect.stringContaining('damaged') },
    ]);
  });
});
