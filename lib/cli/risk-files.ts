// What tdcc risk writes for other programs: CSV files and JSON.
import { csvLine } from '../io/write-csv';
import { indicesWhere } from '../linalg/vectors';
import type { Measured } from '../report/risk/overview';
import { confidenceOf, valueAtRiskName } from '../report/wording';
import { pickColumns } from '../series/shape';

/** A portfolio without the assets that it does not hold, since thousands of portfolios would each list thousands. */
export function heldOnly(portfolio: Measured): Measured {
  const [{ weights, names: all }] = portfolio.risks;
  const held = indicesWhere(weights.length, (i) => weights[i] !== 0);
  const [names, pick] = [
    Array.from(held, (i) => all[i]),
    (values: Float64Array): Float64Array => pickColumns(values, held, all.length),
  ];
  return {
    ...portfolio,
    risks: portfolio.risks.map((risk) => ({
      ...risk,
      names,
      weights: pick(risk.weights),
      contributions: pick(risk.contributions),
      betas: pick(risk.betas),
      byMode: risk.byMode.length > 1 ? risk.byMode : [],
    })),
    stress: portfolio.stress.map((test) => ({
      ...test,
      names,
      returns: pick(test.returns),
      contributions: pick(test.contributions),
    })),
  };
}

/** The CSV has a column for the portfolio or the horizon only where there are several. */
export function* contributionsCsv(portfolios: readonly Measured[]): Iterable<string> {
  const [
    {
      risks: [, ...later],
      stress,
    },
  ] = portfolios;
  const keys = <T>(portfolio: T, horizon: T): T[] => [
    ...(portfolios.length > 1 ? [portfolio] : []),
    ...(later.length > 0 ? [horizon] : []),
  ];
  yield csvLine([
    ...keys('portfolio', 'horizon'),
    'entry',
    'weight',
    'contribution',
    'beta',
    ...stress.map(({ name }) => `return in ${name}`),
  ]);
  for (const own of portfolios)
    for (const { horizon, names, weights, contributions, betas } of own.risks)
      for (const [i, name] of names.entries())
        yield csvLine([
          ...keys<string | number>(own.name, horizon),
          name,
          weights[i],
          contributions[i],
          betas[i],
          ...own.stress.map(({ returns }) => returns[i]),
        ]);
}

/** The CSV has a row for each portfolio and horizon. */
export function* summaryCsv(portfolios: readonly Measured[]): Iterable<string> {
  const [
    {
      risks: [first],
      stress,
    },
  ] = portfolios;
  yield csvLine([
    'portfolio',
    'horizon',
    'worth',
    'expected return',
    'volatility',
    ...(first.trackingError === undefined ? [] : ['tracking error']),
    ...first.tails.flatMap(({ level }) => [
      valueAtRiskName(level),
      `${confidenceOf(level)} expected shortfall`,
    ]),
    ...stress.map(({ name }) => name),
  ]);
  for (const own of portfolios)
    for (const { horizon, expectedReturn, volatility, trackingError, tails } of own.risks)
      yield csvLine([
        own.name,
        horizon,
        own.worth ?? '',
        expectedReturn,
        volatility,
        ...(trackingError === undefined ? [] : [trackingError]),
        ...tails.flatMap(({ valueAtRisk, expectedShortfall }) => [valueAtRisk, expectedShortfall]),
        ...own.stress.map((test) => test.return),
      ]);
}

/** One portfolio at one horizon is the result itself. Several are a list, with one for each portfolio and horizon. */
export function riskJson(portfolios: readonly Measured[]): object {
  const results = portfolios.flatMap(({ name, worth, risks, stress }) =>
    risks.map((risk) => ({
      ...(portfolios.length > 1 && { portfolio: name }),
      ...risk,
      worth,
      ...(stress.length > 0 && { stress }),
    })),
  );
  return results.length > 1 ? { results } : results[0];
}
