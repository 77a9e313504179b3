// A series of tensors handed to the addon, for as long as one fit needs it.
import { native, type Path, type TensorSample } from '../../linalg/native';
import type { Shape } from '../../series/shape';

// Above these sizes a mode's lanes outgrow the cache. `npm run bench -- kernels` shows the crossover.
const LARGEST_AVX512_MODE = 256;
const LARGEST_OTHER_MODE = 160;

export function pathFor(shape: Shape): Path {
  const largest = native().describe().instructionSet === 'avx512' ? LARGEST_AVX512_MODE : LARGEST_OTHER_MODE;
  return Math.max(...shape) <= largest ? 'lanes' : 'openblas';
}

/** Hands periods × assets to the addon. */
export type Holder = (values: Float64Array) => TensorSample;

/** Every sample that `work` makes is released when it ends. */
export function withTensorSamples<T>(shape: Shape, work: (hold: Holder) => T): T {
  const held: TensorSample[] = [];
  try {
    return work((values) => held[held.push(native().createTensorSample(values, shape, pathFor(shape))) - 1]);
  } finally {
    for (const sample of held) native().releaseTensorSample(sample);
  }
}

export function withTensorSample<T>(
  values: Float64Array,
  shape: Shape,
  work: (sample: TensorSample) => T,
): T {
  return withTensorSamples(shape, (hold) => work(hold(values)));
}

/** The N_k × N_k matrix Σ_t weights[t] · mat_k mat_k' / M_k, given a weight for each period. */
export function weightedMoment(
  sample: TensorSample,
  shape: Shape,
  mode: number,
  weights: Float64Array,
): Float64Array {
  const moment = new Float64Array(shape[mode] ** 2);
  native().weightedMoment(sample, mode, weights, moment);
  return moment;
}
