import { counted, TdccError } from './errors';

/** The limits on sizes. Each is far above real use, and is checked before the memory that it guards is allocated. */
export const LIMITS = {
  fileBytes: 2 ** 30,
  entries: 100_000,
  order: 8,
  /** The most values in a series, periods × assets: 2 GB as doubles. */
  values: 250_000_000,
  /** The longest side of a matrix that is stored whole (a mode, or N in a dense method): 200 MB as doubles. */
  denseSize: 5000,
  /** The largest mode for matrix GARCH, which searches over half the square of each mode's size. */
  matrixGarchMode: 200,
  /** The most factors in the factor model. */
  factors: 128,
  /** The most values in a saved model's base64: 430 MB of text, where a string may have 536. */
  savedValues: 40_000_000,
  /** The most groups of several assets. The solver factorises a matrix with a row for each group that binds. */
  groups: 1000,
  horizon: 100_000,
  simulatedDates: 1_000_000,
  replications: 100_000,
} as const;

export function checkLimit(
  count: number,
  limit: number,
  noun: string,
  subject: string,
  remedy: string,
): void {
  if (count <= limit) return;
  throw new TdccError(
    'LIMIT_EXCEEDED',
    `${subject} has ${counted(count, noun, noun)}, and the limit is ${counted(limit, noun, noun)}. ${remedy}`,
  );
}
