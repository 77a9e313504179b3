// The flags --groups and --exposures: their text, and what their names stand for.
import { existsSync } from 'node:fs';
import { InvalidArgumentError } from 'commander';
import { counted, listOf, quote, TdccError } from '../base/errors';
import { splitPath } from '../io/bytes/paths';
import type { TextOptions } from '../io/read-options';
import { FEWEST_DATES } from '../model/common/sample-checks';
import { type Calendar, startOf } from '../series/as-of';
import { AssetTable } from '../series/asset-table';
import { compareDates } from '../series/calendar';
import type { Characteristics } from '../series/characteristics';
import { knownValues, lateSnapshotWarning } from '../series/known-values';
import { firstRepeated, type Layout } from '../series/layout';
import { finderOf } from '../series/names';
import { EXPOSURE } from '../series/roles';
import { AssetFiles, characteristicsFrom } from './asset-files';
import { fraction, words } from './flags';
import { type MandateFlags, typedFlags } from './mandate';

interface Range {
  min?: number;
  max?: number;
  active?: boolean;
}

/** A limit as the library takes it, or a `target` that names a mode, a column of characteristics, assets or a file. */
type SumFlag = object | (Range & { target: string });

export interface SumFlags extends TextOptions, MandateFlags {
  groups?: SumFlag[];
  exposures?: SumFlag[];
  characteristics?: string;
  ticker?: string;
  date?: string;
}

/** What the limits are for: a backtest over these dates, or else the period after the last of them. */
export interface Occasion extends Layout {
  readonly calendar: Pick<Calendar, 'dates' | 'isNext' | 'nextDate'>;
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
  return known.at(finderOf(known)(name) ?? Infinity);
}

/** JSON may hold anything, which the library then checks. */
function isTargeted(limit: unknown): limit is Range & { target: string } {
  return typeof (limit as { target?: unknown } | null)?.target === 'string';
}

class Resolver {
  isTableUsed = false;
  readonly #columns: string[];

  constructor(
    private readonly table: readonly Characteristics[],
    private readonly occasion: Occasion,
    private readonly flags: SumFlags,
    private readonly files: AssetFiles,
  ) {
    this.#columns = Object.keys(table.at(0) ?? {});
  }

  groups({ target, ...range }: Range & { target: string }): object[] {
    const { names, modes } = this.occasion;
    const [name, label] = (/^(.*?)(?:\s*=\s*(.*))?$/s.exec(target) ?? []).slice(1) as [
      string,
      string | undefined,
    ];
    const mode = among(
      modes.map((axis) => axis.name),
      name,
    );
    const column = among(this.#columns, name);
    if (column === undefined) {
      if (mode !== undefined) return [{ mode, ...(label !== undefined && { label }), ...range }];
      const entries = among(names, target) === undefined ? words(target) : [target];
      if (entries.some((entry) => among(names, entry) !== undefined)) return [{ entries, ...range }];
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
    const labelled = latest.objectOf(0);
    const outside = names.filter((asset) => !Object.hasOwn(labelled, asset));
    const message = `The characteristics give no ${column} for ${counted(outside.length, 'asset')}, which its groups therefore do not limit: ${listOf(outside, 12)}.`;
    if (outside.length > 0) this.files.warn([{ code: 'MISSING_CHARACTERISTICS', message }]);
    const all = values.data.labels?.map(String) ?? [];
    const chosen = label === undefined ? undefined : (among(all, label) ?? label);
    return [{ labels: values, name: column, ...(chosen !== undefined && { label: chosen }), ...range }];
  }

  async exposure({ target, ...range }: Range & { target: string }): Promise<object> {
    const column = among(this.#columns, target);
    if (column !== undefined)
      return { name: column, values: this.#column(column, 'numbers').values, ...range };
    if (target.toLowerCase() === 'beta') return { values: 'beta', ...range };
    if (!existsSync(splitPath(target).path))
      throw this.#unknown('--exposures', target, 'column or file, and is not beta');
    return {
      name: target,
      values: await this.files.values(target, EXPOSURE),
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

  /** Each date gets the values that were known then. A table with one date is a snapshot, which serves for all. */
  #column(column: string, kind: 'labels' | 'numbers'): { values: AssetTable; latest: AssetTable } {
    const { names, calendar } = this.occasion;
    const { dates, isNext } = calendar;
    const { history, latest, warnings } = knownValues(this.table, column, kind, names, this.flags);
    this.isTableUsed = true;
    this.files.warn(warnings);
    const changed = history?.data.dates ?? [];
    if (history && changed.length > 1 && dates) return { values: history, latest };
    const last = changed.at(-1);
    if (last === undefined) return { values: latest, latest };
    const looksAhead = isNext
      ? startOf(last, { ...calendar, firstRow: 0 }) === Infinity
      : dates
        ? compareDates(last, dates[FEWEST_DATES] ?? last) >= 0
        : changed.length > 1;
    if (looksAhead) this.files.warn([lateSnapshotWarning(column, last)]);
    return { values: latest, latest };
  }
}

export async function sumsFrom(
  flags: SumFlags,
  occasion: Occasion,
  files: AssetFiles,
): Promise<{ groups?: object[]; exposures?: object[] }> {
  const { characteristics } = flags;
  const table = characteristics === undefined ? [] : await characteristicsFrom(characteristics, flags);
  const resolver = new Resolver(table, occasion, flags, files);
  const groups = flags.groups?.flatMap((group) => (isTargeted(group) ? resolver.groups(group) : [group]));
  const exposures: object[] = [];
  for (const exposure of flags.exposures ?? [])
    exposures.push(isTargeted(exposure) ? await resolver.exposure(exposure) : exposure);
  if (typedFlags(flags).characteristics !== undefined && !resolver.isTableUsed)
    throw new TdccError(
      'INVALID_OPTION',
      '--characteristics has no effect, since no group or exposure names its columns. Add one, as in --groups Sector:max=0.2.',
    );
  return { groups, exposures: flags.exposures && exposures };
}

/** The files that --exposures may name. */
export function exposureFiles({ exposures = [] }: SumFlags): string[] {
  return exposures.flatMap((exposure) => (isTargeted(exposure) ? exposure.target : []));
}
