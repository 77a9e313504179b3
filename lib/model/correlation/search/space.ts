// Step 2's parameters in the form that is searched. These `dynamics` are (α_1, β_1, …, α_K, β_K), then each mode's
// share if there is a γ, and then a t's coordinate. With a γ, α here stands for α + δ γ, and the share is the part of
// that which is δ γ. The bounds on α and β are then those of plain DCC.
import { zeros } from '../../../linalg/allocate';
import { multiply, transposeMultiply } from '../../../linalg/matrices';
import type { Shape } from '../../../series/shape';
import { sumScores } from '../../common/sandwich';
import { NU, TAIL_COORDINATE } from '../student/student';
import type { CorrelationLikelihood, CorrelationValue } from './likelihood';

export interface ScanPoint {
  mode: number;
  alpha: number;
  beta: number;
  /** The mode's share δ γ / (α + δ γ), where there is a γ. */
  share?: number;
}

export class SearchSpace {
  readonly shape: Shape;
  /** The bounds of what follows the last β. */
  readonly lower: number[];
  readonly upper: number[];
  private readonly scores: Float64Array;

  constructor(
    readonly likelihood: CorrelationLikelihood,
    readonly spreads?: Float64Array,
  ) {
    const { shape, variant, size, length } = likelihood;
    // Where no return ever falls, γ has no effect.
    const shares = Array.from(spreads ?? [], (spread, k) => Number(shape[k] > 1 && spread > 0));
    this.shape = shape;
    this.lower = [...shares.map(() => 0), ...(variant.student ? [TAIL_COORDINATE.lower] : [])];
    this.upper = [...shares, ...(variant.student ? [TAIL_COORDINATE.upper] : [])];
    this.scores = new Float64Array(size * length);
  }

  /** The dynamics of constant correlations. */
  origin(): Float64Array {
    const dynamics = new Float64Array(this.likelihood.size);
    if (this.likelihood.variant.student) dynamics[dynamics.length - 1] = TAIL_COORDINATE.of(NU.typical);
    return dynamics;
  }

  /** The same model, from the dynamics of a space with no γ. */
  widened(dynamics: Float64Array): Float64Array {
    const at = 2 * this.shape.length;
    return Float64Array.of(...dynamics.subarray(0, at), ...this.shape.map(() => 0), ...dynamics.subarray(at));
  }

  /** A copy with one mode moved to the point. */
  readonly moved = (dynamics: Float64Array, { mode, alpha, beta, share }: ScanPoint): Float64Array => {
    const copy = dynamics.slice();
    copy.set([alpha, beta], 2 * mode);
    if (share !== undefined) copy[2 * this.shape.length + mode] = share;
    return copy;
  };

  /** The likelihood's parameters at these dynamics. */
  parametersOf(dynamics: Float64Array): Float64Array {
    const weights = this.shape.flatMap((_, k) => this.weightsAt(this.pointOf(dynamics, k)));
    const nu = this.likelihood.variant.student ? [TAIL_COORDINATE.nuAt(dynamics[dynamics.length - 1])] : [];
    return Float64Array.of(...weights, ...nu);
  }

  /** The log-likelihood alone. */
  valueAt(dynamics: Float64Array, rough = false): number {
    return this.likelihood.evaluate(this.parametersOf(dynamics), null, rough).logLikelihood;
  }

  /** The log-likelihood, with the sum of the periods' scores in the dynamics, and the sum of their outer products. */
  evaluate(
    dynamics: Float64Array,
    rough: boolean,
  ): CorrelationValue & { total: Float64Array; outer: Float64Array } {
    const n = dynamics.length;
    const value = this.likelihood.evaluate(this.parametersOf(dynamics), this.scores, rough);
    const { total, outer } = sumScores(this.scores, n);
    if (this.lower.length === 0) return { ...value, total, outer };
    const slopes = this.slopesAt(dynamics);
    return {
      ...value,
      total: transposeMultiply(slopes, total, n),
      outer: transposeMultiply(slopes, multiply(outer, slopes), n),
    };
  }

  /** The log-likelihood with one mode moved to each point, and the others held. */
  scan(dynamics: Float64Array, points: readonly ScanPoint[]): Float64Array {
    const moves = points.map((point) => ({ mode: point.mode, weights: this.weightsAt(point) }));
    return this.likelihood.scan(this.parametersOf(dynamics), moves);
  }

  private pointOf(dynamics: Float64Array, mode: number): Required<ScanPoint> {
    const share = this.spreads ? dynamics[2 * this.shape.length + mode] : 0;
    return { mode, alpha: dynamics[2 * mode], beta: dynamics[2 * mode + 1], share };
  }

  private weightsAt({ mode, alpha, beta, share = 0 }: ScanPoint): number[] {
    return this.spreads ? [alpha * (1 - share), beta, alpha * share * this.perSpread(mode)] : [alpha, beta];
  }

  private perSpread(mode: number): number {
    return this.spreads && this.spreads[mode] > 0 ? 1 / this.spreads[mode] : 0;
  }

  /** A row for each parameter, with its derivatives in the dynamics. */
  private slopesAt(dynamics: Float64Array): Float64Array {
    const [n, order, { weightCount, variant }] = [dynamics.length, this.shape.length, this.likelihood];
    const slopes = zeros(n * n);
    for (let k = 0; k < order; k++) {
      const [row, { alpha, share }] = [weightCount * k * n, this.pointOf(dynamics, k)];
      slopes[row + 2 * k] = 1 - share;
      slopes[row + n + 2 * k + 1] = 1;
      if (!this.spreads) continue;
      slopes[row + 2 * order + k] = -alpha;
      slopes[row + 2 * n + 2 * k] = share * this.perSpread(k);
      slopes[row + 2 * n + 2 * order + k] = alpha * this.perSpread(k);
    }
    if (variant.student) slopes[n * n - 1] = Math.exp(dynamics[n - 1]);
    return slopes;
  }
}
