export const COLOURS = [
  '#1f6fb2',
  '#e07b12',
  '#2a9461',
  '#c43d4b',
  '#7d5bb5',
  '#8c5a3c',
  '#17a2b0',
  '#d669b0',
  '#8a9117',
  '#5b6b7c',
  '#0b3c78',
  '#d9ad0b',
];
export const [INK, MUTED, GRID] = ['#1c2530', '#5b6673', '#e8ebef'];
export const FONT = '12px system-ui, sans-serif';

/** Lays something out for a width, in pixels. */
export type Draw = (width: number) => void;
