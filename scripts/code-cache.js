// Keeps the code that V8 compiles for a small `tdcc fit`, in place of any that was kept before.
const { spawnSync } = require('node:child_process');
const { mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { dirname, join } = require('node:path');
const v8 = require('node:v8');

function fitAndKeepCode() {
  const { cacheFileOf, readBundle, runBundle } = require('../dist/bundle');
  const cache = cacheFileOf(readBundle());
  for (const name of readdirSync(dirname(cache)))
    if (name.endsWith('.cache')) rmSync(join(dirname(cache), name));

  const { simulate } = require('../dist/model/simulate');
  const { csvTable } = require('../dist/io/write-csv');
  const { names, dates, values } = simulate({ shape: [2, 3, 2], length: 200 }).series;
  const folder = mkdtempSync(join(tmpdir(), 'tdcc-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const file = join(folder, 'returns.csv');
  writeFileSync(file, [...csvTable(names, dates, [values])].join(''));

  process.argv.splice(2, Infinity, 'fit', file);
  // V8 takes cached code only under the flags that it was saved with, and the command changes some after it loads.
  v8.setFlagsFromString = () => undefined;
  const script = runBundle();
  process.once('exit', (code) => {
    if (code !== 0) return;
    // V8 may crash on code that is cut short.
    const temporary = `${cache}.${process.pid}`;
    writeFileSync(temporary, script.createCachedData());
    renameSync(temporary, cache);
  });
}

/** Without the cache the command only starts slower, so a failure, as before the addon is built, stops nothing. */
function cacheCode() {
  spawnSync(process.execPath, [__filename], { stdio: 'ignore' });
}

if (require.main === module) fitAndKeepCode();

module.exports = { cacheCode };
