// Several measures of risk in one table: of several portfolios, over several horizons, or in stress tests.
import { counted } from '../../base/errors';
import { percent, type Table } from '../../base/table';
import { sum } from '../../linalg/vectors';
import type { PortfolioRisk } from '../../risk/portfolio-risk';
import type { StressTest } from '../../risk/stress-test';
import { wholeIn } from '../../series/unit';
import { largestOf } from '../largest';
import { confidenceOf, valueAtRiskName } from '../wording';

/** One portfolio's figures. `worth` is the money that a weight of 1 stands for. */
export interface Measured {
  readonly name: string;
  readonly worth: number | null;
  /** The portfolio's risk over each horizon. */
  readonly risks: readonly PortfolioRisk[];
  readonly stress: readonly StressTest[];
}

const MOST_MOVERS = 3;

/** The headings, and the values under them, of the figures that sum a risk up. */
function keyFigures({ volatility, trackingError, tails }: PortfolioRisk): [string, number][] {
  return [
    ['volatility', volatility],
    ...(trackingError === undefined ? [] : [['tracking error', trackingError] as [string, number]]),
    ...tails.flatMap(({ level, valueAtRisk, expectedShortfall }): [string, number][] => [
      [valueAtRiskName(level), valueAtRisk],
      [`${confidenceOf(level)} ES`, expectedShortfall],
    ]),
  ];
}

const KEY = 'VaR is value at risk, and ES expected shortfall. All are shares of the portfolio.';

const cellsOf = (risk: PortfolioRisk): string[] =>
  keyFigures(risk).map(([, value]) => percent(value / wholeIn(risk.unit)));

export function horizonsTable(risks: readonly PortfolioRisk[], period: string): Table {
  return {
    title: 'Risk by horizon',
    header: ['horizon', ...keyFigures(risks[0]).map(([heading]) => heading)],
    rows: risks.map((risk) => [counted(risk.horizon, period), ...cellsOf(risk)]),
    note: KEY,
  };
}

export function stressTable(
  stress: readonly StressTest[],
  worth: number | null,
  amountText: (amount: number) => string,
): Table {
  const movers = ({ names, contributions, unit, return: total }: StressTest): string => {
    const sign = total < 0 ? -1 : 1;
    const along = [...contributions.keys()].filter((i) => sign * contributions[i] > 0);
    return along
      .sort((a, b) => sign * (contributions[b] - contributions[a]))
      .slice(0, MOST_MOVERS)
      .map((i) => `${names[i]} ${percent(contributions[i] / wholeIn(unit))}`)
      .join(', ');
  };
  return {
    title: 'Stress tests',
    header: ['scenario', 'return', ...(worth === null ? [] : ['amount']), 'largest contributions'],
    rows: stress.map((own) => {
      const share = own.return / wholeIn(own.unit);
      return [own.name, percent(share), ...(worth === null ? [] : [amountText(worth * share)]), movers(own)];
    }),
    note: 'An asset that a scenario says nothing of moves by its expectation, given the others. In a crisis assets move together more than that. A replay buys the weights at its start, and holds them.',
  };
}

/** A table for each horizon and one for the stress tests, each with the riskiest portfolios. */
export function portfoliosTables(portfolios: readonly Measured[], period: string, where: string): Table[] {
  const [{ risks, stress }] = portfolios;
  const tableOf = (
    title: string,
    header: string[],
    sizeOf: (own: Measured) => number,
    cells: (own: Measured) => string[],
    key: string,
  ): Table => {
    const { shown, note } = largestOf(portfolios.map(sizeOf), 'portfolio', where, {
      zeros: true,
      superlative: 'riskiest',
    });
    const rows = shown.map((p) => [portfolios[p].name, ...cells(portfolios[p])]);
    return { title, header: ['portfolio', ...header], rows, note: `${key} ${note}`.trim() };
  };
  const ofHorizons = risks.map((first, h) =>
    tableOf(
      `Risk over ${counted(first.horizon, period)}`,
      ['holdings', 'invested', ...keyFigures(first).map(([heading]) => heading)],
      (own) => own.risks[h].volatility,
      ({ risks: { [h]: risk } }) => [
        String(risk.weights.filter(Boolean).length),
        percent(sum(risk.weights), 0),
        ...cellsOf(risk),
      ],
      KEY,
    ),
  );
  if (stress.length === 0) return ofHorizons;
  const returnsOf = (own: Measured): number[] => own.stress.map((test) => test.return / wholeIn(test.unit));
  return [
    ...ofHorizons,
    tableOf(
      'Stress tests',
      stress.map(({ name }) => name),
      (own) => Math.min(0, ...returnsOf(own)),
      (own) => returnsOf(own).map((share) => percent(share)),
      "Each is the portfolio's return.",
    ),
  ];
}
