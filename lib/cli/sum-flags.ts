// The flags --groups and --exposures: their text, and what their names stand for.
import { existsSync } from 'node:fs';
import { InvalidArgumentError } from 'commander';
import { counted, listOf, quote, TdccError, type Warning } from '../base/errors';
import { readCharacteristics } from '../io/read-characteristics';
import type { TextOptions } from '../io/read-options';
import { FEWEST_DATES } from '../model/common/sample-checks';
import type { Dated } from '../series/by-asset';
import { compareDates } from '../series/calendar';
import type { Characteristics } from '../series/characteristics';
import { knownValues } from '../series/known-values';
import { firstRepeated, type Layout } from '../series/layout';
import { fileOf, textOptionsIn, valuesIn } from './asset-files';
import { fraction, words } from './flags';

interface Range {
  min?: number;
  max?: number;
  active?: boolean;
}

/** A limit as the library takes it, or a `target` that names a mode, a column of characteristics, assets or a file. */
type SumFlag = object | (Range & { target: string });

export interface SumFlags extends TextOptions {
  groups?: SumFlag[];
  exposures?: SumFlag[];
  characteristics?: string;
  ticker?: string;
  date?: string;
}

/** What the limits are for: a backtest over these `dates`, or else one portfolio after `lastDate`. */
export interface Occasion extends Layout {
  readonly dates?: readonly string[];
  readonly isBacktest: boolean;
  readonly lastDate?: string | null;
}

/**
 * Reads a range such as min=0.1,max=20%,active. `within` sets a min and a max on both sides of 0. Null for other
 * text.
 */
export function rangeIn(text: string): Range | null {
  const parts = words(text).map((word) => (word === 'active' ? [word, 'true'] : word.split(/\s*=\s*/)));
  const isSound = ([key, value, ...more]: string[]): boolean =>
    more.length === 0 &&
    (key === 'active'
      ? ['true', 'false'].includes(value)
      : ['min', 'max', 'within'].includes(key) && typeof value === 'string');
  if (!parts.every(isSound) || firstRepeated(parts.map(([key]) => key)) !== undefined) return null;
  const { active, within, ...ends } = Object.fromEntries(parts) as Partial<Record<string, string>>;
  return {
    ...(within !== undefined && { min: -fraction(within), max: fraction(within) }),
    ...Object.fromEntries(Object.entries(ends).map(([side, value]) => [side, fraction(value ?? '')])),
    ...(active === 'true' && { active: true }),
  };
}

function adder(forms: string): (text: string, earlier?: SumFlag[]) => SumFlag[] {
  const refusal = new InvalidArgumentError(`Write it as in ${forms}, or as JSON.`);
  return (text, earlier = []) => {
    if (/^\s*[[{]/.test(text)) {
      try {
        return earlier.concat(JSON.parse(text) as SumFlag);
      } catch {
        throw refusal;
      }
    }
    const colon = text.lastIndexOf(':');
    const range = colon < 1 ? null : rangeIn(text.slice(colon + 1));
    if (range === null) throw refusal;
    return [...earlier, { target: text.slice(0, colon).trim(), ...range }];
  };
}

export const addGroups = adder(
  'Sector:max=0.2, Sector=Energy:min=0.05,max=0.1, Sector:within=0.02,active or AAPL,MSFT:max=0.1',
);
export const addExposures = adder('beta:min=0,max=0, Size:within=0.1,active or scores.csv:min=0.5');

function among(known: readonly string[], name: string): string | undefined {
  return known.find((own) => own === name) ?? known.find((own) => own.toLowerCase() === name.toLowerCase());
}

/** JSON may hold anything, which the library then checks. */
function isTargeted(limit: unknown): limit is Range & { target: string } {
  return typeof (limit as { target?: unknown } | null)?.target === 'string';
}

class Resolver {
  readonly warnings: Warning[] = [];
  isTableUsed = false;
  readonly #columns: string[];

  constructor(
    private readonly table: readonly Characteristics[],
    private readonly occasion: Occasion,
    private readonly flags: SumFlags,
  ) {
    this.#columns = Object.keys(table.at(0) ?? {});
  }

  groups({ target, ...range }: Range & { target: string }): object[] {
    const { names, modes } = this.occasion;
    const [name, label] = (/^(.*?)(?:\s*=\s*(.*))?$/s.exec(target) ?? []).slice(1) as [
      string,
      string | undefined,
    ];
    const [mode, column] = [
      among(
        modes.map((own) => own.name),
        name,
      ),
      among(this.#columns, name),
    ];
    if (column === undefined) {
      if (mode !== undefined) return [{ mode, ...(label !== undefined && { label }), ...range }];
      const entries = names.includes(target) ? [target] : words(target);
      if (entries.some((entry) => names.includes(entry))) return [{ entries, ...range }];
      throw this.#unknown(
        '--groups',
        name,
        `mode, column or asset. The modes are ${listOf(
          modes.map((own) => quote(own.name)),
          8,
        )}`,
      );
    }
    const { values, latest } = this.#column(column, 'labels');
    const outside = names.filter((own) => !Object.hasOwn(latest, own));
    const message = `The characteristics give no ${column} for ${counted(outside.length, 'asset')}, which its groups therefore do not limit: ${listOf(outside, 12)}.`;
    if (outside.length > 0) this.#warn({ code: 'MISSING_CHARACTERISTICS', message });
    const all = [
      ...new Set(
        (Array.isArray(values) ? (values as Dated<string>) : [{ values }]).flatMap((row) =>
          Object.values(row.values).map(String),
        ),
      ),
    ];
    const chosen = label === undefined ? undefined : (among(all, label) ?? label);
    return [{ labels: values, name: column, ...(chosen !== undefined && { label: chosen }), ...range }];
  }

  async exposure({ target, ...range }: Range & { target: string }): Promise<object> {
    const column = among(this.#columns, target);
    if (column !== undefined)
      return { name: column, values: this.#column(column, 'numbers').values, ...range };
    if (target.toLowerCase() === 'beta') return { values: 'beta', ...range };
    if (!existsSync(fileOf(target).path))
      throw this.#unknown('--exposures', target, 'column or file, and is not beta');
    return {
      name: target,
      values: await valuesIn(target, this.occasion.names, this.flags, /exposure|score|value/i),
      ...range,
    };
  }

  #unknown(flag: string, name: string, rest: string): TdccError {
    const ofColumns =
      this.#columns.length > 0
        ? `The columns are ${listOf(this.#columns.map(quote), 30)}.`
        : 'For a column, give --characteristics.';
    return new TdccError('INVALID_OPTION', `${flag} names ${quote(name)}, which is no ${rest}. ${ofColumns}`);
  }

  #warn(warning: Warning): void {
    if (!this.warnings.some(({ message }) => message === warning.message)) this.warnings.push(warning);
  }

  /** Each date gets the values that were known then. A table with one date is a snapshot, which serves for all. */
  #column(column: string, kind: 'labels' | 'numbers'): { values: object; latest: object } {
    const { names, dates, isBacktest, lastDate } = this.occasion;
    const { rows, latest, warnings } = knownValues(this.table, column, kind, names, this.flags);
    this.isTableUsed = true;
    for (const warning of warnings) this.#warn(warning);
    if (rows.length > 1 && isBacktest && dates) return { values: rows, latest };
    const last = rows.at(-1)?.date;
    if (!isBacktest) {
      const known =
        rows.findLast(({ date }) => !lastDate || compareDates(date, lastDate) <= 0)?.values ?? latest;
      return { values: known, latest: known };
    }
    const message = `The ${column} that is used on every date was known only on ${last}, so the backtest may look ahead.`;
    if (last && (dates ? compareDates(last, dates[FEWEST_DATES] ?? last) >= 0 : rows.length > 1))
      this.#warn({ code: 'LOOK_AHEAD', message });
    return { values: latest, latest };
  }
}

export async function sumsFrom(
  flags: SumFlags,
  occasion: Occasion,
): Promise<{ groups?: object[]; exposures?: object[]; warnings: Warning[] }> {
  const { characteristics } = flags;
  const table =
    characteristics === undefined ? [] : await readCharacteristics(characteristics, textOptionsIn(flags));
  const resolver = new Resolver(table, occasion, flags);
  const groups = flags.groups?.flatMap((group) => (isTargeted(group) ? resolver.groups(group) : [group]));
  const exposures =
    flags.exposures &&
    (await Promise.all(
      flags.exposures.map((own) => (isTargeted(own) ? resolver.exposure(own) : Promise.resolve(own))),
    ));
  if (characteristics !== undefined && !resolver.isTableUsed)
    throw new TdccError(
      'INVALID_OPTION',
      '--characteristics has no effect, since no group or exposure names its columns. Add one, as in --groups Sector:max=0.2.',
    );
  return { groups, exposures, warnings: resolver.warnings };
}

/** The files that --exposures names. */
export function exposureFiles({ exposures = [] }: SumFlags): string[] {
  return exposures.flatMap((own) => (isTargeted(own) ? fileOf(own.target).path : []));
}
