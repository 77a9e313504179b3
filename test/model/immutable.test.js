const { inspect } = require('node:util');
const { createModel, fit, fitSync, loadModel } = require('../..');
const { METHODS, rowAt, simulated } = require('../support/series');

const series = simulated([3, 2, 2], 60);
const text = (value) => JSON.stringify(value, (_, item) => (ArrayBuffer.isView(item) ? [...item] : item));

/** Overwrites all that can be reached through fields and getters, inherited and hidden ones included. */
function vandalize(value, seen = new Set()) {
  if (typeof value !== 'object' || value === null || seen.has(value)) return;
  seen.add(value);
  if (ArrayBuffer.isView(value)) {
    new Uint8Array(value.buffer).fill(0);
    return;
  }
  for (let owner = value; Object.getPrototypeOf(owner) !== null; owner = Object.getPrototypeOf(owner)) {
    for (const key of Object.getOwnPropertyNames(owner).filter((name) => typeof value[name] !== 'function')) {
      vandalize(value[key], seen);
      Reflect.set(value, key, 0);
    }
    if (Array.isArray(value)) break;
  }
}

function everythingIn(model) {
  const { mean, covariance, modes, names } = model.update(rowAt(series, 0)).forecast();
  const again = createModel(series, model).forecast().covariance.toDense();
  const kept = model.forecast().covariance.toDense();
  return text([model, { ...model }, mean, covariance.solve(mean), modes, names, again, kept]);
}

test.each(METHODS)('nothing that a caller is given can change a model of %s', async (method) => {
  const options = { method, mean: 'tar', standardErrors: true };
  const fitted = fitSync(series, options);
  const saved = fitted.toJSON();
  for (const model of [fitted, await fit(series, options), loadModel(saved)]) {
    const before = everythingIn(model);
    const forecast = model.forecast();
    vandalize([
      model,
      model.toJSON(),
      model.update(rowAt(series, 1)),
      forecast.covariance.toDense(),
      forecast.covariance.diagonal(),
      forecast,
    ]);
    expect(everythingIn(model)).toBe(before);
  }
});

test('nor can what it was made from', () => {
  const [data, row] = [series.slice(), rowAt(series, 0)];
  const parameters = {
    garch: { omega: 1, a: 0.1, b: 0.8 },
    modes: [
      {
        alpha: 0.1,
        beta: 0.8,
        intercept: Float64Array.from({ length: 144 }, (_, i) => Number(i % 13 === 0)),
      },
    ],
  };
  const model = createModel(data, parameters, { method: 'vdcc-s', mean: 'zero' }).update(row);
  const saved = model.toJSON();
  const loaded = loadModel(saved);
  const before = text([model, { ...model }, loaded]);
  vandalize([data.values, row, parameters, saved]);
  expect(text([model, { ...model }, loaded])).toBe(before);
});

test('its arrays are still Float64Arrays, and print as such', () => {
  const { modes, mean } = fitSync(series, { mean: 'tar' });
  expect(modes[0].intercept).toBeInstanceOf(Float64Array);
  expect(inspect([modes, mean], { depth: 4 })).not.toContain('Getter');
});
