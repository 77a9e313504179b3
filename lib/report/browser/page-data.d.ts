// What the report's page is given to draw.

export interface Line {
  label: string;
  values: (number | null)[];
  /** The line's place in the palette. By default its place among the lines. */
  colour?: number;
  style?: 'bold' | 'filled' | 'points';
}

export interface LineChart {
  kind: 'lines';
  /** The points of the horizontal axis, in seconds since 1970 where `dates` is set. */
  x: number[];
  /** How many characters of an ISO date to show, or 0 for an axis of plain numbers. */
  dates: number;
  xLabel: string;
  yLabel: string;
  suffix: string;
  logarithmic?: boolean;
  /** Whether only whole numbers make sense as ticks. */
  counts?: boolean;
  /** Several views are offered in a menu. The lines of a stacked one each keep their sign. */
  views: { name: string; lines: Line[]; stacked?: boolean }[];
}

export interface HeatMap {
  kind: 'heat';
  labels: readonly string[];
  /** The lower triangle by rows, with its diagonal, in hundredths. */
  hundredths: number[];
  /** Where the labels are ordered by cluster: each cluster's size, and the correlations at the ends of the colours. */
  clusters?: { sizes: number[]; scale: [low: number, high: number] };
}

export type Chart = LineChart | HeatMap;
