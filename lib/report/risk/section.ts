// A portfolio's risk on the page: its tails, and the contributions as tables with bars.
import { counted } from '../../base/errors';
import { fixed } from '../../base/table';
import { scaled, sum, sumOfMagnitudes } from '../../linalg/vectors';
import type { RiskBreakdown } from '../../risk/breakdown';
import { LARGEST_GROSS_FRACTION } from '../../risk/given-weights';
import type { PortfolioRisk } from '../../risk/portfolio-risk';
import { wholeIn } from '../../series/unit';
import { displayLayout, withDisplayNames } from '../display-names';
import type { PageTable, Section } from '../page/section';
import { money, periodName, roughPercent } from '../wording';
import { riskOpening } from './opening';
import { horizonsTable, type Measured, portfoliosTables, stressTable } from './overview';
import {
  breakdownsOf,
  riskCells,
  riskHeadline,
  riskPeriod,
  sourceOf,
  sourcesTables,
  tailsTable,
} from './tables';

const MOST_BARS = 20;

function rescaled(risk: PortfolioRisk, factor: number): PortfolioRisk {
  const withScaledParts = <T extends Pick<RiskBreakdown, 'weights' | 'contributions'>>(own: T): T => ({
    ...own,
    weights: scaled(own.weights, factor),
    contributions: scaled(own.contributions, factor),
  });
  return {
    ...withScaledParts(risk),
    expectedReturn: factor * risk.expectedReturn,
    volatility: factor * risk.volatility,
    rawVolatility: factor * risk.rawVolatility,
    trackingError: risk.trackingError && factor * risk.trackingError,
    tails: risk.tails.map(({ level, valueAtRisk, expectedShortfall }) => ({
      level,
      valueAtRisk: factor * valueAtRisk,
      expectedShortfall: factor * expectedShortfall,
    })),
    betas: scaled(risk.betas, 1 / factor),
    byMode: risk.byMode.map(withScaledParts),
    byCharacteristic: risk.byCharacteristic.map(withScaledParts),
  };
}

/** A table of the largest contributions of either sign, so that a hedge shows, and then one row for all the rest. */
function contributionsTable(
  risk: PortfolioRisk,
  { name, labels, weights, contributions }: RiskBreakdown,
  { ranked, betas }: { ranked: boolean; betas?: Float64Array },
): PageTable {
  const held = [...labels.keys()].filter((i) => weights[i] !== 0 || contributions[i] !== 0);
  const bySize = held.toSorted((a, b) => Math.abs(contributions[b]) - Math.abs(contributions[a]));
  const rest = bySize.slice(held.length > MOST_BARS + 1 ? MOST_BARS : Infinity);
  const shown = bySize
    .slice(0, held.length - rest.length)
    .sort((a, b) => (ranked || rest.length > 0 ? contributions[b] - contributions[a] : a - b));
  const row = (label: string, places: readonly number[]): string[] => {
    const [weight, contribution, share] = riskCells(
      risk,
      sum(places.map((i) => weights[i])),
      sum(places.map((i) => contributions[i])),
    );
    return [
      label,
      share,
      weight,
      contribution,
      ...(betas ? [fixed(places.length > 1 ? null : betas[places[0]], 2)] : []),
    ];
  };
  return {
    title: `Risk by ${name}`,
    header: ['', 'share of risk', 'weight', 'contribution', ...(betas ? ['beta'] : [])],
    rows: [
      ...shown.map((i) => row(labels[i], [i])),
      ...(rest.length > 0 ? [row(counted(rest.length, 'other'), rest)] : []),
    ],
    // The row for the rest has no bar, which could dwarf the others.
    bars: [...shown.map((i) => contributions[i]), ...(rest.length > 0 ? [0] : [])],
    note:
      betas &&
      "The contributions sum to the volatility, and a negative one is a hedge. Beta is the asset's usual move when the portfolio moves by 1.",
  };
}

export function riskSection(portfolio: Measured, periodsPerYear: number | null): Section {
  const [given] = portfolio.risks;
  const { names, byMode } = given;
  const layout = { names, modes: byMode, shape: byMode.map(({ labels }) => labels.length) };
  const { modes } = displayLayout(layout);
  const gross = sumOfMagnitudes(given.weights);
  const inMoney = gross > LARGEST_GROSS_FRACTION;
  // Money is scaled by the gross exposure, since the net sum of longs and shorts may be nothing.
  const whole = inMoney ? gross : 1;
  const risks = portfolio.risks.map((own) =>
    rescaled({ ...own, byMode: own.byMode.map((mode, k) => ({ ...mode, ...modes[k] })) }, 1 / whole),
  );
  const stress = portfolio.stress.map((own) => ({
    ...own,
    return: own.return / whole,
    contributions: scaled(own.contributions, 1 / whole),
  }));
  const [[risk], worth, period] = [risks, inMoney ? whole : portfolio.worth, periodName(periodsPerYear)];
  const opening = riskOpening({ ...portfolio, risks, stress, worth }, periodsPerYear);
  const tables = [
    ...breakdownsOf(risk).map((own) =>
      contributionsTable(risk, own, { ranked: risk.byCharacteristic.includes(own) }),
    ),
    contributionsTable(
      risk,
      { ...risk, name: 'holding', labels: names },
      { ranked: true, betas: risk.betas },
    ),
  ];
  return {
    title: 'Risk',
    opening,
    rows: [
      [
        {
          ...tailsTable(risk, worth, periodsPerYear, money),
          title: `The forecast for ${counted(risk.horizon, period)}`,
        },
        ...sourcesTables(risk),
      ],
      ...(risks.length > 1 ? [[horizonsTable(risks, period)]] : []),
      ...(stress.length > 0 ? [[stressTable(stress, worth, money)]] : []),
      ...tables.filter(({ rows }) => rows.length > 0).map((table) => [table]),
    ],
    settings: riskHeadline(risk, periodsPerYear),
    warnings: messagesOf(portfolio).map((message) => withDisplayNames(message, layout)),
  };
}

export function messagesOf({ risks, stress }: Measured): string[] {
  return [
    ...new Set([...risks, ...stress].flatMap(({ warnings }) => warnings.map(({ message }) => message))),
  ];
}

export function portfoliosSection(portfolios: readonly Measured[], periodsPerYear: number | null): Section {
  const period = periodName(periodsPerYear);
  const ranked = portfolios.toSorted((a, b) => a.risks[0].volatility - b.risks[0].volatility);
  const [least, most] = [ranked[0], ranked[ranked.length - 1]].map(
    ({ name, risks: [{ volatility, unit }] }) => `${roughPercent(volatility / wholeIn(unit))} for ${name}`,
  );
  const [risk] = portfolios[0].risks;
  const sentence = `For ${riskPeriod(risk, period)}, the volatility of these ${portfolios.length} portfolios ranges from ${least} to ${most}. These are forecasts from past returns, and a loss can be larger.`;
  return {
    title: 'Risk',
    opening: { sentences: [sentence], figures: [] },
    rows: portfoliosTables(portfolios, period, '').map((table) => [table]),
    settings: [`The risk is forecast by ${sourceOf(risk)}.`],
    warnings: [...new Set(portfolios.flatMap(messagesOf))],
  };
}
