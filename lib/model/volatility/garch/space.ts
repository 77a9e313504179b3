// The coordinates in which an asset's variance is searched for. The search is on x / s, so ω is in units of s².
import { type BoxNewton, NewtonSettings } from '../../../optimize/box-newton';
import { Persistence } from '../../common/persistence';

const LEAST_OMEGA = 1e-8;
// The search is on log(1 + x / OFFSET), which is nearly linear below this and so can reach a bound at 0.
const OFFSET = 0.01;
const MOST_OMEGA = 100;
const MOST_EVALUATIONS = 150;

/** The weights of the last square and of the last h, and then any further coordinate. */
export type Start = readonly [shock: number, memory: number, ...further: number[]];

export function omegaOnBoundary(omega: number): boolean {
  return omega <= LEAST_OMEGA * (1 + 1e-9);
}

export class GarchSpace {
  /** The number of coordinates, and of the kernel's parameters. */
  readonly size: number;
  readonly settings: NewtonSettings;
  private readonly persistence = new Persistence(OFFSET, OFFSET);
  private readonly gradient: Float64Array;
  private readonly hessian: Float64Array;

  /** A fourth coordinate lies within the `further` bounds, and is passed on as it is. */
  constructor(further?: readonly [lower: number, upper: number]) {
    this.size = further ? 4 : 3;
    this.settings = new NewtonSettings(
      Float64Array.of(0, 0, 0, further?.[0] ?? 0).slice(0, this.size),
      Float64Array.of(Math.log1p(MOST_OMEGA / OFFSET), ...this.persistence.upper, further?.[1] ?? 0).slice(
        0,
        this.size,
      ),
      MOST_EVALUATIONS,
    );
    this.gradient = new Float64Array(this.size);
    this.hessian = new Float64Array(this.size ** 2);
  }

  /** The coordinates of a start, with the ω that makes the long-run variance s². */
  pointOf([shock, memory, ...further]: Start): Float64Array {
    const ofOmega = Math.log1p((1 - shock - memory) / OFFSET);
    return Float64Array.of(ofOmega, ...this.persistence.coordinatesOf(shock, memory), ...further);
  }

  /** Writes the kernel's parameters from `out[at]` on. */
  place(point: readonly number[], out: Float64Array, at: number): void {
    const { shock, memory } = this.persistence.moveTo(point[1], point[2]);
    out[at] = LEAST_OMEGA + OFFSET * (Math.exp(point[0]) - 1);
    out[at + 1] = shock;
    out[at + 2] = memory;
  }

  /** Passes the kernel's outputs, which start at `out[at]`, to the search. `parameters[from]` is its ω. */
  observe(search: BoxNewton, parameters: Float64Array, from: number, out: Float64Array, at: number): void {
    const { size, gradient, hessian } = this;
    const { shockByFirst, memoryByFirst, memoryBySecond, memoryByBoth } = this.persistence.moveTo(
      search.trial[1],
      search.trial[2],
    );
    const omegaSlope = parameters[from] - LEAST_OMEGA + OFFSET;
    const second = at + 1 + size;
    const byB = out[at + 3];
    const byBB = out[second + 5];
    const byBFirst = shockByFirst * out[second + 4] + memoryByFirst * byBB;
    const byAFirst = shockByFirst * out[second + 2] + memoryByFirst * out[second + 4];
    gradient[0] = omegaSlope * out[at + 1];
    gradient[1] = shockByFirst * out[at + 2] + memoryByFirst * byB;
    gradient[2] = memoryBySecond * byB;
    hessian[0] = omegaSlope * omegaSlope * out[second] + gradient[0];
    hessian[size + 1] = shockByFirst * byAFirst + memoryByFirst * byBFirst + gradient[1];
    hessian[2 * size + 2] = memoryBySecond * memoryBySecond * byBB + gradient[2];
    hessian[1] = hessian[size] =
      omegaSlope * (shockByFirst * out[second + 1] + memoryByFirst * out[second + 3]);
    hessian[2] = hessian[2 * size] = omegaSlope * memoryBySecond * out[second + 3];
    hessian[size + 2] = hessian[2 * size + 1] = memoryBySecond * byBFirst + memoryByBoth * byB;
    if (size > 3) {
      gradient[3] = out[at + 4];
      hessian[3] = hessian[12] = omegaSlope * out[second + 6];
      hessian[7] = hessian[13] = shockByFirst * out[second + 7] + memoryByFirst * out[second + 8];
      hessian[11] = hessian[14] = memoryBySecond * out[second + 8];
      hessian[15] = out[second + 9];
    }
    search.observe(out[at], gradient, hessian);
  }
}
