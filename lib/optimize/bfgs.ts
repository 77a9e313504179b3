// Corrects an approximate Hessian with what a search's latest steps have shown of the true one.
import { zeros } from '../linalg/allocate';
import { dot } from '../linalg/vectors';

interface SecantPair {
  readonly step: Float64Array;
  /** The change in the gradient over that step. */
  readonly change: Float64Array;
}

const REMEMBERED_STEPS = 10;
// Powell's damping: an update leaves at least this share of the curvature along its step, so that the Hessian
// stays positive definite.
const LEAST_CURVATURE = 0.2;

export class BfgsMemory {
  private readonly pairs: SecantPair[] = [];
  /** H s, for the last step s given to `curvatureAlong`. */
  private readonly product: Float64Array;
  private readonly dampedChange: Float64Array;

  constructor(private readonly size: number) {
    this.product = zeros(size);
    this.dampedChange = zeros(size);
  }

  /** Remembers a step and its change in the gradient, and keeps both arrays. */
  add(step: Float64Array, change: Float64Array): void {
    if (this.pairs.push({ step, change }) > REMEMBERED_STEPS) this.pairs.shift();
  }

  /** Scales the Hessian to the observed curvature, and then updates it by each step, oldest first, all in place. */
  correct(hessian: Float64Array): void {
    let [logRatios, count] = [0, 0];
    for (const { step, change } of this.pairs) {
      const ratio = dot(step, change) / this.curvatureAlong(hessian, step);
      if (!(ratio > 0 && ratio < Infinity)) continue;
      logRatios += Math.log(ratio);
      count++;
    }
    const scale = count > 0 ? Math.exp(logRatios / count) : 1;
    for (let i = 0; i < hessian.length; i++) hessian[i] *= scale;
    for (const pair of this.pairs) this.update(hessian, pair);
  }

  /** The curvature s'Hs along a step s. */
  private curvatureAlong(hessian: Float64Array, step: Float64Array): number {
    const { size, product } = this;
    for (let i = 0, at = 0; i < size; i++) {
      let total = 0;
      for (let j = 0; j < size; j++) total += hessian[at++] * step[j];
      product[i] = total;
    }
    return dot(product, step);
  }

  /** H ← H + y y' / s'y − Hs (Hs)' / s'Hs, where y is the change in the gradient, damped toward Hs. */
  private update(hessian: Float64Array, { step, change }: SecantPair): void {
    const { size, product, dampedChange } = this;
    const observed = dot(step, change);
    const predicted = this.curvatureAlong(hessian, step);
    if (!(predicted > 0)) return;
    const weight =
      observed >= LEAST_CURVATURE * predicted
        ? 1
        : ((1 - LEAST_CURVATURE) * predicted) / (predicted - observed);
    const curvature = weight * observed + (1 - weight) * predicted;
    for (let i = 0; i < size; i++) {
      dampedChange[i] = weight * change[i] + (1 - weight) * product[i];
      const added = dampedChange[i] / curvature;
      const removed = product[i] / predicted;
      for (let j = 0; j <= i; j++)
        hessian[j * size + i] = hessian[i * size + j] += added * dampedChange[j] - removed * product[j];
    }
  }
}
