// The covariance of some of the assets.
import { checkLimit, LIMITS } from '../base/limits';
import { owned } from '../linalg/allocate';
import { choleskyInPlace, choleskyLogDet, choleskySolve } from '../linalg/factors';
import { identity } from '../linalg/matrices';
import { combine, indicesWhere } from '../linalg/vectors';
import { pickColumns, spreadColumns } from '../series/shape';
import { CovarianceForm } from './covariance';
import { DenseCovariance } from './dense';
import { FactorCovariance } from './factor';
import { LowRankCovariance } from './low-rank';
import { SumCovariance } from './sum';

// The most values in the unit vectors that are solved for at once.
const MOST_BATCH_VALUES = 2 ** 21;

/** With Λ = Σ⁻¹, kept assets k and dropped ones d, the inverse of Σ_kk is Λ_kk − Λ_kd Λ_dd⁻¹ Λ_dk. */
class SubsetCovariance extends CovarianceForm {
  readonly factored = true;
  readonly #whole: CovarianceForm;
  readonly #kept: Int32Array;
  readonly #dropped: Int32Array;
  #factor: Float64Array | undefined;

  constructor(whole: CovarianceForm, kept: Int32Array) {
    super(kept.length);
    const isKept = new Set(kept);
    this.#whole = whole;
    this.#kept = kept;
    this.#dropped = indicesWhere(whole.size, (entry) => !isKept.has(entry));
  }

  apply(vectors: Float64Array): Float64Array {
    const { size } = this.#whole;
    return pickColumns(this.#whole.apply(spreadColumns(vectors, this.#kept, size)), this.#kept, size);
  }

  applyInverse(vectors: Float64Array): Float64Array {
    const { size } = this.#whole;
    const solved = this.#whole.applyInverse(spreadColumns(vectors, this.#kept, size));
    const multipliers = choleskySolve(this.#droppedFactor(), pickColumns(solved, this.#dropped, size));
    const correction = this.#whole.applyInverse(spreadColumns(multipliers, this.#dropped, size));
    return pickColumns(combine(1, solved, -1, correction), this.#kept, size);
  }

  block(entries: Int32Array): Float64Array {
    return this.#whole.block(entries.map((entry) => this.#kept[entry]));
  }

  diagonal(): Float64Array {
    return owned(pickColumns(this.#whole.diagonal(), this.#kept, this.#whole.size));
  }

  logDet(): number {
    return this.#whole.logDet() + choleskyLogDet(this.#droppedFactor());
  }

  /** The Cholesky factor of Λ_dd. */
  #droppedFactor(): Float64Array {
    if (this.#factor) return this.#factor;
    const [{ size }, dropped] = [this.#whole, this.#dropped];
    checkLimit(
      dropped.length,
      LIMITS.denseSize,
      'assets',
      'The set that cannot be traded',
      'Use the method factor.',
    );
    const block = new Float64Array(dropped.length ** 2);
    for (let first = 0, step = Math.ceil(MOST_BATCH_VALUES / size); first < dropped.length; first += step) {
      const some = dropped.subarray(first, first + step);
      const solved = this.#whole.applyInverse(spreadColumns(identity(some.length), some, size));
      block.set(pickColumns(solved, dropped, size), first * dropped.length);
    }
    return (this.#factor = choleskyInPlace(block));
  }
}

function newSubset(whole: CovarianceForm, entries: Int32Array): CovarianceForm {
  if (whole instanceof SumCovariance) return whole.subset((term) => subsetOf(term, entries));
  const fewKept = 2 * entries.length <= whole.size && entries.length <= LIMITS.denseSize;
  let subset: CovarianceForm;
  if (whole instanceof LowRankCovariance || whole instanceof FactorCovariance) subset = whole.subset(entries);
  else if (whole instanceof DenseCovariance || fewKept) subset = new DenseCovariance(whole.block(entries));
  else subset = new SubsetCovariance(whole, entries);
  return subset.withAllowance(whole.allowance);
}

/** The covariance of the assets `entries`, which rise. It keeps the structure and the allowance of the whole. */
export function subsetOf(whole: CovarianceForm, entries: Int32Array): CovarianceForm {
  return entries.length === whole.size ? whole : whole.keptSubset(entries, () => newSubset(whole, entries));
}
