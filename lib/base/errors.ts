/** The cause of a `TdccError`. Codes are stable between releases, and messages are not. */
export type ErrorCode =
  | 'INVALID_OPTION'
  | 'INVALID_INPUT'
  | 'UNKNOWN_METHOD'
  | 'SHAPE_MISMATCH'
  | 'RAGGED_ROWS'
  | 'NOT_FINITE'
  | 'INVALID_DATE'
  | 'DUPLICATE_DATE'
  | 'TOO_FEW_DATES'
  | 'EMPTY_DATE_RANGE'
  | 'CONSTANT_ENTRY'
  | 'DUPLICATE_ENTRY'
  | 'SINGULAR_MATRIX'
  | 'INFEASIBLE_BOUNDS'
  | 'NOTHING_TRADABLE'
  | 'NO_CONVERGENCE'
  | 'STRATEGY_FAILED'
  | 'EMPTY_STYLE'
  | 'FILE_ACCESS'
  | 'UNREADABLE_FILE'
  | 'AMBIGUOUS_FILE'
  | 'MISSING_VALUES'
  | 'LOOKS_LIKE_PRICES'
  | 'RETURNS_REVISED'
  | 'DOUBTFUL_DATA'
  | 'LIMIT_EXCEEDED'
  | 'INVALID_MODEL'
  | 'INVALID_CHECKPOINT'
  | 'ABORTED'
  | 'WORKER_FAILED'
  | 'REDIS_UNAVAILABLE'
  | 'NO_WORKER'
  | 'INVALID_TASK'
  | 'ADDON_UNAVAILABLE';

/** The error that the library throws for every refusal. Its message names the cause and the remedy. */
export class TdccError extends Error {
  /** The name of the error's class, which is always "TdccError". */
  override readonly name = 'TdccError';
  /** The cause of the error, which is stable between releases. */
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** The kind of a `Warning`. Codes are stable between releases, and messages are not. */
export type WarningCode =
  // These warnings come from a fit or a model.
  | 'MISFIT'
  | 'SPURIOUS_ASYMMETRY'
  | 'SHORT_SAMPLE'
  | 'STALE_ENTRY'
  | 'DOMINANT_ENTRY'
  | 'NEAR_TWINS'
  | 'DISTORTED_VOLATILITY'
  | 'ODD_ROW'
  | 'HALTED_ENTRY'
  | 'SHORT_HISTORY'
  | 'EMPTY_DATES'
  | 'LOST_RETURNS'
  | 'SPANNING_RETURNS'
  | 'NEW_LISTINGS'
  | 'CONSTANT_ENTRY'
  | 'NOT_CONVERGED'
  | 'LINEAR_SHRINKAGE_USED'
  | 'UNKNOWN_PARAMETER'
  | 'DATE_SPACING'
  | 'RETURNS_REVISED'
  | 'STARTS_AFRESH'
  // These warnings come from a portfolio or a backtest.
  | 'NO_POSITIVE_MAXIMUM'
  | 'NOT_TRADABLE'
  | 'HOLDINGS_FROZEN'
  | 'EXTREME_LEVERAGE'
  | 'HOLDINGS_SUM'
  | 'LIMIT_WAIVED'
  | 'TURNOVER_EXCEEDED'
  | 'RISK_EXCEEDED'
  | 'RISK_UNDERSTATED'
  | 'EMPTY_PORTFOLIO'
  | 'VALUES_ABSENT'
  | 'STARTS_LATE'
  | 'OPTION_UNUSED'
  | 'IMPLAUSIBLE_MEAN'
  | 'IMPLAUSIBLE_LIMIT'
  | 'DUPLICATE_PRICES'
  | 'RISKLESS_CASH'
  | 'MEAN_HIDES_RISK'
  | 'STALE_VALUES'
  | 'STALE_PRICES'
  | 'NOT_DRIFTED'
  | 'LOTS_TOO_LARGE'
  | 'RUIN'
  | 'METHODS_LEFT_OUT'
  | 'PERIODS_ASSUMED'
  // LOG_RETURNS is never raised, since log returns are converted. It stays for callers that name it.
  | 'LOG_RETURNS'
  | 'WINDOWS_FAILED'
  // These warnings come from a sort into styles.
  | 'LOOK_AHEAD'
  | 'UNMATCHED_TICKERS'
  | 'TICKERS_RESPELLED'
  | 'MISSING_CHARACTERISTICS'
  // These warnings come from reading a file.
  | 'UNIT_GUESSED'
  | 'DATES_DROPPED'
  | 'COLUMNS_DROPPED'
  | 'MISSING_FILLED'
  | 'POSSIBLE_SPLIT'
  | 'POSSIBLE_TOTAL_LOSS'
  | 'RETURN_LOST'
  | 'IMPOSSIBLE_RETURN'
  | 'DATES_SORTED'
  | 'TIME_ZONE_GUESSED'
  | 'CALENDARS_DIFFER'
  | 'VALUES_DROPPED'
  | 'ODD_COLUMNS'
  | 'ROWS_SKIPPED'
  | 'COLUMNS_SKIPPED'
  | 'ENCODING_GUESSED'
  | 'TOO_MANY_MODES'
  | 'FILES_SKIPPED'
  | 'STALE_NOTES'
  | 'SHARED_TICKER'
  | 'SEVERAL_TABLES';

/** A note on a result that stands, but deserves a look. */
export interface Warning {
  /** The kind of warning, which is stable between releases. */
  readonly code: WarningCode;
  /** What was found and what to do about it, in plain sentences. */
  readonly message: string;
}

const LONGEST_QUOTE = 60;

/** Quotes a user's text for a message, shortened and with control characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}

export function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `an array of length ${value.length}`;
  const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
  return kind === 'Object' ? 'an object' : `a value of type ${kind}`;
}

export function expected(
  what: string,
  name: string,
  received: unknown,
  code: ErrorCode = 'INVALID_OPTION',
): TdccError {
  return new TdccError(code, `Expected ${what} for ${name}, received ${describe(received)}.`);
}

/** Joins items for a message, as in "A, B, C and 4 more". */
export function listOf(items: readonly string[], most = 5): string {
  const shown = items.slice(0, most).join(', ');
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

/** Writes a count with its noun, as in "1 period" or "2,000 periods". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? noun : plural}`;
}

// These two functions read an error's fields, since an error from the addon or Node fails `instanceof` under jest.
export function messageOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'message' in error
    ? String(error.message)
    : String(error);
}

export function codeOf(error: unknown): unknown {
  return typeof error === 'object' && error !== null && 'code' in error ? error.code : undefined;
}

/** Puts the subject before the message of any refusal. */
export function about<T>(subject: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof TdccError ? new TdccError(error.code, `${subject}: ${error.message}`) : error;
  }
}
