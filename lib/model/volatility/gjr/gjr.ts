// Glosten, Jagannathan and Runkle's model: h_t = ω + (a + g [x_{t−1} < 0]) x²_{t−1} + b h_{t−1}.
import { finite } from '../../../base/options';
import { combine } from '../../../linalg/vectors';
import type { BoxNewton } from '../../../optimize/box-newton';
import { GARCH, garchEstimate, plainSearches } from '../garch/garch';
import { withGarchSample } from '../garch/sample';
import { type GarchPlan, searchGarch } from '../garch/search';
import { GarchSpace, type Start } from '../garch/space';
import { type GarchName, type GarchValues } from '../garch/values';
import type { Volatility } from '../volatility';

/**
 * The search is on the mean weight s = a + g / 2, and on a tilt λ from −1 to 1, with g = 2 s λ. Then a ≥ 0 and
 * a + g ≥ 0 are the tilt's bounds, and the rest is as for GARCH. The kernel's d is s λ.
 */
class TiltedSpace extends GarchSpace {
  constructor() {
    super([-1, 1]);
  }

  override place(point: readonly number[], out: Float64Array, at: number): void {
    super.place(point, out, at);
    out[at + 3] = out[at + 1] * point[3];
  }

  /** Turns the derivatives in (s, d) into those in (s, λ), in place, before the search sees them. */
  override observe(
    search: BoxNewton,
    parameters: Float64Array,
    from: number,
    out: Float64Array,
    at: number,
  ): void {
    const shock = parameters[from + 1];
    const tilt = search.trial[3];
    const byD = out[at + 4];
    const row = at + 11;
    const alongTilt = out[row + 1] + tilt * out[row + 3];
    out[at + 2] += tilt * byD;
    out[at + 4] *= shock;
    out[at + 6] += tilt * out[row];
    out[at + 7] += tilt * (out[row + 1] + alongTilt);
    out[at + 9] += tilt * out[row + 2];
    out[row] *= shock;
    out[row + 1] = shock * alongTilt + byD;
    out[row + 2] *= shock;
    out[row + 3] *= shock * shock;
    super.observe(search, parameters, from, out, at);
  }
}

// These starts are tried besides each asset's GARCH maximum.
const PLAN: GarchPlan = {
  space: new TiltedSpace(),
  starts: [
    [0.03, 0.96, 1],
    [0.1, 0.6, 1],
  ],
  furtherStarts: [-1, 1].flatMap((tilt): Start[] => [
    [0.003, 0.995, tilt],
    [0.05, 0.88, tilt],
    [0.2, 0, tilt],
    [0.5, 0.45, tilt],
  ]),
};

/** Whether the asset has both falls and rises. Otherwise the data cannot tell a from g. */
function hasBothSigns(residuals: Float64Array, entry: number, width: number): boolean {
  let [fell, rose] = [false, false];
  for (let at = entry; at < residuals.length && !(fell && rose); at += width) {
    fell ||= residuals[at] < 0;
    rose ||= residuals[at] > 0;
  }
  return fell && rose;
}

export const GJR: Volatility<GarchName | 'g'> = {
  ...GARCH,
  title: 'GJR-GARCH(1,1)',
  parameters: [...GARCH.parameters, { name: 'g', symbol: 'g', range: finite, typical: 0.06 }],
  persistenceFormula: 'a + g / 2 + b',
  floor: { formula: 'a + g', of: ({ a, g }) => combine(1, a, 1, g) },

  search(residuals, meanSquares) {
    const width = meanSquares.length;
    const plain = plainSearches(residuals, meanSquares);
    // At s = 0 every tilt is the same model, and falls are the likelier to matter.
    const fromPlain = (entry: number): Float64Array =>
      Float64Array.of(...plain[entry].point, Number(plain[entry].point[1] === 0));
    const tilted = withGarchSample(residuals, meanSquares, true, (sample) =>
      searchGarch(sample, width, PLAN, fromPlain),
    );
    const best = tilted.map((search, entry) =>
      hasBothSigns(residuals, entry, width)
        ? search
        : { state: plain[entry].state, point: [...plain[entry].point, 0] },
    );
    const { values, statuses } = garchEstimate(PLAN.space, best, meanSquares);
    return { values: values as Required<GarchValues>, statuses };
  },
};
