// A portfolio's risk as tables. `worth` is the money that a weight of 1 stands for, where that is known.
import { counted } from '../base/errors';
import { fixed, percent, shortPercent, type Table } from '../base/table';
import { sum, sumOfMagnitudes } from '../linalg/vectors';
import type { RiskBreakdown } from '../risk/breakdown';
import type { PortfolioRisk } from '../risk/portfolio-risk';
import { wholeIn } from '../series/unit';
import { ALLOWANCE_SENTENCE, hasAllowance } from './wording';

/** "the 10 dates after 2024-01-31 together" */
function riskPeriod({ horizon, lastDate }: Pick<PortfolioRisk, 'horizon' | 'lastDate'>): string {
  const last = lastDate ?? 'the last';
  return horizon === 1 ? `the date after ${last}` : `the ${horizon} dates after ${last} together`;
}

export function riskHeadline(risk: PortfolioRisk): string[] {
  const { method, weights } = risk;
  return [
    `Risk of ${counted(weights.filter(Boolean).length, 'holding')} by ${method}, for ${riskPeriod(risk)}`,
    `The weights sum to ${percent(sum(weights), 1)}, and to ${percent(sumOfMagnitudes(weights), 1)} without their signs.`,
  ];
}

export function tailsTable(
  risk: PortfolioRisk,
  worth: number | null,
  amountText: (amount: number) => string,
): Table {
  const { unit, volatility, rawVolatility, expectedReturn, tails, degreesOfFreedom, horizon } = risk;
  const row = (name: string, value: number): string[] => [
    name,
    percent(value / wholeIn(unit), 3),
    ...(worth === null ? [] : [amountText((worth * value) / wholeIn(unit))]),
  ];
  const shape =
    degreesOfFreedom === null
      ? 'normal, which understates rare losses'
      : `those of a t with ${Number(degreesOfFreedom.toPrecision(3))} degrees of freedom`;
  return {
    title: `Over ${counted(horizon, 'date')}`,
    header: ['', 'of the portfolio', ...(worth === null ? [] : ['amount'])],
    rows: [
      row('expected return', expectedReturn),
      row('volatility', volatility),
      ...(hasAllowance(risk) ? [row('raw volatility', rawVolatility)] : []),
      ...tails.flatMap(({ level, valueAtRisk, expectedShortfall }) => {
        const chance = shortPercent(level);
        return [
          row(`${chance} value at risk`, valueAtRisk),
          row(`${chance} expected shortfall`, expectedShortfall),
        ];
      }),
    ],
    note: `Value at risk is the loss that is exceeded with that chance, and expected shortfall the mean loss when it is. The tails are ${shape}.${hasAllowance(risk) ? ` ${ALLOWANCE_SENTENCE}` : ''}`,
  };
}

/** Only a factor model has one. */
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
  return {
    title: `Contributions by ${name}`,
    header: [name, ...RISK_HEADINGS],
    rows: labels.map((label, i) => [label, ...riskCells(risk, weights[i], contributions[i])]),
  };
}

/** The entries that are held, from the largest contribution down. */
function holdingsTable(risk: PortfolioRisk): Table {
  const { names, weights, contributions, betas } = risk;
  const held = [...names.keys()]
    .filter((i) => weights[i] !== 0)
    .sort((a, b) => contributions[b] - contributions[a]);
  return {
    title: 'Contributions by holding',
    header: ['entry', ...RISK_HEADINGS, 'beta'],
    rows: held.map((i) => [names[i], ...riskCells(risk, weights[i], contributions[i]), fixed(betas[i], 2)]),
    note: "The contributions sum to the volatility. Beta is the entry's usual move when the portfolio moves by 1.",
  };
}

export function breakdownsOf({ byMode, byCharacteristic }: PortfolioRisk): RiskBreakdown[] {
  // A vector's one mode is its entries.
  return [...(byMode.length > 1 ? byMode : []), ...byCharacteristic];
}

export function riskTables(risk: PortfolioRisk, worth: number | null): Table[] {
  return [
    tailsTable(risk, worth, (amount) => fixed(amount, 2)),
    ...sourcesTables(risk),
    ...breakdownsOf(risk).map((own) => breakdownTable(risk, own)),
    holdingsTable(risk),
  ];
}
