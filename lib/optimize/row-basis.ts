// Rows of limits often repeat one another: every sector's sum makes up the total, as does Σ|w| with no short sales.
import { zeros } from '../linalg/allocate';

// A row is dependent if less than this share of it is left. No coefficient is above 1, so an independent row is seldom
// near it.
const DEPENDENT = 1e-9;

interface RowBasis {
  /** The places of the rows that are no combination of earlier ones. */
  readonly independent: number[];
  /** The relation of each dependent row: a coefficient for every row, with which the rows sum to zero. */
  readonly relations: Float64Array[];
}

/**
 * Finds the independent rows by a Cholesky factorisation that passes over the others. `gram` has the `count` rows'
 * products.
 */
export function rowBasis(gram: Float64Array, count: number): RowBasis {
  const independent: number[] = [];
  const relations: Float64Array[] = [];
  const factor = zeros(count * count);
  for (let row = 0; row < count; row++) {
    const rank = independent.length;
    const line = rank * count;
    let rest = gram[row * count + row];
    for (let a = 0; a < rank; a++) {
      let product = gram[row * count + independent[a]];
      for (let b = 0; b < a; b++) product -= factor[a * count + b] * factor[line + b];
      factor[line + a] = product / factor[a * count + a];
      rest -= factor[line + a] ** 2;
    }
    if (rest > DEPENDENT * gram[row * count + row]) {
      factor[line + rank] = Math.sqrt(rest);
      independent.push(row);
      continue;
    }
    const relation = zeros(count);
    relation[row] = 1;
    for (let a = rank - 1; a >= 0; a--) {
      let product = factor[line + a];
      for (let b = a + 1; b < rank; b++) product += factor[b * count + a] * relation[independent[b]];
      relation[independent[a]] = -product / factor[a * count + a];
    }
    relations.push(relation);
  }
  return { independent, relations };
}
