// Whether a panel's rows are the periods of all its assets, judged by the dates on which each has a value.
import { counted, listOf, quote, TdccError, type Warning } from '../../base/errors';
import { indicesWhere } from '../../linalg/vectors';
import { dayOf, weekdayOf } from '../../series/calendar';
import { rowOf } from '../../series/shape';
import { columnName, type Panel, withRows } from './panel';

const [SUNDAY, MONDAY, FRIDAY, SATURDAY] = [0, 1, 5, 6];
// A weekday has a fifth of a daily series, or a tenth where it is a day early in summer alone. Special sessions are far rarer.
const [USUAL_SHARE, RARE_SHARE] = [0.05, 0.02];
const FEWEST_VALUES = 5;

/**
 * Drops, in place, the rows that are blank for every asset. Such a row is no period, but a holiday or the date of
 * something else.
 */
export function withoutBlankRows(panel: Panel): Panel {
  const { dates, values, width } = panel;
  if (dates === undefined) return panel;
  const isBlank = dates.map((_, t) => rowOf(values, t, width).every(Number.isNaN));
  const blank = dates.filter((_, t) => isBlank[t]);
  if (blank.length === 0) return panel;
  if (blank.length === dates.length)
    throw new TdccError(
      'EMPTY_DATE_RANGE',
      'Every row is blank, so no date has a value. Check the file, or choose another column (--column).',
    );
  const message = `Left out ${counted(blank.length, 'date')} on which no asset has a value: ${listOf(blank, 3)}.`;
  return {
    ...withRows(
      panel,
      [...dates.keys()].filter((t) => !isBlank[t]),
    ),
    warnings: [...panel.warnings, { code: 'ROWS_SKIPPED', message }],
  };
}

/** The assets that no chain of shared dates links to the largest group. Those with no value belong to no group. */
function apartFromRest({ values, width }: Panel): Int32Array {
  const leaders = Int32Array.from({ length: width }, (_, i) => i);
  const leaderOf = (asset: number): number => {
    while (leaders[asset] !== asset) asset = leaders[asset] = leaders[leaders[asset]];
    return asset;
  };
  const hasValue = new Uint8Array(width);
  for (let start = 0; start < values.length; start += width) {
    for (let i = 0, leader = -1; i < width; i++) {
      if (Number.isNaN(values[start + i])) continue;
      if (leader < 0) leader = leaderOf(i);
      if (leaders[i] !== leader) leaders[leaderOf(i)] = leader;
      hasValue[i] = 1;
    }
  }
  const sizes = new Int32Array(width);
  for (let i = 0; i < width; i++) sizes[leaderOf(i)] += hasValue[i];
  const largest = sizes.indexOf(sizes.reduce((most, size) => Math.max(most, size)));
  return indicesWhere(width, (i) => hasValue[i] === 1 && leaderOf(i) !== largest);
}

/** The working week that each asset's values show, if any. */
function weeksOf({ values, width }: Panel, dates: readonly string[]): (string | undefined)[] {
  const counts = Array.from({ length: 7 }, () => new Int32Array(width));
  dates.forEach((date, t) => {
    const own = counts[weekdayOf(date)];
    for (let i = 0; i < width; i++) if (!Number.isNaN(values[t * width + i])) own[i]++;
  });
  return Array.from({ length: width }, (_, i) => {
    const total = counts.reduce((all, own) => all + own[i], 0);
    const [has, lacks] = [
      (day: number) => counts[day][i] > USUAL_SHARE * total,
      (day: number) => counts[day][i] < RARE_SHARE * total,
    ];
    if (total < FEWEST_VALUES) return undefined;
    if (has(SUNDAY) && lacks(SATURDAY)) return 'Sunday to Thursday';
    if (has(SATURDAY) && lacks(SUNDAY) && lacks(MONDAY)) return 'Tuesday to Saturday';
    return has(FRIDAY) && lacks(SATURDAY) && lacks(SUNDAY) ? 'Monday to Friday' : undefined;
  });
}

/** Signs that markets have been joined a day apart. They need no time and no zone. */
export function calendarWarnings(panel: Panel): Warning[] {
  const { dates, values, width } = panel;
  if (dates === undefined || !values.includes(NaN)) return [];
  const named = (assets: Int32Array): string =>
    `${counted(assets.length, 'asset')} (${listOf(Array.from(assets, (i) => quote(columnName(panel, i))))})`;
  const apart = apartFromRest(panel);
  const messages =
    apart.length > 0
      ? [
          `No date is shared by the rest and ${named(apart)}, so no correlation between them can be measured. Check that their dates are of one kind, such as the ends of months, and in each market's own calendar.`,
        ]
      : [];
  // Bars within a day and months have no working week.
  const weeks =
    dates[0] === dayOf(dates[0]) && dates[0].length > 'YYYY-MM'.length ? weeksOf(panel, dates) : [];
  const living = (week: string): Int32Array => indicesWhere(width, (i) => weeks[i] === week);
  const usual = living('Monday to Friday');
  for (const week of apart.length === 0 && usual.length > 0
    ? ['Sunday to Thursday', 'Tuesday to Saturday']
    : []) {
    if (living(week).length === 0) continue;
    messages.push(
      `The dates run from ${week} for ${named(living(week))}, and from Monday to Friday for ${named(usual)}. Unless that is their market's week, a time zone has moved them by a day, which spoils their correlations with the others. Write each market's own dates.`,
    );
  }
  return messages.map((message) => ({ code: 'CALENDARS_DIFFER', message }));
}
