// What the report's page is given to draw.

export interface Line {
  label: string;
  values: (number | null)[];
  style?: 'bold' | 'dashed' | 'filled';
}

export interface LineChart {
  kind: 'lines';
  /** Seconds since 1970 where `dates` is set. */
  x: number[];
  /** How many characters of an ISO date to show, or 0 for an axis of plain numbers. */
  dates: number;
  xLabel: string;
  yLabel: string;
  suffix: string;
  logarithmic?: boolean;
  /** Several views are offered in a menu. */
  views: { name: string; lines: Line[] }[];
}

export interface HeatMap {
  kind: 'heat';
  labels: string[];
  /** The lower triangle by rows, with its diagonal, in hundredths. */
  hundredths: number[];
}

export type Chart = LineChart | HeatMap;
