// The only file that loads the addon. It loads on first use, so that a failure is a TdccError at a call.
import { join } from 'node:path';
import { messageOf, TdccError } from '../base/errors';
import { checkNotBundled } from '../base/package-files';

/** This and `TensorSample` are handles to data that the addon holds. */
export interface GarchSample {
  readonly kind?: 'garch';
}

export interface TensorSample {
  readonly kind?: 'tensor';
}

/** How a pass does its algebra: with one date in each SIMD lane, or by OpenBLAS a date at a time. */
export type Path = 'lanes' | 'openblas';

export interface LikelihoodValue {
  logLikelihood: number;
  /** The sum over dates of x'Σ⁻¹x. */
  quadratic: number;
}

/** How step 2's passes differ from those of the plain model. native/kernels/correlation.h describes each field. */
export interface KernelVariant {
  readonly recursion: 'dcc' | 'adcc' | 'cdcc' | 'deco';
  readonly student?: boolean;
  readonly rough?: boolean;
  readonly movingIntercepts?: boolean;
  readonly negativeMeans?: readonly Float64Array[];
  readonly negatives?: TensorSample;
}

export interface AddonDescription {
  instructionSet: string;
  instructionSets: string[];
  openblasKernel: string;
  openblasThreading: 'pthread' | 'openmp' | 'serial';
  openblas: string;
}

type Numbers = Float64Array;
type Shape = readonly number[];
type DccArguments = [sample: TensorSample, intercepts: readonly Numbers[], dynamics: Numbers];
type OverExposures = (
  table: Numbers,
  factors: number,
  rows: Int32Array,
  input: Numbers,
  out: Numbers,
) => void;

/** The headers in native/kernels describe each function. Outputs go into the caller's arrays. */
export interface Addon {
  describe(): AddonDescription;
  useInstructionSet(name: string): void;
  beginJob(threads: number, cores: number, abortFlag: Int32Array | null): void;
  endJob(): void;
  /** False while another process has the file locked. Closing the descriptor frees the lock. */
  tryLock(descriptor: number): boolean;

  sumColumns(values: Numbers, out: Numbers): void;
  subtractFromRows(values: Numbers, center: Numbers, out: Numbers): void;
  regressRows(
    values: Numbers,
    design: Numbers,
    penalties: Numbers,
    coefficients: Numbers,
    filled: Numbers | null,
    leverages: Numbers | null,
  ): void;
  cholesky(matrix: Numbers): number;
  choleskyInverse(factor: Numbers): void;
  choleskySolve(factor: Numbers, vectors: Numbers): void;
  symmetricEigen(matrix: Numbers, eigenvalues: Numbers): boolean;
  leadingEigen(matrix: Numbers, eigenvalues: Numbers, vectors: Numbers): boolean;
  gram(table: Numbers, ofColumns: boolean, out: Numbers): void;
  multiply(
    a: Numbers,
    aTransposed: boolean,
    b: Numbers,
    bTransposed: boolean,
    depth: number,
    out: Numbers,
  ): void;
  kroneckerMultiply(shape: Shape, factors: readonly (Numbers | null)[], tensors: Numbers, out: Numbers): void;
  modeMultiply(shape: Shape, mode: number, matrix: Numbers, tensors: Numbers, out: Numbers): void;
  modeCrossProduct(shape: Shape, mode: number, left: Numbers, right: Numbers, out: Numbers): void;

  createGarchSample(values: Numbers, meanSquares: Numbers, signed?: boolean): GarchSample;
  releaseGarchSample(sample: GarchSample): void;
  garchLikelihood(sample: GarchSample, entries: Int32Array, parameters: Numbers, out: Numbers): void;
  garchFilter(
    values: Numbers,
    omega: Numbers,
    a: Numbers,
    b: Numbers,
    g: Numbers,
    variances: Numbers,
    standardized: Numbers,
    logLikelihoods: Numbers,
  ): void;

  createTensorSample(values: Numbers, shape: Shape, path: Path): TensorSample;
  releaseTensorSample(sample: TensorSample): void;
  weightedMoment(sample: TensorSample, mode: number, weights: Numbers, out: Numbers): void;
  correlationLikelihood(
    ...args: [...DccArguments, scores: Numbers | null, variant?: KernelVariant]
  ): LikelihoodValue;
  correlationScan(...args: [...DccArguments, points: Numbers, out: Numbers, variant?: KernelVariant]): void;
  compositeLikelihood(...args: [...DccArguments, scores: Numbers | null, variant?: KernelVariant]): number;
  vectorTerms(sample: TensorSample, intercept: Numbers, weights: Numbers, out: Numbers): void;
  matrixGarchLikelihood(sample: TensorSample, parameters: Numbers, gradient: Numbers): LikelihoodValue;

  weighHistory(history: readonly Numbers[], weights: Numbers, scales: Numbers, out: Numbers): void;
  addMovingSums(
    rates: Numbers,
    sums: Numbers,
    entering: Numbers,
    leaving: Numbers,
    scales: Numbers,
    out: readonly Numbers[],
  ): void;
  gaussianTerms(matrices: readonly Numbers[], returns: Numbers, out: Numbers): void;

  measureAssets(returns: Numbers, out: Numbers): void;
  trimmedMeanSquares(returns: Numbers, scales: Numbers, trimOneIn: number, out: Numbers): void;
  standardize(
    returns: Numbers,
    dateScales: Numbers,
    limits: Numbers,
    weights: Numbers,
    a: number,
    b: number,
    power: number,
    grace: number,
    assets: Int32Array,
    standardized: Numbers,
    figures: Numbers,
  ): void;
  powers(values: Numbers, power: number, out: Numbers): void;
  residualSquares(
    standardized: Numbers,
    loadings: Numbers,
    factors: Numbers,
    weights: Numbers,
    out: Numbers,
  ): void;
  sumRows: OverExposures;
  dotRows: OverExposures;
  dotSquares: OverExposures;
  sumOuterProducts: OverExposures;
  quadraticForms: OverExposures;
}

const INSTALL_OPENBLAS =
  process.platform === 'darwin'
    ? 'brew install openblas'
    : 'sudo apt-get install libopenblas-dev (on Fedora: sudo dnf install openblas-devel; on Alpine: apk add openblas-dev)';

function loadFailure(cause: unknown): TdccError {
  const reason = messageOf(cause).trim().split('\n')[0];
  const message = /openblas/i.test(reason)
    ? `tensor-dcc needs OpenBLAS, which was not found (${reason}). Install it with:\n  ${INSTALL_OPENBLAS}`
    : [
        `The native addon of tensor-dcc could not be loaded (${reason}). To build it:`,
        `  1. Install a C++ compiler, and OpenBLAS: ${INSTALL_OPENBLAS}`,
        '  2. Allow its install script, if your package manager skipped it.',
        '  3. Run: npm rebuild tensor-dcc (in a clone: npm run build)',
      ].join('\n');
  return new TdccError('ADDON_UNAVAILABLE', message, { cause });
}

function load(): Addon {
  checkNotBundled();
  // Otherwise OpenBLAS starts a thread a core as it loads, and they spin against ours for a while.
  const before = process.env.OPENBLAS_NUM_THREADS;
  process.env.OPENBLAS_NUM_THREADS = '1';
  try {
    // File tracers know this call only in this form.
    return (require('node-gyp-build') as (root: string) => Addon)(join(__dirname, '..', '..'));
  } catch (cause) {
    throw loadFailure(cause);
  } finally {
    if (before === undefined) delete process.env.OPENBLAS_NUM_THREADS;
    else process.env.OPENBLAS_NUM_THREADS = before;
  }
}

function forceInstructionSet(addon: Addon, name: string): void {
  const supported = addon.describe().instructionSets;
  if (!supported.includes(name)) {
    throw new TdccError(
      'INVALID_OPTION',
      `TDCC_SIMD is "${name}", but this processor supports only ${supported.join(', ')}. Unset it, or use one of those.`,
    );
  }
  addon.useInstructionSet(name);
}

let loaded: Addon | undefined;

export function native(): Addon {
  if (loaded === undefined) {
    const addon = load();
    if (process.env.TDCC_SIMD) forceInstructionSet(addon, process.env.TDCC_SIMD);
    loaded = addon;
  }
  return loaded;
}
