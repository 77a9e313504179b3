// Seeded numbers, and comparisons of arrays.
const { xoroshiro128plus } = require('pure-rand/generator/xoroshiro128plus');
const { uniformFloat64 } = require('pure-rand/distribution/uniformFloat64');

// The dense twins spend most of their time in these three, so they are plain loops.
function range(count) {
  const indices = Array(count);
  for (let i = 0; i < count; i++) indices[i] = i;
  return indices;
}

function sum(values) {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

function dot(a, b) {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

const product = (shape) => shape.reduce((count, size) => count * size, 1);

function random(seed) {
  const generator = xoroshiro128plus(seed);
  generator.jump();
  const uniform = (low = 0, high = 1) => low + (high - low) * uniformFloat64(generator);
  const normal = () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal, normals: (count) => Float64Array.from({ length: count }, normal) };
}

/** Flat values as plain rows. */
function rowsOf(values, width) {
  return range(values.length / width).map((t) => range(width).map((i) => values[t * width + i]));
}

const flat = (value) => (typeof value === 'number' ? [value] : Array.from(value).flatMap(flat));

/** ‖actual − expected‖ / ‖expected‖, for numbers or arrays of any depth. */
function relativeError(actual, expected) {
  const [a, b] = [flat(actual), flat(expected)];
  if (a.length !== b.length) throw new Error(`${a.length} values, where ${b.length} are expected`);
  const difference = a.map((value, i) => value - b[i]);
  return Math.sqrt(dot(difference, difference) / (dot(b, b) || 1));
}

/** Central differences of a function of an array. */
function differences(f, point, step = 1e-6) {
  const at = (i, move) => f(point.map((value, j) => (j === i ? value + move : value)));
  return Array.from(point, (_, i) => (at(i, step) - at(i, -step)) / (2 * step));
}

module.exports = { differences, dot, product, random, range, relativeError, rowsOf, sum };
