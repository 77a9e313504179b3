const { backtest, fitSync, renderReport, tensorSeries } = require('../..');
const { random, range, rowsOf, sum } = require('../support/numbers');
const { changed, simulated } = require('../support/series');
const { chartIn, inPercent, tableIn, textOf } = require('./page');

describe('returns by year', () => {
  const yearsOf = async (dates, change = (value) => value) => {
    const data = changed(tensorSeries(random(2).normals(dates.length), { dates, unit: 'percent' }), change);
    const result = await backtest(data, { methods: [{ weights: [2] }], window: 24 });
    return { data, rows: tableIn(renderReport({ backtest: result }), 'Returns by year').slice(1) };
  };
  const every = (days, from, count) =>
    range(count).map((t) => new Date(Date.parse(from) + (t - 24) * days * 864e5).toISOString().slice(0, 10));
  const months = (first, count) =>
    range(count).map((t) => new Date(Date.UTC(2001, first + t - 24)).toISOString().slice(0, 7));

  test('are the plain products of the returns', async () => {
    const { data, rows } = await yearsOf(every(1, '2001-06-01', 800));
    const values = {};
    for (let t = 24; t < 800; t++) {
      const year = data.dates[t].slice(0, 4);
      values[year] = (values[year] ?? 1) * (1 + (2 * data.values[t]) / 100);
    }
    expect(rows.map(([, cell]) => cell)).toEqual(Object.values(values).map((value) => inPercent(value - 1)));
  });

  test.each([
    ['days from 2 January to 29 December', every(1, '2001-01-02', 24 + 727), ['2001', '2002']],
    ['days from 10 January to 20 December', every(1, '2001-01-10', 24 + 710), ['2001 (part)', '2002 (part)']],
    ['weeks from 5 January to 27 December', every(7, '2001-01-05', 24 + 104), ['2001', '2002']],
    ['months from January to November', months(0, 24 + 23), ['2001', '2002 (part)']],
    ['months from February to December', months(1, 24 + 23), ['2001 (part)', '2002']],
  ])('mark the partial ones of %s', async (_, dates, names) => {
    expect((await yearsOf(dates)).rows.map(([name]) => name)).toEqual(names);
  });

  test('end with a ruin', async () => {
    const { rows } = await yearsOf(months(0, 60), (value, t) => (t === 40 ? -60 : value));
    expect(rows.slice(1)).toEqual([
      ['2002', '-100.0%'],
      ['2003', '–'],
    ]);
  });
});

describe('a large heat map', () => {
  // Ten planted blocks of five, shuffled, under one market.
  const draws = random(3);
  const keys = draws.normals(50);
  const blockOf = range(50)
    .sort((a, b) => keys[a] - keys[b])
    .map((i) => i % 10);
  const rows = range(400).map(() => {
    const [factors, noise] = [draws.normals(11), draws.normals(50)];
    return blockOf.map((block, i) => factors[10] + factors[block] + noise[i]);
  });
  const series = tensorSeries(rows, { names: blockOf.map((block, i) => `${block}:${i}`), unit: 'percent' });

  test.each(['static-s', 'ensemble', 'vdcc-nls'])(
    'of %s finds planted blocks, and keeps each value with its pair',
    (method) => {
      const model = fitSync(series, { method });
      const page = renderReport({ model, series });
      const { labels, hundredths, clusters } = chartIn(page, 'Correlations on');
      expect(clusters.sizes).toEqual(range(10).map(() => 5));
      expect(
        range(10).map((c) => new Set(labels.slice(5 * c, 5 * c + 5).map((label) => label[0])).size),
      ).toEqual(range(10).map(() => 1));

      const matrix = rowsOf([...model.filter(series)].at(-1).covariance.toDense(), 50);
      const order = labels.map((label) => series.names.indexOf(label));
      const between = (i, j) => matrix[i][j] / Math.sqrt(matrix[i][i] * matrix[j][j]);
      expect(hundredths).toEqual(
        order.flatMap((i, at) => order.slice(0, at + 1).map((j) => Math.round(100 * between(i, j)))),
      );
      const within = range(5).flatMap((a) => range(a).map((b) => between(order[a], order[b])));
      expect(tableIn(page, 'Clusters')[1].slice(2)).toEqual(['5', (sum(within) / 10).toFixed(2)]);
    },
  );
});

describe('many weights', () => {
  const series = simulated([40], 260);
  // A hundred dates, so that each is a point of its own.
  const run = async (options) => {
    const result = await backtest(series, { methods: ['static-s'], window: 160, refitEvery: 50, ...options });
    return { page: renderReport({ backtest: result }), last: rowsOf(result.results[0].weights, 40).at(-1) };
  };
  const lastPoints = ({ views }) =>
    Object.fromEntries(views[0].lines.map(({ label, values }) => [label, values.at(-1)]));
  const total = (weights) => Number((100 * sum(weights)).toFixed(2));

  test('are summed by rank, with the shorts apart', async () => {
    const { page, last } = await run({});
    const long = [...last].filter((weight) => weight > 0).sort((a, b) => b - a);
    expect(lastPoints(chartIn(page, 'Weights by size of position'))).toEqual({
      'largest 5': total(long.slice(0, 5)),
      'next 5': total(long.slice(5, 10)),
      'next 10': total(long.slice(10, 20)),
      'other long': total(long.slice(20)),
      short: total(last.filter((weight) => weight < 0)),
    });
    const largest = range(40)
      .sort((a, b) => Math.abs(last[b]) - Math.abs(last[a]))
      .slice(0, 12);
    expect(
      tableIn(page, 'Largest holdings')
        .slice(1)
        .map((row) => row.slice(0, 2)),
    ).toEqual(largest.map((i) => [series.names[i], inPercent(last[i], 2)]));
  });

  test("are summed by the limits' groups, and counted at the cap", async () => {
    const groups = ['Oil', 'Gas'].map((label, g) => ({
      name: `Sector "${label}"`,
      entries: range(15).map((i) => 15 * g + i),
      max: 0.4,
    }));
    const { page, last } = await run({ longOnly: true, maxWeight: 0.05, groups });
    const chart = chartIn(page, 'Weights by Sector');
    expect(lastPoints(chart)).toEqual({
      Oil: total(last.slice(0, 15)),
      Gas: total(last.slice(15, 30)),
      'all others': total(last.slice(30)),
    });
    expect(chart.views[0].stacked).toBe(true);
    expect(textOf(page)).toContain(
      `with ${last.filter((weight) => weight > 0.05 - 1e-9).length} at the upper limit`,
    );
  });

  test('are not stacked where the groups overlap', async () => {
    const groups = [range(30), range(20)].map((entries) => ({ entries, max: 0.9 }));
    const { page } = await run({ longOnly: true, groups });
    expect(chartIn(page, 'Weights by group').views[0].stacked).toBe(false);
  });
});
