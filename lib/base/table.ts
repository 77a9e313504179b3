// Tables of text, which the command prints and the report sets in HTML.

export interface Table {
  readonly title: string;
  readonly header: readonly string[];
  readonly rows: readonly (readonly string[])[];
  /** How many leading columns hold names, and align to the left. Default 1. */
  readonly nameColumns?: number;
  readonly note?: string;
}

const ABSENT = '–';

export function fixed(value: number | null | undefined, decimals: number): string {
  // A value that rounds to zero gets no minus sign.
  return value === null || value === undefined ? ABSENT : value.toFixed(decimals).replace(/^-(?=[0.]+$)/, '');
}

export function percent(fraction: number | null | undefined, decimals = 2): string {
  return fraction === null || fraction === undefined ? ABSENT : `${fixed(100 * fraction, decimals)}%`;
}

/** Writes a setting as a percentage with no trailing zeros, such as 5% or 2.5%. */
export function shortPercent(fraction: number): string {
  return `${Number((100 * fraction).toPrecision(6))}%`;
}

export function significant(value: number | null | undefined): string {
  if (value === null || value === undefined) return ABSENT;
  return value !== 0 && Math.abs(value) < 1e-3 ? value.toExponential(3) : value.toPrecision(4);
}

export function pValue(value: number | null | undefined): string {
  return typeof value === 'number' && value < 0.001 ? '<0.001' : fixed(value, 3);
}
