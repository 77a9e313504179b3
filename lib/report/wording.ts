// Numbers, lists and phrases, as the report's sentences have them.
import { percent } from '../base/table';
import type { Portfolio } from '../portfolio/portfolio';
import type { PortfolioSettings } from '../portfolio/settings';

/** Weights that sum to within this of 1 are worded as if they summed to 1. */
export const FULLY_INVESTED = 5e-4;

export const MISFIT_SENTENCE =
  'The returns do not correlate as this method assumes, so its forecasts may be far off.';

/** A list in prose, such as "A, B and C". */
export function inProse(items: readonly string[]): string {
  return items.length > 1
    ? `${items.slice(0, -1).join(', ')} and ${items[items.length - 1]}`
    : items.join('');
}

function grouped(value: number, decimals: number): string {
  return value
    .toLocaleString('en', { minimumFractionDigits: decimals, maximumFractionDigits: decimals })
    .replace(/^-(?=[0.]+$)/, '');
}

/** A percentage with one decimal, or with as many as a small figure needs to show two digits. */
export function roughPercent(fraction: number): string {
  const size = Math.abs(100 * fraction);
  const decimals = size >= 1 || size < 1e-4 ? 1 : 1 - Math.floor(Math.log10(size));
  return `${grouped(100 * fraction, decimals)}%`;
}

const PERIOD_NAMES: Partial<Record<number, string>> = {
  1: 'year',
  4: 'quarter',
  12: 'month',
  52: 'week',
  252: 'trading day',
  365: 'day',
};

/** The confidence of a value at risk: "99%" for the loss that is exceeded with a chance of 1%. */
export function confidenceOf(level: number): string {
  return `${Number((100 * (1 - level)).toPrecision(14))}%`;
}

/** The name of the value at risk at a level, such as "99% VaR" for 0.01. */
export function valueAtRiskName(level: number): string {
  return `${confidenceOf(level)} VaR`;
}

/** What one period of a series is called, such as "trading day" or "month". */
export function periodName(periodsPerYear: number | null): string {
  return PERIOD_NAMES[periodsPerYear ?? 0] ?? 'period';
}

/** What a note says of a backtest's returns. */
export function compoundedText({ costBps, borrowBps }: PortfolioSettings): string {
  return `Compounded, ${costBps > 0 || borrowBps > 0 ? 'after' : 'with no'} costs`;
}

/** An amount in whatever currency the user's amounts were. Cents matter only in a small sum. */
export function money(amount: number): string {
  return grouped(amount, Math.abs(amount) < 100 ? 2 : 0);
}

type Volatilities = Pick<Portfolio, 'volatility' | 'rawVolatility' | 'commonShare' | 'specificShare'>;

export function hasAllowance({ volatility, rawVolatility }: Volatilities): boolean {
  return volatility > rawVolatility;
}

export const ALLOWANCE_SENTENCE =
  "The raw volatility is √(w'Σw), and the reported one adds an allowance for the model's errors.";

/** What lies behind a portfolio's volatility, where the method has more to say. */
export function allowanceSentences(
  portfolio: Volatilities,
  textOf: (volatility: number) => string,
): string[] {
  const { rawVolatility, commonShare, specificShare } = portfolio;
  return [
    ...(hasAllowance(portfolio)
      ? [`The raw volatility, with no allowance for the model's errors, is ${textOf(rawVolatility)}.`]
      : []),
    ...(commonShare === undefined || specificShare === undefined
      ? []
      : [
          `Of the raw variance, ${percent(commonShare, 1)} is common and ${percent(specificShare, 1)} specific.`,
        ]),
  ];
}
