// Finds assets that are all but the same, without looking at every pair. Twins rise and fall on the same dates, so only
// assets whose signs agree over a stretch of recent periods are compared.
import { listOf, quote, type Warning } from '../../base/errors';
import { fixed } from '../../base/table';

const TWIN_CORRELATION = 0.99;
// In a short sample, assets that follow one market reach the twins' correlation by chance.
const SHORT_SAMPLE = { dates: 60, correlation: 0.999 };
// Twins differ in 4.5% of their signs, so they nearly always agree over one of the stretches.
const STRETCHES = 8;
const STRETCH_DATES = 16;
const MOST_DIFFERING_SIGNS = 14;
// This limit bounds the work where many assets are alike.
const MOST_COMPARISONS = 32;
const MOST_NAMED = 3;

function bitCount(bits: number): number {
  let count = 0;
  for (let rest = bits; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** The signs of the residuals, as stretches × assets with a bit for each period. A short sample is repeated. */
function signsOf(residuals: Float64Array, width: number): Uint16Array {
  const length = residuals.length / width;
  const signs = new Uint16Array(STRETCHES * width);
  for (let back = 0; back < STRETCHES * STRETCH_DATES; back++) {
    const [row, stretch] = [(length - 1 - (back % length)) * width, Math.floor(back / STRETCH_DATES) * width];
    for (let i = 0; i < width; i++)
      signs[stretch + i] = (signs[stretch + i] << 1) | Number(residuals[row + i] > 0);
  }
  return signs;
}

/** For each asset, the earlier one whose signs are most like its own, or −1 if none is near. */
function likeliestTwins(signs: Uint16Array, width: number): Int32Array {
  const twins = new Int32Array(width).fill(-1);
  const fewest = new Int32Array(width).fill(MOST_DIFFERING_SIGNS + 1);
  // A hash table of chains: the last asset in each bucket, and the one before each asset.
  const [lasts, earlier] = [new Int32Array(2 * width + 1), new Int32Array(width)];
  for (let stretch = 0; stretch < signs.length; stretch += width) {
    lasts.fill(-1);
    for (let i = 0; i < width; i++) {
      const own = signs[stretch + i];
      // No rise at all is a gap or a halt.
      if (own === 0) continue;
      earlier[i] = lasts[own % lasts.length];
      lasts[own % lasts.length] = i;
      for (
        let other = earlier[i], left = MOST_COMPARISONS;
        other >= 0 && left > 0;
        other = earlier[other], left--
      ) {
        if (signs[stretch + other] !== own) continue;
        let differing = 0;
        for (let at = 0; at < signs.length && differing < fewest[i]; at += width)
          differing += bitCount(signs[at + i] ^ signs[at + other]);
        if (differing >= fewest[i]) continue;
        twins[i] = other;
        fewest[i] = differing;
      }
    }
  }
  return twins;
}

/** The correlation of two assets, over the periods in which both have a residual. */
function correlationOf(
  residuals: Float64Array,
  width: number,
  a: number,
  b: number,
): { correlation: number; dates: number } {
  let [product, first, second, dates] = [0, 0, 0, 0];
  for (let row = 0; row < residuals.length; row += width) {
    const x = residuals[row + a];
    const y = residuals[row + b];
    if (Number.isNaN(x + y)) continue;
    product += x * y;
    first += x * x;
    second += y * y;
    dates++;
  }
  return { correlation: product / Math.sqrt(first) / Math.sqrt(second), dates };
}

/** Warns of near twins. `residuals` is periods × assets, with NaN for a gap. */
export function twinWarnings(residuals: Float64Array, names: readonly string[]): Warning[] {
  const width = names.length;
  const pairs: { text: string; correlation: number }[] = [];
  likeliestTwins(signsOf(residuals, width), width).forEach((twin, i) => {
    if (twin < 0) return;
    const { correlation, dates } = correlationOf(residuals, width, twin, i);
    if (correlation >= (dates < SHORT_SAMPLE.dates ? SHORT_SAMPLE.correlation : TWIN_CORRELATION))
      pairs.push({
        text: `${quote(names[twin])} and ${quote(names[i])} (${fixed(correlation, 5)})`,
        correlation,
      });
  });
  if (pairs.length === 0) return [];
  const list = listOf(
    pairs.sort((a, b) => b.correlation - a.correlation).map(({ text }) => text),
    MOST_NAMED,
  );
  const message = `Near twins, with their correlation: ${list}. A portfolio can bet hugely on the small difference between them. Leave one of each out, or limit the gross exposure.`;
  return [{ code: 'NEAR_TWINS', message }];
}
