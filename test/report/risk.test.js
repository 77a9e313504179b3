const { readFileSync } = require('node:fs');
const { fitSync, portfolioRisk, renderReport } = require('../..');
const { scratch } = require('../support/files');
const { range, sum } = require('../support/numbers');
const { tdcc } = require('../support/processes');
const { changed, simulated } = require('../support/series');
const { inPercent, openingOf, tableIn } = require('./page');

const { path, write } = scratch();
const series = simulated([5, 6], 300, 1, { modes: ['Market', 'Size'] });
const model = fitSync(series);
const weights = range(30).map((i) => (i + 1) / 465);
const by = { Sector: range(30).map((i) => (i < 10 ? 'Oil' : 'Gas')) };
const risk = portfolioRisk(model, weights, { horizon: 10, levels: [0.05, 0.01], by });

test('it opens with the rarest loss, in percent and in money', () => {
  const { text, figures } = openingOf(renderReport({ risk, worth: 1e6, periodsPerYear: 252 }));
  const { valueAtRisk, expectedShortfall } = risk.tails[1];
  expect(figures).toEqual({
    Volatility: `${risk.volatility.toFixed(1)}%`,
    'Annual volatility': `${(risk.volatility * Math.sqrt(25.2)).toFixed(1)}%`,
    '99% VaR': `${valueAtRisk.toFixed(1)}%`,
    '99% expected shortfall': `${expectedShortfall.toFixed(1)}%`,
  });
  expect(text).toContain(`10 trading days after ${series.dates.at(-1)}`);
  expect(text).toContain(
    `more than ${valueAtRisk.toFixed(1)}% (${Math.round(1e4 * valueAtRisk).toLocaleString('en')})`,
  );
  expect(text).toContain(`${inPercent(sum(risk.contributions.slice(10)) / risk.volatility)}, from Gas`);
});

test('it has the contributions by mode, characteristic and holding', () => {
  const page = renderReport({ risk });
  const share = (contributions) => inPercent(sum(contributions) / risk.volatility);
  expect(tableIn(page, 'Risk by Market')[1].slice(0, 2)).toEqual([
    'a1',
    share(risk.contributions.slice(0, 6)),
  ]);
  expect(tableIn(page, 'Risk by Sector')[2].slice(0, 2)).toEqual([
    'Oil',
    share(risk.contributions.slice(0, 10)),
  ]);
  const sorted = [...risk.contributions].sort((a, b) => b - a);
  const rows = tableIn(page, 'Risk by holding').slice(1);
  expect(rows.map((row) => row[1])).toEqual([
    ...sorted.slice(0, 20).map((own) => share([own])),
    share(sorted.slice(20)),
  ]);
  expect(rows.at(-1)[0]).toBe('10 others');
});

test('weights in money give the page of fractions and a worth', () => {
  const inMoney = portfolioRisk(
    model,
    weights.map((weight) => 1e6 * weight),
    { horizon: 10, levels: [0.05, 0.01], by },
  );
  const [own, expected] = [{ risk: inMoney }, { risk, worth: 1e6 }].map(renderReport);
  expect(openingOf(own)).toEqual(openingOf(expected));
  expect(tableIn(own, 'Risk by holding')).toEqual(tableIn(expected, 'Risk by holding'));
});

test('a gain is not called a loss, and an empty portfolio has no figures', () => {
  const rising = portfolioRisk(fitSync(changed(series, (value) => value + 3)), weights, { horizon: 20 });
  expect(openingOf(renderReport({ risk: rising })).text).toContain(
    `a return below ${(-rising.tails[0].valueAtRisk).toFixed(1)}%`,
  );
  const page = renderReport({
    risk: portfolioRisk(
      model,
      weights.map(() => 0),
    ),
  });
  expect(openingOf(page)).toEqual({ text: 'The portfolio holds nothing, and so has no risk.', figures: {} });
});

test('what is no risk is refused, and so is a worth without one', () => {
  expect(() => renderReport({ risk: {} })).toRefuse('INVALID_OPTION', 'portfolioRisk');
  expect(() => renderReport({ model, series, worth: 5 })).toRefuse('INVALID_OPTION', 'without risk');
});

test('tdcc risk writes it, under a title', () => {
  const held = write('entry,amount\na1_b1,6000\na2_b2,4000\n', 'held.csv');
  const args = ['risk', write(JSON.stringify(model), 'model.json'), '--holdings', held, '--title', 'A & B'];
  expect(tdcc([...args, '--report', path('risk.html')]).status).toBe(0);
  const page = readFileSync(path('risk.html'), 'utf8');
  expect(page).toContain('<h1>A &#38; B</h1>');
  expect(openingOf(page).text).toContain('2 holdings, and percentages are of a value of 10,000');
  expect(tdcc(args).stderr).toContain('without --report');
});
