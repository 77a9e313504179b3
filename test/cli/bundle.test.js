const { cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } = require('node:fs');
const { basename, join } = require('node:path');
const { fitSync, readReturns } = require('../..');
const { BUNDLE_FILE, CACHE_FILE } = require('../../dist/bundle');
const { referencePath, root, scratch } = require('../support/files');
const { MAIN, node, tdccJson } = require('../support/processes');

const { path, write } = scratch();
const FIT = ['fit', referencePath('small.csv')];

test('the bundle gives the bits that the library gives', async () => {
  const model = fitSync(await readReturns(FIT[1]));
  expect(tdccJson(FIT).logLikelihood).toEqual(model.logLikelihood);
});

test('V8 takes the cached code', () => {
  const script = `console.log(require('./dist/bundle').runBundle().cachedDataRejected)`;
  expect(node(['-e', script, 'info']).stdout).toMatch(/^false$/m);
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

test('the command runs alike with cached code that is absent, or of no use', () => {
  for (const name of ['dist', 'package.json']) cpSync(join(root, name), path(name), { recursive: true });
  for (const name of ['build', 'node_modules']) symlinkSync(join(root, name), path(name));
  const cache = join(path('dist'), basename(CACHE_FILE));
  const run = () => JSON.parse(node([join(path('dist'), 'cli', 'main.js'), ...FIT, '--json']).stdout);
  const expected = tdccJson(FIT);
  for (const content of ['', 'not code'.repeat(100)]) {
    writeFileSync(cache, content);
    expect(run()).toEqual(expected);
  }
  rmSync(cache);
  expect(run()).toEqual(expected);
});

test('the bundle carries the licence of each package in it', () => {
  const bundle = readFileSync(BUNDLE_FILE, 'utf8');
  for (const name of ['commander', 'node-gyp-build', 'pure-rand', 'valibot'])
    expect(bundle).toMatch(new RegExp(`/\\* ${name}\\n[^*]*Permission is hereby granted`));
});
