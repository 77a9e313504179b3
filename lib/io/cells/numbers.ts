// Numbers as people write them, and the marks for a missing one.
import { quote, TdccError } from '../../base/errors';
import { isMissingCode } from '../../series/unit';
import type { Rows } from './rows';

export type Decimal = '.' | ',';

export const CURRENCY_CODES =
  'USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|CNH|HKD|TWD|SEK|NOK|DKK|PLN|INR|KRW|SGD|BRL|MXN|ZAR';
export const CURRENCY_CODE = new RegExp(`^(${CURRENCY_CODES})$`, 'i');

const MISSING =
  /^(|na|n\/a|n\.a\.?|-?nan|nat|<na>|none|null|nil|nd|missing|[-–—.?]+|\\n|#n\/a.*|#(na|value|div\/0|num|ref|null|name)[!?]?)$/i;

export function isMissing(text: string): boolean {
  return MISSING.test(text);
}

/** Among values by asset, this stands where a file meant to have a number and has none. NaN is then a plain blank. */
export const MARKED_GAP = -Infinity;

export function unmarkGaps(values: Float64Array): void {
  for (let at = values.indexOf(MARKED_GAP); at >= 0; at = values.indexOf(MARKED_GAP, at + 1))
    values[at] = NaN;
}

// Among numbers, CRSP, SAS and Stata give the reason for a missing one as a letter.
const LETTER_CODE = /^(\.?[A-Z]|\.[a-z])$/;
const LONGEST_NUMBER = 80;
// A word has letters that are neither an exponent nor part of a currency such as US$.
const WORD = /[a-df-z]|[A-Z]{2}\w/;
const CURRENCY = /^(?:[A-Z]{0,2}\$|[€£¥￥₹])\s?|\s?[$€£¥￥₹]$/g;
// A currency's code counts only beside an amount with cents, since "USD 3" may be a name.
const CODE_BESIDE_CENTS = new RegExp(
  String.raw`^(${CURRENCY_CODES})\s(?=.*[.,]\d\d$)|(?<=[.,]\d\d)\s(${CURRENCY_CODES})$`,
);
const UNSIGNED = {
  '.': /^(\d*|[1-9]\d{0,2}(?:[,'’\s]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?(e[+-]?\d+)?$/i,
  ',': /^(\d*|[1-9]\d{0,2}(?:[.'’\s]\d{3})+)(?:,(\d*))?(e[+-]?\d+)?$/i,
};

/** Parses a number, or gives NaN if the text is none with this decimal mark. A percent sign is dropped, and does not divide. */
export function parseNumber(text: string, decimal: Decimal): number {
  if (text.length > LONGEST_NUMBER) return NaN;
  let rest = text
    .normalize('NFKC')
    .replace(/[−–]/g, '-')
    .replace(/^'/, '')
    .replace(CODE_BESIDE_CENTS, '')
    .replace(/\s?%(?=\)?$)/, '')
    .replace(CURRENCY, '');
  const negative = /^-(.*)$|^(.*)-$|^\((.*)\)$/.exec(rest) as (string | undefined)[] | null;
  rest = negative ? (negative[1] ?? negative[2] ?? negative[3] ?? '') : rest.replace(/^\+/, '');
  const match = UNSIGNED[decimal].exec(rest.replace(CURRENCY, '').trim()) as (string | undefined)[] | null;
  const [, whole = '', fraction = '', exponent = ''] = match ?? [];
  if (whole === '' && fraction === '') return NaN;
  return Number(`${negative ? '-' : ''}${whole.replace(/\D/g, '')}.${fraction}0${exponent}`);
}

export function isNumber(text: string): boolean {
  if (text === '' || text.length > LONGEST_NUMBER) return false;
  if (/^-?\d+(\.\d+)?$/.test(text)) return true;
  if (!/\p{Nd}/u.test(text) || (WORD.test(text) && !CODE_BESIDE_CENTS.test(text))) return false;
  return !(Number.isNaN(parseNumber(text, '.')) && Number.isNaN(parseNumber(text, ',')));
}

export function isInteger(text: string): boolean {
  return /^\d+$/.test(text);
}

/** pandas writes a table of members as True and False. */
export function isTruth(text: string): boolean {
  return /^(true|false)$/i.test(text);
}

/** The mark that a cell can be read by alone, if any. */
function markOf(text: string): Decimal | 'either' | undefined {
  if (!/[.,]/.test(text)) return undefined;
  const [byPoint, byComma] = [parseNumber(text, '.'), parseNumber(text, ',')].map(
    (value) => !Number.isNaN(value),
  );
  return byPoint ? (byComma ? 'either' : '.') : byComma ? ',' : undefined;
}

/** The decimal mark, from the first cell that can be read in only one way. In doubt it asks the `others` of the table. */
export function decimalOf(
  cells: Iterable<string>,
  delimiter: string,
  others: Iterable<string> = [],
): Decimal {
  let doubtful: string | undefined;
  let hundreds = false;
  for (const text of cells) {
    const mark = markOf(text);
    if (mark === '.' || mark === ',') return mark;
    if (mark === 'either') doubtful ??= text;
    else hundreds ||= /^\d{3}$/.test(text);
  }
  if (doubtful === undefined) return '.';
  for (const text of others) {
    const mark = markOf(text);
    if (mark === '.' || mark === ',') return mark;
  }
  // 12.345 is a fraction, unless the file has European habits or whole numbers just below a thousand.
  if (doubtful.includes('.') && (delimiter === ',' || (delimiter !== ';' && !hundreds))) return '.';
  throw new TdccError(
    'AMBIGUOUS_FILE',
    `${quote(doubtful)} could be a fraction or have a thousands separator, and no other number settles it. Set decimal (--decimal) to "." or ",".`,
  );
}

/**
 * Reads the cells that should hold numbers. A missing number is NaN, and a mistyped one is an error. A word or an
 * infinity is given as Infinity, for `dropWords` to judge once the whole table is known.
 */
export class NumberReader {
  /** The refusal of the first cell that held a word or an infinity. */
  firstWord: TdccError | undefined;
  /** The names of the columns in which some number had a percent sign. */
  readonly withPercentSigns = new Set<string>();
  private readonly point: number;
  private percents = 0;
  private others = 0;

  constructor(
    private readonly rows: Rows,
    private readonly decimal: Decimal,
    /** Whether the numbers are values by asset. Then true is 1, and a spreadsheet's error is a `MARKED_GAP`. */
    private readonly areValues = false,
  ) {
    this.point = decimal.charCodeAt(0);
  }

  read(cell: number, column: string): number {
    const value = this.rows.plainNumber(cell, this.point);
    if (!Number.isFinite(value)) return this.readText(cell, column, value);
    if (isMissingCode(value)) return NaN;
    if (value !== 0) this.others++;
    return value;
  }

  /** Whether the numbers read had percent signs. */
  inPercent(): boolean {
    if (this.percents === 0 || this.others === 0) return this.percents > 0;
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `${this.percents} of the numbers have a percent sign and ${this.others} have none, so their units may differ. Write them all in one way.`,
    );
  }

  /** Reads a cell that is no plain number. This stands apart so that the usual case stays short, and so quick. */
  private readText(cell: number, column: string, plain: number): number {
    if (Number.isNaN(plain) && this.rows.storesNumbers(cell)) return NaN;
    const text = this.rows.text(cell);
    if (isMissing(text) || LETTER_CODE.test(text))
      return this.areValues && text.startsWith('#') ? MARKED_GAP : NaN;
    const value =
      this.areValues && isTruth(text) ? Number(/^t/i.test(text)) : parseNumber(text, this.decimal);
    if (!Number.isFinite(value)) {
      if (/\p{Nd}/u.test(text)) throw this.notANumber(text, column);
      this.firstWord ??= this.notANumber(text, column);
      return Infinity;
    }
    if (isMissingCode(value)) return NaN;
    if (text.includes('%')) {
      this.percents++;
      this.withPercentSigns.add(column);
    } else if (value !== 0) this.others++;
    return value;
  }

  private notANumber(text: string, column: string): TdccError {
    const place = `Line ${this.rows.line()} (${quote(this.rows.text(0))}), column ${quote(column)}: ${quote(text)}`;
    if (/^[+-]?inf(inity)?$|^[+-]?[\d.]+e\+?\d{3,}$/i.test(text))
      return new TdccError(
        'NOT_FINITE',
        `${place} is infinite. Correct it, or leave the cell empty to mark it missing.`,
      );
    const hint = isNumber(text)
      ? ` with the decimal mark "${this.decimal}". Use one mark throughout, or set decimal (--decimal)`
      : '. Correct it, or leave the cell empty to mark it missing';
    return new TdccError('UNREADABLE_FILE', `${place} is not a number${hint}.`);
  }
}
