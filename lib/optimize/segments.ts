// Segments are the intervals between the corners of variables. Along them every row of a polytope is linear, so a step,
// which has a number for each segment, changes the rows by A · step.
import { copyOf, zeros } from '../linalg/allocate';
import { type Bounds, DISTANCE, NORM, type Polytope, TOTAL } from './polytope';

export class Segments {
  readonly count: number;
  /** The slopes of Σ|w| and of Σ|w − anchor| along each segment. */
  readonly normSigns: Float64Array;
  readonly distanceSigns: Float64Array;

  /** Segment j takes the variable `entries[j]` from `floors[j]` to `ceilings[j]`. */
  private constructor(
    private readonly polytope: Polytope,
    readonly entries: Int32Array,
    readonly floors: Float64Array,
    readonly ceilings: Float64Array,
  ) {
    const { anchor } = polytope;
    this.count = entries.length;
    this.normSigns = zeros(this.count);
    this.distanceSigns = zeros(this.count);
    for (let j = 0; j < this.count; j++) {
      this.normSigns[j] = floors[j] >= 0 ? 1 : -1;
      if (anchor) this.distanceSigns[j] = floors[j] >= anchor[entries[j]] ? 1 : -1;
    }
  }

  /** All the segments of a polytope, or only those that the point `touching` lies in or at the end of. */
  static of(polytope: Polytope, touching?: Float64Array): Segments {
    const { lower, upper } = polytope.bounds;
    const most = (touching ? 2 : 3) * polytope.size;
    const [entries, floors, ceilings] = [new Int32Array(most), zeros(most), zeros(most)];
    let count = 0;
    for (let i = 0; i < polytope.size; i++) {
      const last = touching ? touching[i] : Infinity;
      for (
        let floor = touching ? polytope.below(i, last) : lower[i];
        floor <= last && floor < upper[i];
        count++
      ) {
        entries[count] = i;
        floors[count] = floor;
        floor = ceilings[count] = polytope.above(i, floor);
      }
    }
    return new Segments(
      polytope,
      entries.subarray(0, count),
      floors.subarray(0, count),
      ceilings.subarray(0, count),
    );
  }

  only(kept: Int32Array): Segments {
    const [entries, floors, ceilings] = [new Int32Array(kept.length), zeros(kept.length), zeros(kept.length)];
    for (let j = 0; j < kept.length; j++) {
      entries[j] = this.entries[kept[j]];
      floors[j] = this.floors[kept[j]];
      ceilings[j] = this.ceilings[kept[j]];
    }
    return new Segments(this.polytope, entries, floors, ceilings);
  }

  /** Each segment's slope, for a value with this gradient plus `weight` times the penalties. */
  slopesOf(gradient: Float64Array, weight: number): Float64Array {
    const [slopes, { entries, count }] = [this.gather(gradient), this];
    const { ofDistance, ofNegative } = this.polytope.penalties;
    for (let j = 0; ofDistance && j < count; j++)
      slopes[j] += weight * ofDistance[entries[j]] * this.distanceSigns[j];
    for (let j = 0; ofNegative && j < count; j++)
      if (this.floors[j] < 0) slopes[j] -= weight * ofNegative[entries[j]];
    return slopes;
  }

  /** Turns a value for each variable into a value for each segment. */
  gather(values: Float64Array): Float64Array {
    const gathered = zeros(this.count);
    for (let j = 0; j < this.count; j++) gathered[j] = values[this.entries[j]];
    return gathered;
  }

  /** How far a step may go along each segment, from the segment's nearest value to `point`. */
  roomFrom(point: Float64Array): Bounds {
    const [lower, upper] = [zeros(this.count), zeros(this.count)];
    for (let j = 0; j < this.count; j++) {
      const start = Math.min(this.ceilings[j], Math.max(this.floors[j], point[this.entries[j]]));
      lower[j] = this.floors[j] - start;
      upper[j] = this.ceilings[j] - start;
    }
    return { lower, upper };
  }

  moved(point: Float64Array, step: Float64Array): Float64Array {
    const next = copyOf(point);
    for (let j = 0; j < this.count; j++) next[this.entries[j]] += step[j];
    for (const i of this.entries) next[i] = this.polytope.settle(i, next[i]);
    return next;
  }

  /** The change in each row, A · step. */
  rowChanges(step: Float64Array): Float64Array {
    const { firstSums, sumRows, coefficients, limits } = this.polytope;
    const changes = zeros(limits.lower.length);
    let [total, norm, distance] = [0, 0, 0];
    for (let j = 0; j < this.count; j++) {
      const move = step[j];
      if (move === 0) continue;
      total += move;
      norm += this.normSigns[j] * move;
      distance += this.distanceSigns[j] * move;
      const i = this.entries[j];
      for (let at = firstSums[i]; at < firstSums[i + 1]; at++)
        changes[sumRows[at]] += coefficients[at] * move;
    }
    changes.set([total, norm, distance]);
    return changes;
  }

  /** The slope that the multipliers give each segment, A' · multipliers. */
  slopes(multipliers: Float64Array, out = zeros(this.count)): Float64Array {
    const { firstSums, sumRows, coefficients } = this.polytope;
    const [total, norm, distance] = [multipliers[TOTAL], multipliers[NORM], multipliers[DISTANCE]];
    for (let j = 0; j < this.count; j++) {
      let slope = total + this.normSigns[j] * norm + this.distanceSigns[j] * distance;
      const i = this.entries[j];
      for (let at = firstSums[i]; at < firstSums[i + 1]; at++)
        slope += coefficients[at] * multipliers[sumRows[at]];
      out[j] = slope;
    }
    return out;
  }

  /** The Gram matrix A diag(weights) A', for some `rows` of A. */
  gram(rows: readonly number[], weights: Float64Array): Float64Array {
    const { firstSums, sumRows, coefficients, limits } = this.polytope;
    // Rows that are not asked for go to a spare last place.
    const side = rows.length + 1;
    const places = new Int32Array(limits.lower.length).fill(rows.length);
    rows.forEach((row, place) => (places[row] = place));
    const [total, norm, distance] = [places[TOTAL], places[NORM], places[DISTANCE]];
    // Each product goes in once, on either side of the diagonal.
    const half = zeros(side * side);
    let [plain, byNorm, byDistance, byBoth] = [0, 0, 0, 0];
    for (let j = 0; j < this.count; j++) {
      const weight = weights[j];
      if (weight === 0) continue;
      const ofNorm = weight * this.normSigns[j];
      const ofDistance = weight * this.distanceSigns[j];
      plain += weight;
      byNorm += ofNorm;
      byDistance += ofDistance;
      byBoth += ofNorm * this.distanceSigns[j];
      const i = this.entries[j];
      for (let at = firstSums[i]; at < firstSums[i + 1]; at++) {
        const line = places[sumRows[at]] * side;
        if (line === rows.length * side) continue;
        const own = coefficients[at];
        half[line + total] += own * weight;
        half[line + norm] += own * ofNorm;
        half[line + distance] += own * ofDistance;
        for (let other = firstSums[i]; other <= at; other++)
          half[line + places[sumRows[other]]] += own * weight * coefficients[other];
      }
    }
    for (const place of [total, norm, distance]) half[place * side + place] = plain;
    half[norm * side + total] = byNorm;
    half[distance * side + total] = byDistance;
    half[distance * side + norm] = byBoth;
    const gram = zeros(rows.length ** 2);
    for (let a = 0; a < rows.length; a++)
      for (let b = 0; b < rows.length; b++)
        gram[a * rows.length + b] = half[a * side + b] + (a === b ? 0 : half[b * side + a]);
    return gram;
  }
}
