// Restricted lists: the assets whose weights may not rise, or may not fall.
import * as v from 'valibot';
import { listOf } from '../../base/errors';
import { NO_BUY, NO_SELL, type Role } from '../../series/roles';
import { isTimeline, type Values, valuesOn } from '../../series/timeline';
import type { Constraint, LimitKind } from './limit';

type Side = 'lower' | 'upper';
type Restriction = LimitKind<unknown, Values, readonly (string | number)[] | null>;

function restriction(option: string, side: Side, role: Role, trade: string): Restriction {
  const noBound = side === 'lower' ? -Infinity : Infinity;
  return {
    schema: v.unknown(),
    flag: {
      value: '<names|file>',
      help: `the assets that may not be ${trade}, as in AAPL,MSFT, or a file, which may be dated; may be repeated`,
      role,
    },
    needsHoldings: true,
    read(given, { reader }) {
      const marks = reader.values(given, option, role);
      return isTimeline(marks) || marks.some(Boolean) ? marks : undefined;
    },
    constraints(marks, { row, holdings }) {
      const bounds = valuesOn(marks, row).map((mark, i) => (mark === 0 ? noBound : (holdings?.[i] ?? 0)));
      return bounds.some(Number.isFinite) ? [{ name: option, isRestriction: true, [side]: bounds }] : [];
    },
    state: (marks, _, names) =>
      isTimeline(marks) ? null : [...marks.keys()].filter((i) => marks[i] !== 0).map((i) => names?.[i] ?? i),
    words: (assets) => (assets?.length ? [`${listOf(assets.map(String))} not to be ${trade}`] : []),
  };
}

export const noBuy = restriction('noBuy', 'upper', NO_BUY, 'bought');
export const noSell = restriction('noSell', 'lower', NO_SELL, 'sold');

/**
 * Widens the bounds that only a forbidden trade could meet, as when a weight that may not fall has drifted above its
 * bound. `overruled` has the tradable assets whose bounds were widened.
 */
export function yieldingToRestrictions(
  given: readonly Constraint[],
  tradable: readonly boolean[] | undefined,
): { constraints: readonly Constraint[]; overruled: number[] } {
  const restrictions = given.filter(({ isRestriction }) => isRestriction);
  if (restrictions.length === 0) return { constraints: given, overruled: [] };
  const floors = restrictions.find(({ lower }) => lower)?.lower;
  const ceilings = restrictions.find(({ upper }) => upper)?.upper;
  const overruled = new Set<number>();
  const moved = (bound: number, widened: number, asset: number): number => {
    if (widened !== bound && (tradable?.[asset] ?? true)) overruled.add(asset);
    return widened;
  };
  const constraints = given.map((constraint) =>
    constraint.isRestriction
      ? constraint
      : {
          ...constraint,
          lower: constraint.lower?.map((bound, i) =>
            moved(bound, Math.min(bound, ceilings?.[i] ?? Infinity), i),
          ),
          upper: constraint.upper?.map((bound, i) =>
            moved(bound, Math.max(bound, floors?.[i] ?? -Infinity), i),
          ),
        },
  );
  return { constraints, overruled: [...overruled] };
}
