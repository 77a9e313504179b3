// What a portfolio may lose, and where its risk comes from, in a few sentences.
import { counted } from '../base/errors';
import { shortPercent } from '../base/table';
import { sum, sumOfMagnitudes } from '../linalg/vectors';
import type { RiskBreakdown } from '../risk/breakdown';
import type { PortfolioRisk, Tail } from '../risk/portfolio-risk';
import { wholeIn } from '../series/unit';
import type { KeyFigure, Opening } from './section';
import { FULLY_INVESTED, MISFIT_SENTENCE, money, roughPercent } from './wording';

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

/** `period` is what one of the horizon's dates is, such as "month". */
export function riskOpening(risk: PortfolioRisk, worth: number | null, period: string): Opening {
  const { method, lastDate, horizon, unit, names, weights, contributions, volatility, tails } = risk;
  const held = weights.filter(Boolean).length;
  if (held === 0) return { sentences: ['The portfolio holds nothing, and so has no risk.'], figures: [] };
  const span = horizon === 1 ? period : counted(horizon, period);
  const share = (value: number): string => roughPercent(value / wholeIn(unit));
  const amount = (value: number): string | null =>
    worth === null ? null : money((worth * value) / wholeIn(unit));
  const both = (value: number): string => `${share(value)}${worth === null ? '' : ` (${amount(value)})`}`;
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
        ...exposure(risk),
        `For the ${lastDate === null ? `next ${span}` : `${span} after ${lastDate}`}, the method ${method} forecasts a volatility of ${both(volatility)}.`,
        ...rarest.map(loss),
      ].join(' '),
      [
        ...sources,
        risk.warnings.some(({ code }) => code === 'MISFIT')
          ? MISFIT_SENTENCE
          : 'These are forecasts from past returns, and a loss can be larger.',
      ].join(' '),
    ],
    figures: [
      figure('Volatility', volatility),
      ...rarest.flatMap(({ level, valueAtRisk, expectedShortfall }) => [
        figure(`${shortPercent(level)} value at risk`, valueAtRisk),
        figure(`${shortPercent(level)} expected shortfall`, expectedShortfall),
      ]),
    ],
  };
}
