// Principal components of ⟨u u'⟩, from the smaller of its two Gram matrices.
import { checkLimit, LIMITS } from '../../../base/limits';
import { type Eigensystem, leadingEigen, leadingEigenvector } from '../../../linalg/factors';
import { lowerGram, multiplyTransposed, trace, transpose, transposeMultiply } from '../../../linalg/matrices';
import { squareRoots } from '../../../linalg/vectors';
import type { Workspace } from '../../../linalg/workspace';
import { rowOf } from '../../../series/shape';

export interface Components {
  /** e: the eigenvalues, the largest first. */
  readonly values: Float64Array;
  /** V: the loadings, as assets × components. */
  readonly loadings: Float64Array;
  /** The factors f = V'u, as periods × components. */
  readonly factors: Float64Array;
  /** The trace of ⟨u u'⟩. */
  readonly total: number;
}

// An eigenvalue of this share of the largest is rounding.
const NEGLIGIBLE = 1e-10;

/** The eigensystem with the largest eigenvalue first, and without the eigenvalues that are rounding. */
function strongest({ values, vectors }: Eigensystem): Eigensystem {
  const size = vectors.length / values.length;
  const kept = values.filter((value) => value > NEGLIGIBLE * values[values.length - 1]).reverse();
  const rows = new Float64Array(kept.length * size);
  kept.forEach((_, j) => rows.set(rowOf(vectors, values.length - 1 - j, size), j * size));
  return { values: kept, vectors: rows };
}

function decomposed(matrix: Float64Array, count: number): Eigensystem {
  return strongest(count === 1 ? leadingEigenvector(matrix) : leadingEigen(matrix, count));
}

/**
 * The second moment of a table of assets × periods. Its first `settled` rows never change, and the others may between
 * calls.
 */
export class SecondMoment {
  readonly #dates: number;
  readonly #assets: number;
  readonly #roots: Float64Array;
  /** Room for a Gram matrix, and for a weighted copy of it or of the table. */
  readonly #gram: Float64Array;
  readonly #weighted: Float64Array;
  #ofSettled: Float64Array | undefined;

  constructor(
    private readonly table: Float64Array,
    private readonly settled: number,
    weights: Float64Array,
    private readonly workspace: Workspace,
  ) {
    this.#dates = weights.length;
    this.#assets = table.length / weights.length;
    this.#roots = squareRoots(weights);
    const side = Math.min(this.#assets, this.#dates);
    const remedy = `The factor model decomposes the smaller of the two. Fit the last ${LIMITS.denseSize} periods, since older ones have next to no weight.`;
    checkLimit(side, LIMITS.denseSize, 'assets and as many periods, or more', 'The sample', remedy);
    this.#gram = workspace.table(side * side);
    this.#weighted = workspace.table(side * this.#dates);
  }

  /** The leading components, up to `count` of them. */
  components(count: number): Components {
    const most = Math.min(count, this.#assets, this.#dates);
    return this.#assets <= this.#dates ? this.#overAssets(most) : this.#overDates(most);
  }

  #overAssets(count: number): Components {
    const [{ table }, weighted, roots, assets] = [this, this.#weighted, this.#roots, this.#assets];
    for (let at = 0; at < table.length;)
      for (let t = 0; t < roots.length; t++, at++) weighted[at] = table[at] * roots[t];
    const gram = lowerGram(weighted, 'rows', assets, this.#gram);
    const { values, vectors } = decomposed(gram, count);
    const loadings = transpose(vectors, assets);
    return { values, loadings, factors: transposeMultiply(table, loadings, assets), total: trace(gram) };
  }

  #overDates(count: number): Components {
    const [{ table }, weighted, roots, dates] = [this, this.#weighted, this.#roots, this.#dates];
    const gram = this.#gramOfDates();
    for (let t = 0; t < dates; t++)
      for (let s = 0; s <= t; s++) weighted[t * dates + s] = gram[t * dates + s] * roots[t] * roots[s];
    const { values, vectors } = decomposed(weighted, count);
    // With the eigenvectors q over the dates, V = u P and f = u'u P, where P = √w q / √e.
    values.forEach((value, j) => {
      for (let t = 0, scale = 1 / Math.sqrt(value); t < dates; t++)
        vectors[j * dates + t] *= roots[t] * scale;
    });
    return {
      values,
      loadings: multiplyTransposed(table, vectors, dates),
      factors: multiplyTransposed(gram, vectors, dates),
      total: trace(weighted),
    };
  }

  /** The Gram matrix u'u, in both triangles. The settled rows' part is found once. */
  #gramOfDates(): Float64Array {
    const [{ table, settled }, gram, dates] = [this, this.#gram, this.#dates];
    const ofRows = (rows: Float64Array, out: Float64Array): Float64Array =>
      rows.length > 0 ? lowerGram(rows, 'columns', dates, out) : out.fill(0);
    const ofSettled = (this.#ofSettled ??= ofRows(
      table.subarray(0, settled * dates),
      this.workspace.table(gram.length),
    ));
    ofRows(table.subarray(settled * dates), gram);
    for (let t = 0; t < dates; t++)
      for (let s = 0; s <= t; s++) gram[s * dates + t] = gram[t * dates + s] += ofSettled[t * dates + s];
    return gram;
  }
}
