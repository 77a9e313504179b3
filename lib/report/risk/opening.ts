// What a portfolio may lose, and where its risk comes from, in a few sentences.
import { counted } from '../../base/errors';
import { shortPercent } from '../../base/table';
import { GIVEN } from '../../covariance/covariance';
import { sum, sumOfMagnitudes } from '../../linalg/vectors';
import type { RiskBreakdown } from '../../risk/breakdown';
import type { PortfolioRisk, Tail } from '../../risk/portfolio-risk';
import { wholeIn } from '../../series/unit';
import type { KeyFigure, Opening } from '../page/section';
import {
  confidenceOf,
  FULLY_INVESTED,
  MISFIT_SENTENCE,
  money,
  periodName,
  roughPercent,
  valueAtRiskName,
} from '../wording';
import type { Measured } from './overview';
import { annualised, currencyLines, riskPeriod, sourceOf } from './tables';

function exposure({ weights }: PortfolioRisk): string[] {
  const [net, gross] = [sum(weights), sumOfMagnitudes(weights)];
  if (weights.some((weight) => weight < 0))
    return [`It is ${roughPercent((gross + net) / 2)} long and ${roughPercent((gross - net) / 2)} short.`];
  return Math.abs(net - 1) > FULLY_INVESTED ? [`It is ${roughPercent(net)} invested.`] : [];
}

function largestSource(
  { volatility }: PortfolioRisk,
  { name, labels, weights, contributions }: RiskBreakdown,
): string[] {
  if (weights.filter(Boolean).length < 2) return [];
  const top = contributions.reduce((best, own, i) => (own > contributions[best] ? i : best), 0);
  return [
    `By ${name}, the largest share of the risk is ${roughPercent(contributions[top] / volatility)}, from ${labels[top]} at a weight of ${roughPercent(weights[top])}.`,
  ];
}

export function riskOpening(
  { risks: [risk], stress, worth }: Measured,
  periodsPerYear: number | null,
): Opening {
  const { method, horizon, unit, names, weights, contributions, volatility, trackingError, tails } = risk;
  const period = periodName(periodsPerYear);
  const held = weights.filter(Boolean).length;
  if (held === 0) return { sentences: ['The portfolio holds nothing, and so has no risk.'], figures: [] };
  const share = (value: number): string => roughPercent(value / wholeIn(unit));
  const amount = (value: number): string | null =>
    worth === null ? null : money((worth * value) / wholeIn(unit));
  const both = (value: number): string => `${share(value)}${worth === null ? '' : ` (${amount(value)})`}`;
  const yearly = (value: number): string =>
    periodsPerYear ? `, or ${share(annualised(value, risk, periodsPerYear))} a year` : '';
  const annual = (label: string, value: number): KeyFigure[] =>
    periodsPerYear
      ? [{ label, value: share(annualised(value, risk, periodsPerYear)), detail: 'at the forecast rate' }]
      : [];
  const worst = stress.toSorted((a, b) => a.return - b.return).slice(0, 1);
  const figure = (label: string, value: number): KeyFigure => ({
    label,
    value: share(value),
    detail: [amount(value), `over ${counted(horizon, period)}`].filter(Boolean).join('\n'),
  });
  // Over a long horizon the expected return can outweigh the tail.
  const loss = ({ level, valueAtRisk, expectedShortfall }: Tail): string =>
    valueAtRisk > 0
      ? `It gives a chance of ${shortPercent(level)} to a loss of more than ${both(valueAtRisk)}, and such a loss would average ${both(expectedShortfall)}.`
      : `It gives a chance of ${shortPercent(level)} to a return below ${both(-valueAtRisk)}.`;
  const rarest = tails.toSorted((a, b) => a.level - b.level).slice(0, 1);
  const sources = [
    ...risk.byCharacteristic.slice(0, 1),
    { name: 'holding', labels: names, weights, contributions },
  ].flatMap((breakdown) => largestSource(risk, breakdown));
  return {
    sentences: [
      [
        `The portfolio has ${counted(held, 'holding')}${worth === null ? '' : `, and percentages are of a value of ${money(worth)}`}.`,
        ...currencyLines(risk),
        ...exposure(risk),
        `For ${riskPeriod(risk, period)}, ${method === GIVEN.method ? sourceOf(risk) : `the method ${method}`} forecasts a volatility of ${both(volatility)}${yearly(volatility)}.`,
        ...(trackingError === undefined
          ? []
          : [`Its tracking error is ${share(trackingError)}${yearly(trackingError)}.`]),
        ...rarest.map(loss),
      ].join(' '),
      [
        ...worst.map(
          (own) =>
            `In ${stress.length > 1 ? 'the worst stress test' : 'the stress test'}, ${own.name}, it ${own.return < 0 ? 'loses' : 'gains'} ${both(Math.abs(own.return))}.`,
        ),
        ...sources,
        risk.warnings.some(({ code }) => code === 'MISFIT')
          ? MISFIT_SENTENCE
          : 'These are forecasts from past returns, and a loss can be larger.',
      ].join(' '),
    ],
    figures: [
      figure('Volatility', volatility),
      ...annual('Annual volatility', volatility),
      ...rarest.flatMap(({ level, valueAtRisk, expectedShortfall }) => [
        figure(valueAtRiskName(level), valueAtRisk),
        figure(`${confidenceOf(level)} expected shortfall`, expectedShortfall),
      ]),
    ],
  };
}
