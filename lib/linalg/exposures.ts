// Products with some rows of a table of assets × factors. Below, x_i is the i-th of those rows.
import { zeros } from './allocate';
import { native } from './native';

export class Exposures {
  constructor(
    private readonly table: Float64Array,
    readonly factors: number,
    private readonly rows: Int32Array = Int32Array.from({ length: table.length / factors }, (_, i) => i),
  ) {}

  /** The rows of some assets, as a view that shares the table. */
  subset(assets: Int32Array): Exposures {
    const rows = new Int32Array(assets.length);
    for (let i = 0; i < rows.length; i++) rows[i] = this.rows[assets[i]];
    return new Exposures(this.table, this.factors, rows);
  }

  /** A new table, with the rows scale_i · x_i. */
  scaledRows(scales: Float64Array): Float64Array {
    const { table, factors, rows } = this;
    const out = new Float64Array(rows.length * factors);
    for (let i = 0, at = 0; i < rows.length; i++)
      for (let j = 0; j < factors; j++) out[at++] = scales[i] * table[rows[i] * factors + j];
    return out;
  }

  /** The weighted sum of the rows, Σ w_i x_i. */
  sumRows(weights: Float64Array): Float64Array {
    return this.#run('sumRows', weights, this.factors);
  }

  /** The weighted sum of the rows' outer products, Σ w_i x_i x_i'. */
  sumOuterProducts(weights: Float64Array): Float64Array {
    return this.#run('sumOuterProducts', weights, this.factors ** 2);
  }

  /** Each row's dot product with the vector. */
  dotRows(vector: Float64Array): Float64Array {
    return this.#run('dotRows', vector, this.rows.length);
  }

  /** Each row's Σ_j x_ij² vector_j. */
  dotSquares(vector: Float64Array): Float64Array {
    return this.#run('dotSquares', vector, this.rows.length);
  }

  /** Each row's x_i' M x_i, for a symmetric matrix M. */
  quadraticForms(matrix: Float64Array): Float64Array {
    return this.#run('quadraticForms', matrix, this.rows.length);
  }

  #run(
    kernel: 'sumRows' | 'sumOuterProducts' | 'dotRows' | 'dotSquares' | 'quadraticForms',
    input: Float64Array,
    count: number,
  ): Float64Array {
    const out = zeros(count);
    native()[kernel](this.table, this.factors, this.rows, input, out);
    return out;
  }
}
