const { openSync } = require('node:fs');
const { addon, onThreads, withSample } = require('../support/addon');
const { random } = require('../support/numbers');

const zeros = (count) => new Float64Array(count);
const ones = (count) => zeros(count).fill(1);
const unit = () => Float64Array.of(1, 0, 0, 1);
const data = () => random(1).normals(40);
const tensor = (shape = [2, 2]) => addon.createTensorSample(data(), shape, 'lanes');
const rows = () => Int32Array.of(0, 3);
const garch = () => addon.createGarchSample(data(), ones(4));
const dcc = () => [tensor(), [unit(), unit()], Float64Array.of(0.1, 0.8, 0.1, 0.8)];

// Valid arguments for every function that takes any.
const CALLS = {
  sumColumns: () => [data(), zeros(20)],
  subtractFromRows: () => [data(), ones(4), zeros(40)],
  regressRows: () => [data().with(1, NaN), ones(8), ones(2), zeros(20), zeros(40), zeros(40)],
  cholesky: () => [unit()],
  choleskyInverse: () => [unit()],
  choleskySolve: () => [unit(), ones(4)],
  symmetricEigen: () => [unit(), zeros(2)],
  leadingEigen: () => [unit(), zeros(1), zeros(2)],
  gram: () => [ones(6), true, zeros(4)],
  multiply: () => [unit(), false, ones(6), true, 2, zeros(6)],
  kroneckerMultiply: () => [[2, 2], [unit(), null], ones(8), zeros(8)],
  modeMultiply: () => [[2, 2], 1, unit(), ones(8), zeros(8)],
  modeCrossProduct: () => [[2, 2], 1, ones(8), ones(8), zeros(4)],
  createGarchSample: () => [data(), ones(4)],
  releaseGarchSample: () => [garch()],
  garchLikelihood: () => [garch(), Int32Array.of(0, 3), ones(6), zeros(20)],
  garchFilter: () => [data(), ones(4), zeros(4), zeros(4), zeros(4), ones(4), zeros(40), zeros(4)],
  createTensorSample: () => [data(), [2, 2], 'openblas'],
  releaseTensorSample: () => [tensor()],
  weightedMoment: () => [tensor(), 1, ones(10), zeros(4)],
  correlationLikelihood: () => [...dcc(), zeros(40)],
  correlationScan: () => [...dcc(), Float64Array.of(1, 0.1, 0.5), zeros(1)],
  compositeLikelihood: () => [tensor([2]), [unit()], Float64Array.of(0.1, 0.8), zeros(40)],
  vectorTerms: () => [tensor([2]), unit(), Float64Array.of(0.9, 0.05), zeros(40)],
  matrixGarchLikelihood: () => [tensor([2]), ones(12), zeros(12)],
  weighHistory: () => [[ones(4), ones(4), ones(4)], ones(3), ones(4), zeros(12)],
  addMovingSums: () => [ones(9), ones(12), ones(4), ones(4), ones(4), [unit(), unit()]],
  gaussianTerms: () => [[unit(), unit()], ones(4), zeros(8)],
  measureAssets: () => [data(), zeros(8)],
  trimmedMeanSquares: () => [data(), ones(4), 20, zeros(10)],
  standardize: () => [data(), ones(10), ones(10), ones(40), 0.04, 0.95, 0.2, 5, rows(), zeros(20), zeros(36)],
  powers: () => [ones(4), 0.25, zeros(4)],
  residualSquares: () => [data(), ones(8), ones(20), ones(30), zeros(12)],
  sumRows: () => [data(), 4, rows(), ones(2), zeros(4)],
  dotRows: () => [data(), 4, rows(), ones(4), zeros(2)],
  dotSquares: () => [data(), 4, rows(), ones(4), zeros(2)],
  sumOuterProducts: () => [data(), 4, rows(), ones(2), zeros(16)],
  quadraticForms: () => [data(), 4, rows(), ones(16), zeros(2)],
  useInstructionSet: () => [addon.describe().instructionSet],
  tryLock: () => [openSync(__filename, 'r')],
  beginJob: () => [1, 1, null],
};

function detached() {
  const values = zeros(4);
  structuredClone(values.buffer, { transfer: [values.buffer] });
  return values;
}

const WRONG = [
  undefined,
  'text',
  -1,
  2.5,
  NaN,
  2 ** 53,
  {},
  [],
  [0],
  [2 ** 31, 2 ** 31],
  [[]],
  zeros(0),
  zeros(7),
  new Float32Array(4),
  Int32Array.of(-1, 99),
  detached(),
];

afterEach(() => addon.endJob());

test('every function is listed here', () => {
  expect([...Object.keys(CALLS), 'describe', 'endJob'].sort()).toEqual(Object.keys(addon).sort());
});

test.each(Object.keys(CALLS))('%s throws on any wrong argument', (name) => {
  const count = CALLS[name]().length;
  expect(() => addon[name](...CALLS[name]())).not.toThrow();
  for (let position = 0; position < count; position++) {
    for (const wrong of WRONG)
      expect(() => addon[name](...CALLS[name]().with(position, wrong))).toThrow(/^Expected /);
  }
});

test.each([NaN, Infinity, -1e308, 0])('arrays full of %d do not crash it', (filler) => {
  for (const [name, make] of Object.entries(CALLS)) {
    const args = make().map((argument) =>
      argument instanceof Float64Array ? argument.fill(filler) : argument,
    );
    try {
      addon[name](...args);
    } catch (error) {
      expect(error.message).toMatch(/^Expected /);
    }
  }
  expect(addon.cholesky(unit())).toBe(0);
});

test('a sample of another kind, or a released one, is refused', () => {
  const sample = tensor();
  expect(() => addon.releaseGarchSample(sample)).toThrow(/sample/);
  addon.releaseTensorSample(sample);
  expect(() => addon.releaseTensorSample(sample)).toThrow(/sample/);
  expect(() => addon.weightedMoment(sample, 0, ones(10), zeros(4))).toThrow(/sample/);
});

test('a raised flag aborts a pass', () => {
  const flag = new Int32Array(new SharedArrayBuffer(4)).fill(1);
  expect(() => onThreads(2, () => withSample(data(), [2, 2], 'lanes', () => 0), flag)).toThrow('aborted');
});
