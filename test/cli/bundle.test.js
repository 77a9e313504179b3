const { createHash } = require('node:crypto');
const { cpSync, readdirSync, rmSync, symlinkSync, writeFileSync } = require('node:fs');
const { basename, join } = require('node:path');
const { fitSync, readReturns } = require('../..');
const { BUNDLE_FILE, cacheFileOf, readBundle } = require('../../dist/bundle');
const { referencePath, root, scratch } = require('../support/files');
const { MAIN, node, tdccJson } = require('../support/processes');

const { path, write } = scratch();
const FIT = ['fit', referencePath('small.csv')];
const SAY_IF_REJECTED = `console.log(require('./dist/bundle').runBundle().cachedDataRejected)`;

test('the bundle gives the bits that the library gives', async () => {
  const model = fitSync(await readReturns(FIT[1]));
  expect(tdccJson(FIT).logLikelihood).toEqual(model.logLikelihood);
});

test('V8 takes the cached code', () => {
  expect(node(['-e', SAY_IF_REJECTED, 'info']).stdout).toMatch(/^false$/m);
});

test("a fit loads none of Node's slow modules", () => {
  const preload = write(
    "process.on('exit', () => require('node:fs').writeSync(1, process.moduleLoadList.join('\\n')));",
    'preload.js',
  );
  const { stdout } = node(['--require', preload, MAIN, ...FIT]);
  expect(stdout).toMatch(/^NativeModule os$/m);
  expect(stdout).not.toMatch(/^NativeModule (child_process|crypto|fs\/promises|net|worker_threads|zlib)$/m);
});

describe('in a copy of the package', () => {
  const inCopy = (file) => join(path('dist'), basename(file));
  const cache = inCopy(cacheFileOf(readBundle()));
  const caches = () => readdirSync(path('dist')).filter((name) => name.endsWith('.cache'));
  const run = (...args) => node([join(path('dist'), 'cli', 'main.js'), ...args]).stdout;
  const install = (env) => node([join(path('scripts'), 'install.js')], { env: { ...process.env, ...env } });
  const isRejected = (env) =>
    node(['-e', SAY_IF_REJECTED, 'info'], { cwd: path('.'), env: { ...process.env, ...env } }).stdout.match(
      /^(true|false|undefined)$/m,
    )[0];

  beforeAll(() => {
    for (const name of ['build', 'node_modules']) symlinkSync(join(root, name), path(name));
  });
  beforeEach(() => {
    for (const name of ['dist', 'scripts', 'package.json'])
      cpSync(join(root, name), path(name), { recursive: true });
  });

  test('the command runs alike with cached code that is absent, or of no use', () => {
    const expected = tdccJson(FIT);
    for (const content of ['', 'not code'.repeat(100)]) {
      writeFileSync(cache, content);
      expect(JSON.parse(run(...FIT, '--json'))).toEqual(expected);
    }
    rmSync(cache);
    expect(JSON.parse(run(...FIT, '--json'))).toEqual(expected);
  });

  test("a new bundle of the same length never runs the old one's code", () => {
    const body = readBundle().replace(/^.*\n/, '');
    const withDigest = (text) =>
      `// ${createHash('sha256').update(text).digest('hex').slice(0, 16)}\n${text}`;
    expect(readBundle()).toBe(withDigest(body));
    writeFileSync(inCopy(BUNDLE_FILE), withDigest(body.replace('Forecast the cov', 'FORECAST THE COV')));
    expect(run('--help')).toContain('FORECAST THE COV');
    install();
    expect(caches()).toEqual([expect.not.stringContaining(basename(cache))]);
  });

  test('installing again replaces a cache that is damaged, or made under other flags', () => {
    writeFileSync(cache, 'not code');
    install();
    expect(isRejected()).toBe('false');
    const flags = { NODE_OPTIONS: '--max-old-space-size=3000' };
    expect(isRejected(flags)).toBe('true');
    install(flags);
    expect(isRejected(flags)).toBe('false');
  });

  test('a failed warm-up leaves no cache, and does not fail the installation', () => {
    writeFileSync(inCopy(BUNDLE_FILE), '// 0\n(function () { process.exitCode = 1; })');
    expect(install().status).toBe(0);
    expect(caches()).toEqual([]);
  });
});

test('the bundle carries the licence of each package in it', () => {
  const bundle = readBundle();
  for (const name of ['commander', 'node-gyp-build', 'pure-rand', 'valibot'])
    expect(bundle).toMatch(new RegExp(`/\\* ${name}\\n[^*]*Permission is hereby granted`));
});
