// Numbers and lists, as a sentence has them.
import { counted } from '../base/errors';
import type { Layout } from '../series/layout';

/** "A, B and C" */
export function inProse(items: readonly string[]): string {
  return items.length > 1
    ? `${items.slice(0, -1).join(', ')} and ${items[items.length - 1]}`
    : items.join('');
}

export function grouped(value: number, decimals: number): string {
  return value
    .toLocaleString('en', { minimumFractionDigits: decimals, maximumFractionDigits: decimals })
    .replace(/^-(?=[0.]+$)/, '');
}

/** With one decimal, or as many as a small figure needs to show two digits. */
export function roughPercent(fraction: number): string {
  const size = Math.abs(100 * fraction);
  const decimals = size >= 1 || size < 1e-4 ? 1 : 1 - Math.floor(Math.log10(size));
  return `${grouped(100 * fraction, decimals)}%`;
}

export function assetsText({ names }: Pick<Layout, 'names'>): string {
  return counted(names.length, 'asset');
}

const PERIOD_NAMES: Partial<Record<number, string>> = {
  1: 'year',
  4: 'quarter',
  12: 'month',
  52: 'week',
  252: 'trading day',
  365: 'day',
};

/** What one row of a series is. */
export function periodName(periodsPerYear: number | null): string {
  return PERIOD_NAMES[periodsPerYear ?? 0] ?? 'period';
}
