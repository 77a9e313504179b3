const { readFileSync, readdirSync } = require('node:fs');
const { fitSync, loadModel } = require('../..');
const { scratch } = require('../support/files');
const { range } = require('../support/numbers');
const { MAIN, node, tdcc, tdccJson } = require('../support/processes');
const { rowAt, simulated, withGaps } = require('../support/series');

const { folder, path, write } = scratch();
const series = simulated([2, 2], 230);
const expected = range(20).reduce(
  (model, i) => model.update(rowAt(series, 210 + i), { date: series.dates[210 + i] }),
  fitSync(series.slice(0, 210)),
);

function csv(from, to, { order = range(4), valuesAt = (t) => rowAt(series, t) } = {}) {
  const line = (first, cells) => [first, ...order.map((i) => cells[i])].join();
  return write(
    [
      line('date', series.names),
      ...range(to)
        .slice(from)
        .map((t) => line(series.dates[t], valuesAt(t))),
    ].join('\n'),
  );
}

function fitted(...flags) {
  const target = path();
  tdcc(['fit', csv(0, 210), '--out', target, ...flags]);
  return target;
}

const covarianceIn = (file) => loadModel(readFileSync(file, 'utf8')).forecast().covariance.toDense();

test('update skips the dates that it has seen, and matches columns by name', () => {
  const model = fitted();
  expect(tdccJson(['update', model, csv(200, 229, { order: [3, 1, 0, 2] })]).added).toBe(19);
  expect(tdccJson(['update', model, csv(229, 230)]).added).toBe(1);
  expect(tdccJson(['update', model, csv(0, 230)])).toMatchObject({ added: 0, lastDate: series.dates[229] });
  expect(tdccJson(['forecast', model]).covariance).toEqual([...expected.forecast().covariance.toDense()]);
});

test("it does not announce modes that are not the model's", () => {
  const { stderr } = tdcc(['update', fitted('--modes', 'Sector,Size'), csv(210, 230)]);
  expect(stderr).toContain('; 4 assets, matched to the model by name; returns, in percent.');
});

test("prices become returns in the model's unit", () => {
  const model = fitted();
  const priceAt = (t) =>
    range(4).map((i) => range(t + 1).reduce((price, s) => price * (1 + rowAt(series, s)[i] / 100), 100));
  tdcc(['update', model, csv(205, 230, { valuesAt: priceAt })]);
  expect(covarianceIn(model)).toBeNear(expected.forecast().covariance.toDense(), 1e-10);
});

test.each([
  ['a missing column', () => csv(210, 230, { order: [0, 1, 2] }), 'a2_b2'],
  [
    'a missing value',
    () => csv(210, 230, { valuesAt: (t) => [...rowAt(series, t)].with(1, t === 220 ? '' : -1) }),
    series.dates[220],
  ],
  ['another unit', () => csv(210, 230, { valuesAt: (t) => rowAt(series, t).map((x) => x / 100) }), '--unit'],
])('%s is refused, and the file is as it was', (_, rows, words) => {
  const model = fitted('--missing', 'error');
  const before = readFileSync(model, 'utf8');
  expect(tdcc(['update', model, rows()])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(words),
  });
  expect(readFileSync(model, 'utf8')).toBe(before);
});

test('by default it passes over a gap, and takes a file in which an entry has gone', () => {
  const model = fitted();
  const valuesAt = (t) => [...rowAt(series, t)].map((value, i) => (t === 220 && i === 1 ? '' : value));
  expect(tdcc(['update', model, csv(210, 230, { order: [0, 1, 2], valuesAt })])).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('"a2_b2"'),
  });
  const gappy = withGaps(series, (t, i) => (t >= 210 && i === 3) || (t === 220 && i === 1));
  const twin = range(20).reduce((own, t) => own.update(rowAt(gappy, 210 + t)), fitSync(gappy.slice(0, 210)));
  expect(covarianceIn(model)).toEqual(twin.forecast().covariance.toDense());
  expect(tdccJson(['forecast', model]).tradable).toEqual([true, true, true, false]);
  expect(tdccJson(['weights', model]).weights[3]).toBe(0);
});

test('prices that start in a gap bring a warning that its move is lost', () => {
  const valuesAt = (t) => range(4).map((i) => (i === 2 && t < 212 ? '' : 100 + ((t * (i + 2)) % 3)));
  const { stderr } = tdcc(['update', fitted(), csv(209, 230, { valuesAt }), '--prices']);
  expect(stderr).toContain(`a return is lost for "a2_b1" on ${series.dates[212]}`);
});

test('an entry may have gone from one of several stacked files', () => {
  const files = (...tables) => tables.map((table, f) => write(readFileSync(table), `market${f}.csv`));
  const model = path();
  tdcc([
    'fit',
    ...files(
      csv(0, 210, { order: [0, 1] }),
      csv(0, 210, { order: [0, 1], valuesAt: (t) => rowAt(series, t).slice(2) }),
    ),
    '--out',
    model,
  ]);
  tdcc(['update', model, ...files(csv(210, 230, { order: [0] }), csv(210, 230, { order: [0, 1] }))]);
  expect(tdccJson(['forecast', model]).tradable).toEqual([true, false, true, true]);
});

test('a model that takes no gaps says to fit again', () => {
  const rows = csv(210, 212, { valuesAt: (t) => [...rowAt(series, t)].with(t - 210, '') });
  expect(tdcc(['update', fitted('--missing', 'error'), rows, '--missing', 'keep']).stderr).toContain(
    'Fit it again',
  );
});

test('a halt that began before the new rows is not dated from the first of them', () => {
  const valuesAt = (t) => rowAt(series, t).map((value, i) => (i === 0 && t >= 210 && t < 220 ? 0 : value));
  const model = fitted();
  tdcc(['update', model, csv(210, 213, { valuesAt })]);
  expect(tdcc(['update', model, csv(210, 230, { valuesAt })]).stderr).toContain(
    `"a1_b1" from before ${series.dates[213]} to ${series.dates[219]}`,
  );
});

test('a new column brings a warning to fit again', () => {
  const file = write(`date,${series.names},a3_b1\n${series.dates[210]},${rowAt(series, 210)},1\n`);
  expect(tdcc(['update', fitted(), file]).stderr).toMatch(/"a3_b1".*fit the model again/);
});

test('a kill in the middle of writing leaves the old file whole', () => {
  const model = fitted();
  const before = readFileSync(model, 'utf8');
  const killer = write(
    `const files = require('node:fs/promises');
    const { writeFile } = files;
    files.writeFile = (target, text) => writeFile(target, text.slice(0, 99)).then(() => process.kill(process.pid, 'SIGKILL'));`,
    'killer.js',
  );
  expect(node(['-r', killer, MAIN, 'update', model, csv(210, 230)]).signal).toBe('SIGKILL');
  expect(readdirSync(folder).filter((name) => name.endsWith('.tmp'))).toHaveLength(1);
  expect(readFileSync(model, 'utf8')).toBe(before);
  expect(tdccJson(['update', model, csv(210, 230)]).added).toBe(20);
});

describe('a later file is read as the first was', () => {
  const lastRowIn = (file) => JSON.parse(readFileSync(file, 'utf8')).state.lastRow;
  const header = `date,${series.names}`;
  const fitTo = (file, ...flags) => {
    const target = path();
    tdccJson(['fit', file, '--to', series.dates[209], '--out', target, ...flags]);
    return target;
  };

  test('the same table', () => {
    const [first, second] = [
      csv(0, 230),
      csv(0, 230, { valuesAt: (t) => rowAt(series, t).map((x) => -x) }),
    ].map((file) => readFileSync(file, 'utf8'));
    const file = write(`Up\n${first}\n\nDown\n${second}`);
    const model = fitTo(file, '--table', 'Down');
    tdccJson(['update', model, file]);
    expect(lastRowIn(model)).toEqual([...rowAt(series, 229)].map((x) => -x));
  });

  test('the same field, and log returns', () => {
    const price = (t) => 100 * Math.exp(Math.sin(t * t) / 50);
    const file = write(
      ['date,Close,Adj Close', ...series.dates.map((date, t) => `${date},${price(t)},${50 + t}`)].join('\n'),
    );
    const model = fitTo(file, '--column', 'Close', '--log-returns');
    tdccJson(['update', model, file]);
    expect(lastRowIn(model)).toBeNear([Math.log(price(229) / price(228))], 1e-12);
  });

  test('two days of gains are not taken for prices', () => {
    const file = write(`${header}\n${series.dates[210]},1.1,1.2,1.5,1\n${series.dates[211]},1.2,1.3,1.4,1.1`);
    const model = fitted();
    expect(tdcc(['update', model, file])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--no-prices'),
    });
    tdccJson(['update', model, file, '--no-prices']);
    expect(lastRowIn(model)).toEqual([1.2, 1.3, 1.4, 1.1]);
  });

  test("percent signs are converted to a model's decimals, and other columns may have gaps", () => {
    const model = fitTo(csv(0, 230, { valuesAt: (t) => rowAt(series, t).map((x) => x / 100) }));
    tdccJson(['update', model, write(`${header},New\n${series.dates[210]},0.1%,0.2%,-0.1%,0.3%,`)]);
    expect(lastRowIn(model)).toBeNear([0.001, 0.002, -0.001, 0.003], 1e-14);
  });

  test('regular bars within a day bring no warning, and bars of another length do', () => {
    const barsOf = (minutes, first, count) =>
      range(count).map((k) => {
        const perDay = 390 / minutes;
        const time = new Date(
          Date.parse(series.dates[first + Math.floor(k / perDay)]) + 60_000 * (570 + minutes * (k % perDay)),
        );
        return `${time.toISOString().slice(0, 16)},${rowAt(series, k)}`;
      });
    const fileOf = (...bars) => write([header, ...barsOf(...bars)].join('\n'));
    const warningsOf = (minutes) =>
      tdccJson(['update', fitTo(fileOf(15, 0, 208)), fileOf(minutes, 8, 60)]).warnings;
    expect(warningsOf(15)).toEqual([]);
    for (const minutes of [5, 65]) expect(warningsOf(minutes)).toMatchObject([{ code: 'DATE_SPACING' }]);
  });

  test('skipped dates bring a warning', () => {
    expect(tdccJson(['update', fitted(), csv(210, 230)]).warnings).toEqual([]);
    expect(tdccJson(['update', fitted(), csv(229, 230)]).warnings).toMatchObject([{ code: 'DATE_SPACING' }]);
  });
});
