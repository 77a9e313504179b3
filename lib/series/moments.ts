// Passes over the columns of a row-major table.

export function columnMeans(values: Float64Array, width: number): Float64Array {
  const sums = new Float64Array(width);
  for (let row = 0; row < values.length; row += width) {
    for (let i = 0; i < width; i++) sums[i] += values[row + i];
  }
  return sums.map((total) => total / (values.length / width));
}

export function columnMeanSquares(values: Float64Array, width: number): Float64Array {
  const sums = new Float64Array(width);
  for (let row = 0; row < values.length; row += width) {
    for (let i = 0; i < width; i++) sums[i] += values[row + i] * values[row + i];
  }
  return sums.map((total) => total / (values.length / width));
}

export function subtractFromRows(values: Float64Array, center: Float64Array): Float64Array {
  const width = center.length;
  const out = new Float64Array(values.length);
  for (let row = 0; row < values.length; row += width) {
    for (let i = 0; i < width; i++) out[row + i] = values[row + i] - center[i];
  }
  return out;
}
