// Pieces shared by the report's figures. Long series are thinned, which keeps the page small.
import { timeOf } from '../../series/calendar';
import type { Chart, LineChart } from '../browser/page-data';

export interface Figure {
  title: string;
  note: string;
  chart: Chart;
}

/** At most `most` positions from 0 to `count` − 1, evenly spaced, with the first and the last. */
export function spaced(count: number, most: number): number[] {
  if (count <= most) return [...Array(count).keys()];
  return Array.from({ length: most }, (_, i) => Math.round((i * (count - 1)) / (most - 1)));
}

/** The periods that point `i` stands for: from just after the point before it, up to itself. */
export function stretch(positions: readonly number[], i: number): [start: number, end: number] {
  return [i > 0 ? positions[i - 1] + 1 : 0, positions[i] + 1];
}

export function asPercent(fraction: number): number {
  return Number((100 * fraction).toFixed(2));
}

export function rounded(value: number): number {
  return Number(value.toPrecision(4));
}

export function timeAxis(
  dates: readonly string[] | undefined,
  positions: readonly number[],
  firstRow = 0,
): Pick<LineChart, 'kind' | 'x' | 'dates' | 'xLabel'> {
  if (dates === undefined)
    return { kind: 'lines', x: positions.map((t) => firstRow + t), dates: 0, xLabel: 'row' };
  const shown = Math.min(dates[0].length, 'YYYY-MM-DDThh:mm'.length);
  return { kind: 'lines', x: positions.map((t) => timeOf(dates[t]) / 1000), dates: shown, xLabel: 'date' };
}
