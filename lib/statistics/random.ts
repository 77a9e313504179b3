// Seeded random numbers.
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { mersenne } from 'pure-rand/generator/mersenne';
import { zeros } from '../linalg/allocate';

/** A source of `count` uncorrelated random numbers, with mean 0 and variance 1. */
export type Noise = (count: number) => Float64Array;

export class RandomSource {
  readonly #generator: ReturnType<typeof mersenne>;

  constructor(seed: number) {
    this.#generator = mersenne(seed);
  }

  /** Draws standard normal numbers, by Box and Muller's method. */
  readonly normals: Noise = (count) => {
    const out = zeros(count);
    for (let i = 0; i < count; i += 2) {
      const radius = Math.sqrt(-2 * Math.log(1 - uniformFloat64(this.#generator)));
      const angle = 2 * Math.PI * uniformFloat64(this.#generator);
      out[i] = radius * Math.cos(angle);
      if (i + 1 < count) out[i + 1] = radius * Math.sin(angle);
    }
    return out;
  };

  /** The factor that makes one period's normal returns a multivariate t with the same covariance. */
  tailFactor(degrees: number | undefined): number {
    return degrees === undefined ? 1 : Math.sqrt((degrees - 2) / (2 * this.#gamma(degrees / 2)));
  }

  /** Draws a gamma variate by Marsaglia and Tsang's method, for a `shape` of at least 1. */
  #gamma(shape: number): number {
    const center = shape - 1 / 3;
    for (;;) {
      const [z] = this.normals(1);
      const cube = (1 + z / Math.sqrt(9 * center)) ** 3;
      const logChance = (z * z) / 2 + center * (1 - cube + Math.log(cube));
      if (cube > 0 && Math.log(uniformFloat64(this.#generator)) < logChance) return center * cube;
    }
  }
}
