const { existsSync, mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

const root = join(__dirname, '..', '..');
const dataFolder = process.env.TDCC_DATA ?? join(root, '..', 'shared', 'data');

const referencePath = (name) => join(root, 'test', 'reference', name);
const dataPath = (name) => join(dataFolder, name);
const regionalPaths = () =>
  ['North_America', 'Europe', 'Japan', 'Asia_Pacific_ex_Japan'].map((region) =>
    dataPath(`french/regional/${region}_25_Portfolios_ME_BE-ME_Daily.csv`),
  );

/** `describe`, for tests that need what a machine may lack. */
function describeIf(present, lack) {
  return (name, body) => {
    if (present) return describe(name, body);
    process.stderr.write(`Skipping "${name}": ${lack}.\n`);
    return describe.skip(name, body);
  };
}

const describeWithData = describeIf(existsSync(dataFolder), 'it needs the real data (set TDCC_DATA)');

/** A folder that lasts for one test file. */
function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'tdcc-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  let count = 0;
  const path = (name = `file${++count}.csv`) => join(folder, name);
  return {
    folder,
    path,
    write(content, name) {
      const target = path(name);
      writeFileSync(target, content);
      return target;
    },
  };
}

module.exports = { dataPath, describeIf, describeWithData, referencePath, regionalPaths, root, scratch };
