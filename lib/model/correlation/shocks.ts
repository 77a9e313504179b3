// Standardised residuals, as the source of each mode's P_kt = mat_k(e_t) mat_k(e_t)' / M_k.
import { addToDiagonal } from '../../linalg/matrices';
import type { TensorSample } from '../../linalg/native';
import { modeCrossProduct, outerProduct } from '../../linalg/tensors';
import { combine, filled, sum } from '../../linalg/vectors';
import { entryCount, type Shape, sumByMode } from '../../series/shape';
import { type Holder, weightedMoment } from '../common/tensor-sample';
import { lackingOnDiagonal } from './gaps';

export class Shocks {
  #sample: TensorSample | undefined;

  /** `values` is periods × assets, and `lacking` the variance that each fill among them lacks. */
  constructor(
    readonly values: Float64Array,
    readonly lacking: Float64Array | undefined,
    private readonly shape: Shape,
    private readonly hold: Holder,
  ) {}

  /** The values in the addon. */
  get sample(): TensorSample {
    return (this.#sample ??= this.hold(this.values));
  }

  /** Shocks with other values of the same shape, which the addon holds for as long as it holds these. */
  like(values: Float64Array, lacking?: Float64Array): Shocks {
    return new Shocks(values, lacking, this.shape, this.hold);
  }

  mean(mode: number): Float64Array {
    return this.#sum(mode, filled(this.#length, 1 / this.#length));
  }

  /** What the shocks add to the Q after the last date: weight · Σ_t β^(T−t) (P_t − center). */
  decayed(mode: number, center: Float64Array, weight: number, beta: number): Float64Array {
    const weights = new Float64Array(this.#length);
    // The loop stops short of subnormal numbers, which are slow and add nothing.
    for (let t = weights.length - 1, own = weight; t >= 0 && own > 1e-100; t--, own *= beta) weights[t] = own;
    return combine(-sum(weights), center, 1, this.#sum(mode, weights));
  }

  get #length(): number {
    return this.values.length / entryCount(this.shape);
  }

  #sum(mode: number, weights: Float64Array): Float64Array {
    const { shape, lacking } = this;
    const moment = weightedMoment(this.sample, shape, mode, weights);
    return lacking ? addToDiagonal(moment, lackingOnDiagonal(lacking, shape, mode, weights)) : moment;
  }
}

/** One date's mat_k mat_k', with what its fills lack, in a new array. It is M_k times P. */
export function productOf(shape: Shape, mode: number, e: Float64Array, lacking?: Float64Array): Float64Array {
  const product = shape.length === 1 ? outerProduct([e, e]) : modeCrossProduct(shape, mode, e, e);
  return lacking ? addToDiagonal(product, sumByMode(lacking, shape)[mode]) : product;
}
