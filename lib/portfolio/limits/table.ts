// Every kind of limit, under its option's name, and what is done with them all alike.
import * as v from 'valibot';
import type { Layout } from '../../series/layout';
import { isTimeline } from '../../series/timeline';
import { longOnly, maxActiveWeight, maxWeight, minWeight } from './bounds';
import { exposures } from './exposures';
import { groups } from './groups';
import { maxLeverage } from './leverage';
import type { Constraint, LimitKind, Reading, Setting } from './limit';
import { netExposure } from './net-exposure';
import { maxHoldings, minPosition } from './positions';
import { noBuy, noSell } from './restricted';
import { maxTurnover } from './turnover';

const KINDS = {
  longOnly,
  minWeight,
  maxWeight,
  maxActiveWeight,
  groups,
  exposures,
  netExposure,
  maxLeverage,
  maxTurnover,
  maxHoldings,
  minPosition,
  noBuy,
  noSell,
};

export type LimitOption = keyof typeof KINDS;
type ByOption = Partial<Record<LimitOption, unknown>>;

/** What each kind of limit kept of its option, as plain data. */
export type Limits = { readonly [Option in LimitOption]?: ReturnType<(typeof KINDS)[Option]['read']> };

export const LIMIT_KINDS = Object.entries(KINDS) as readonly [LimitOption, LimitKind][];

export const limitFields = Object.fromEntries(
  LIMIT_KINDS.map(([option, { schema }]) => [option, v.optional(schema)]),
) as {
  [Option in LimitOption]: v.OptionalSchema<(typeof KINDS)[Option]['schema'], undefined>;
};

export function readLimits(options: ByOption, reading: Reading): Limits {
  const limits: ByOption = {};
  for (const [option, kind] of LIMIT_KINDS) {
    const kept = options[option] === undefined ? undefined : kind.read(options[option], reading);
    if (kept !== undefined) limits[option] = kept;
  }
  return limits as Limits;
}

export function constraintsOf(limits: Limits, setting: Setting): Constraint[] {
  const constraints: Constraint[] = [];
  for (const [option, kind] of LIMIT_KINDS)
    if (limits[option] !== undefined)
      for (const own of kind.constraints(limits[option], setting)) constraints.push(own);
  return constraints;
}

export function needHoldings(limits: Limits): boolean {
  return LIMIT_KINDS.some(([option, kind]) => kind.needsHoldings && limits[option] !== undefined);
}

/** Values by asset as a result states them. Dated values are too many to state, and become null. */
export function statedValue(kept: unknown): unknown {
  return isTimeline(kept) ? null : ArrayBuffer.isView(kept) ? Array.from(kept as Float64Array) : kept;
}

export function stateLimits(limits: Limits, options: ByOption, names?: readonly string[]): ByOption {
  return Object.fromEntries(
    LIMIT_KINDS.map(([option, kind]) => {
      const kept = limits[option];
      const given = options[option];
      if (kept === undefined) return [option, (kind.flag?.role?.isMark ? null : given) ?? kind.unset ?? null];
      return [option, kind.state ? kind.state(kept, given, names) : statedValue(kept)];
    }),
  );
}

export function limitWords(
  stated: ByOption & { readonly dated: readonly string[] },
  layout: Layout,
): string[] {
  return LIMIT_KINDS.flatMap(([option, kind]) => {
    const own = stated[option] ?? null;
    if (own !== null) return kind.words(own, layout);
    return stated.dated.includes(option) ? [`a dated ${option}`] : [];
  });
}
