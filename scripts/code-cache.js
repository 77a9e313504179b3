// Runs a small `tdcc fit`, and keeps the code that V8 compiled for it. Without this the command only starts slower.
const { existsSync, mkdtempSync, renameSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const v8 = require('node:v8');

function cacheCode() {
  const { CACHE_FILE, runBundle } = require('../dist/bundle');
  if (existsSync(CACHE_FILE)) return;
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
  process.once('exit', () => {
    // V8 may crash on code that is cut short.
    const temporary = `${CACHE_FILE}.${process.pid}`;
    writeFileSync(temporary, script.createCachedData());
    renameSync(temporary, CACHE_FILE);
  });
}

try {
  cacheCode();
} catch (error) {
  // In a clone, npm installs before it builds. A package can also be packed with no addon.
  if (!['MODULE_NOT_FOUND', 'ADDON_UNAVAILABLE'].includes(error.code)) throw error;
}
