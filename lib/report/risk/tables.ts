// A portfolio's risk as tables. `worth` is the money that a weight of 1 stands for, where that is known.
import { counted } from '../../base/errors';
import { fixed, percent, type Table } from '../../base/table';
import { GIVEN } from '../../covariance/covariance';
import { sum, sumOfMagnitudes } from '../../linalg/vectors';
import type { RiskBreakdown } from '../../risk/breakdown';
import type { PortfolioRisk } from '../../risk/portfolio-risk';
import { wholeIn } from '../../series/unit';
import { largestOf } from '../largest';
import { ALLOWANCE_SENTENCE, confidenceOf, hasAllowance, periodName, valueAtRiskName } from '../wording';
import { horizonsTable, type Measured, stressTable } from './overview';

/** The horizon in words, such as "the 10 trading days after 2024-01-31". */
export function riskPeriod({ horizon, lastDate }: PortfolioRisk, period: string): string {
  const span = horizon === 1 ? period : counted(horizon, period);
  return lastDate === null ? `the next ${span}` : `the ${span} after ${lastDate}`;
}

export function sourceOf({ method }: PortfolioRisk): string {
  return method === GIVEN.method ? 'the given covariance' : method;
}

export function currencyLines({ currency }: PortfolioRisk): string[] {
  return currency ? [`Returns and amounts are in ${currency}.`] : [];
}

export function riskHeadline(risk: PortfolioRisk, periodsPerYear: number | null): string[] {
  const { weights } = risk;
  return [
    `Risk of ${counted(weights.filter(Boolean).length, 'holding')} by ${sourceOf(risk)}, for ${riskPeriod(risk, periodName(periodsPerYear))}`,
    `The net exposure is ${percent(sum(weights), 1)}, and the gross exposure ${percent(sumOfMagnitudes(weights), 1)}.`,
    ...currencyLines(risk),
  ];
}

/** What a risk over the horizon comes to in a year, if it stays as it is. */
export function annualised(value: number, { horizon }: PortfolioRisk, periodsPerYear: number): number {
  return value * Math.sqrt(periodsPerYear / horizon);
}

export function tailsTable(
  risk: PortfolioRisk,
  worth: number | null,
  periodsPerYear: number | null,
  amountText: (amount: number) => string,
): Table {
  const { unit, volatility, rawVolatility, trackingError, expectedReturn, tails, degreesOfFreedom, horizon } =
    risk;
  const row = (name: string, value: number): string[] => [
    name,
    percent(value / wholeIn(unit), 3),
    ...(worth === null ? [] : [amountText((worth * value) / wholeIn(unit))]),
  ];
  const withAnnual = (name: string, value: number): string[][] => [
    row(name, value),
    ...(periodsPerYear ? [row(`annual ${name}`, annualised(value, risk, periodsPerYear))] : []),
  ];
  const shape =
    degreesOfFreedom === null
      ? 'normal, which understates rare losses'
      : `those of a t with ${Number(degreesOfFreedom.toPrecision(3))} degrees of freedom`;
  return {
    title: `Over ${counted(horizon, periodName(periodsPerYear))}`,
    header: ['', 'of the portfolio', ...(worth === null ? [] : ['amount'])],
    rows: [
      row('expected return', expectedReturn),
      ...withAnnual('volatility', volatility),
      ...(hasAllowance(risk) ? [row('raw volatility', rawVolatility)] : []),
      ...(trackingError === undefined ? [] : withAnnual('tracking error', trackingError)),
      ...tails.flatMap(({ level, valueAtRisk, expectedShortfall }) => [
        row(valueAtRiskName(level), valueAtRisk),
        row(`${confidenceOf(level)} expected shortfall`, expectedShortfall),
      ]),
    ],
    note: `Value at risk (VaR) is the loss that is not exceeded with that confidence, and expected shortfall is the mean loss when it is exceeded. The tails are ${shape}.${hasAllowance(risk) ? ` ${ALLOWANCE_SENTENCE}` : ''}`,
  };
}

/** The table of common and specific risk, which only a factor model has. */
export function sourcesTables({ commonShare, specificShare }: PortfolioRisk): Table[] {
  if (commonShare === undefined || specificShare === undefined) return [];
  return [
    {
      title: 'Common and specific risk',
      header: ['', 'share of the raw variance'],
      rows: [
        ['common factors', percent(commonShare, 1)],
        ["each asset's own returns", percent(specificShare, 1)],
      ],
    },
  ];
}

export function riskCells(
  { unit, volatility }: PortfolioRisk,
  weight: number,
  contribution: number,
): string[] {
  return [
    percent(weight),
    percent(contribution / wholeIn(unit), 3),
    percent(volatility > 0 ? contribution / volatility : null, 1),
  ];
}

const RISK_HEADINGS = ['weight', 'contribution', 'share of risk'];

function breakdownTable(risk: PortfolioRisk, { name, labels, weights, contributions }: RiskBreakdown): Table {
  const { shown, note } = largestOf(contributions, 'contribution', '--json has all.', { zeros: true });
  return {
    title: `Contributions by ${name}`,
    header: [name, ...RISK_HEADINGS],
    rows: shown.map((i) => [labels[i], ...riskCells(risk, weights[i], contributions[i])]),
    note,
  };
}

/** The assets that are held, from the largest contribution down. */
function holdingsTable(risk: PortfolioRisk): Table {
  const { names, weights, contributions, betas } = risk;
  const { shown, note } = largestOf(contributions, 'contribution', '--out writes them all.');
  return {
    title: 'Contributions by holding',
    header: ['asset', ...RISK_HEADINGS, 'beta'],
    rows: shown
      .sort((a, b) => contributions[b] - contributions[a])
      .map((i) => [names[i], ...riskCells(risk, weights[i], contributions[i]), fixed(betas[i], 2)]),
    note: `The contributions sum to the volatility. Beta is the asset's usual move when the portfolio moves by 1. ${note}`,
  };
}

export function breakdownsOf({ byMode, byCharacteristic }: PortfolioRisk): RiskBreakdown[] {
  // A vector's one mode is its assets, which have a table of their own.
  return [...(byMode.length > 1 ? byMode : []), ...byCharacteristic];
}

/** All the tables of one portfolio's risk. The details are those of the first horizon. */
export function riskTables({ risks, stress, worth }: Measured, periodsPerYear: number | null): Table[] {
  const [[risk], amountText] = [risks, (amount: number): string => fixed(amount, 2)];
  return [
    tailsTable(risk, worth, periodsPerYear, amountText),
    ...(risks.length > 1 ? [horizonsTable(risks, periodName(periodsPerYear))] : []),
    ...(stress.length > 0 ? [stressTable(stress, worth, amountText)] : []),
    ...sourcesTables(risk),
    ...breakdownsOf(risk).map((own) => breakdownTable(risk, own)),
    holdingsTable(risk),
  ];
}
