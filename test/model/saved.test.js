const { createHash } = require('node:crypto');
const { readdirSync } = require('node:fs');
const { join } = require('node:path');
const fc = require('fast-check');
const { createModel, fitSync, loadModel } = require('../..');
const { root } = require('../support/files');
const { METHODS, rowAt, simulated } = require('../support/series');

const series = simulated([3, 2, 2], 210);
const outlook = (model) =>
  [1, 5]
    .map((horizon) => model.forecast({ horizon }))
    .map(({ mean, covariance }) => [mean, covariance.toDense()]);

test.each(METHODS)('%s loads whole, and forecasts the same bits', (method) => {
  const model = fitSync(series, { method, mean: 'tar', standardErrors: true }).update(rowAt(series, 0));
  const loaded = loadModel(JSON.parse(JSON.stringify(model)));
  expect(loaded).toEqual(model);
  expect(outlook(loaded)).toEqual(outlook(model));
  expect(JSON.stringify(loaded.update(rowAt(series, 1)))).toBe(
    JSON.stringify(model.update(rowAt(series, 1))),
  );
});

// These were written by a release, and must never be written again.
test.each(readdirSync(join(root, 'test', 'saved', 'models')))('the released file %s opens', (name) => {
  const { model: saved, row, before, after } = require(`../saved/models/${name}`);
  const model = loadModel(saved);
  expect(outlook(model)).toBeNear(before, 1e-12);
  expect(outlook(model.update(row))).toBeNear(after, 1e-12);
  expect(model.logLikelihood).toEqual(saved.diagnostics.logLikelihood);
  expect(model.toJSON()).toEqual(saved);
});

describe('a file with the right checksum is still refused', () => {
  const isObject = (value) => typeof value === 'object' && value !== null;
  function signed({ format, version, checksum, ...body }) {
    const sorted = (_, item) =>
      isObject(item) && !Array.isArray(item)
        ? Object.fromEntries(
            Object.keys(item)
              .sort()
              .map((key) => [key, item[key]]),
          )
        : item;
    expect(checksum).toHaveLength(64);
    return {
      format,
      version,
      checksum: createHash('sha256').update(JSON.stringify(body, sorted)).digest('hex'),
      ...body,
    };
  }

  /** Copies of a JSON value, each with one array or packed matrix of another size. */
  function* resized(value) {
    if (typeof value === 'string' && /^[\w+/]{30,}=*$/.test(value))
      yield Buffer.alloc(8, 1).toString('base64');
    if (!isObject(value)) return;
    if (Array.isArray(value))
      yield* [[...value, value.at(-1) ?? 1], ...(value.length > 0 ? [value.slice(1)] : [])];
    for (const [key, item] of Object.entries(value).filter(
      ([name]) => !['checksum', 'warnings'].includes(name),
    )) {
      for (const other of resized(item))
        yield Object.assign(Array.isArray(value) ? [] : {}, value, { [key]: other });
    }
  }

  const mixture = createModel(series.slice(0, 30), { ensemble: { tdccShare: 0.5 } }, { method: 'ensemble' });

  test.each([...METHODS, 'a mixed ensemble'])('if any array of %s has another size', (method) => {
    const model = METHODS.includes(method)
      ? fitSync(series, { method, mean: 'tar', standardErrors: true })
      : mixture;
    const saved = model.toJSON();
    expect(signed(saved)).toEqual(saved);
    const copies = [...resized(saved)];
    expect(copies.length).toBeGreaterThan(30);
    for (const copy of copies) expect(() => loadModel(signed(copy))).toRefuse('INVALID_MODEL', 'damaged');
  });

  test.each([
    ['tdcc-s+core', 'tdcc-s', 'parameters.core'],
    ['tdcc-s', 'tdcc-s+blend', 'parameters.staticCovariance'],
    ['tdcc-s', 'matrix-garch', 'parameters.matrixGarch'],
  ])('if it has the fields of %s and the name %s', (fitted, method, field) => {
    const saved = fitSync(series, { method: fitted }).toJSON();
    expect(() => loadModel(signed({ ...saved, parameters: { ...saved.parameters, method } }))).toRefuse(
      'INVALID_MODEL',
      field,
    );
  });
});

describe('refusals', () => {
  const text = JSON.stringify(fitSync(series));
  const saved = JSON.parse(text);

  test.each([null, 5, [], {}, { format: 'other', version: 1 }])('%j is foreign', (value) => {
    expect(() => loadModel(value)).toRefuse('INVALID_MODEL', 'not a saved tensor-dcc model');
  });

  test('a newer version asks for an upgrade', () => {
    expect(() => loadModel({ ...saved, version: 2 })).toRefuse('INVALID_MODEL', 'newer', 'Upgrade');
  });

  test('a cut or edited file is damaged', () => {
    expect(() => loadModel(text.slice(0, 500))).toRefuse('INVALID_MODEL', 'damaged');
    expect(() => loadModel({ ...saved, unit: 'decimal' })).toRefuse('INVALID_MODEL', 'checksum');
    expect(() => loadModel({ ...saved, state: undefined })).toRefuse('INVALID_MODEL', 'state');
  });

  test('a changed character is refused, or changes nothing', () => {
    fc.assert(
      fc.property(fc.nat(text.length - 1), fc.constantFrom(...'019a"{,-'), (at, character) => {
        let loaded;
        try {
          loaded = loadModel(text.slice(0, at) + character + text.slice(at + 1));
        } catch (error) {
          return expect(error).toRefuse('INVALID_MODEL');
        }
        return expect(JSON.stringify(loaded)).toBe(text);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  test('keys in another order, as a database may return them, are no damage', () => {
    expect(JSON.stringify(loadModel(Object.fromEntries(Object.entries(saved).reverse())))).toBe(text);
  });
});
