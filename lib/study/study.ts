import * as v from 'valibot';
import { fingerprint } from '../base/encoding';
import { checkLimit, LIMITS } from '../base/limits';
import {
  fields,
  integer,
  listOfAtLeastOne,
  oneOf,
  parseOptions,
  seedRange,
  text,
  texts,
} from '../base/options';
import { mean, standardDeviation } from '../linalg/vectors';
import { FEWEST_DATES } from '../model/common/sample-checks';
import {
  estimationFields,
  type EstimationOptions,
  type Settings,
  settingsSchema,
  VARIANCES,
} from '../model/common/settings';
import { checkSettings, type MethodName, paperMethods, parseMethodList } from '../model/methods';
import { PAPER_SHAPE } from '../model/simulation/options';
import { batchId, type BatchKind } from '../parallel/batch';
import { batchFields, type BatchOptions, runBatch } from '../parallel/run-batch';
import { checkSize, entryCount, type Shape, shapeOption } from '../series/shape';
import type { ReplicationOutcome, ReplicationTask } from './replication';

/** The options of `study`. Here `variances` is `entrywise` by default, and serves both to simulate and to fit. */
export interface StudyOptions extends EstimationOptions, BatchOptions {
  /** The sizes of the simulated tensor's modes. Default 10×11×4. */
  shape?: readonly number[];
  /** The lengths of the simulated series, in periods. Default 500, 750 and 1000. */
  lengths?: readonly number[];
  /** The methods to compare. By default the paper's, of which there are nine for three modes. */
  methods?: readonly MethodName[];
  /** The number of series to simulate for each length. Default 20. */
  replications?: number;
  /** The seed of the random numbers. Default 1. */
  seed?: number;
  /**
   * The loss needs N × N matrices, so it is averaged over one period in this many. Default 1 up to 100 assets, else
   * 25.
   */
  lossEvery?: number;
}

/** One method's losses on the series of one length. The loss is the paper's, against the true covariance. */
export interface StudyResult {
  /** The method's name. */
  readonly method: string;
  /** The length of the series, in periods. */
  readonly length: number;
  /** The mean of `losses`. Null if no replication could be fitted. */
  readonly meanLoss: number | null;
  /** The standard error of `meanLoss`. Null with fewer than two losses. */
  readonly standardError: number | null;
  /** The loss of each replication that could be fitted, in order. */
  readonly losses: Float64Array;
  /** The replications that could not be fitted, counted from 0, each with its reason. */
  readonly failures: readonly { readonly replication: number; readonly reason: string }[];
}

/** The settings that were in force in a study. */
export interface StudySettings {
  /** The sizes of the simulated tensor's modes. */
  readonly shape: Shape;
  /** The lengths of the simulated series, in periods. */
  readonly lengths: readonly number[];
  /** The names of the methods that were compared. */
  readonly methods: readonly string[];
  /** The number of series that were simulated for each length. */
  readonly replications: number;
  /** The seed of the random numbers. */
  readonly seed: number;
  /** The number of periods from one measurement of the loss to the next. */
  readonly lossEvery: number;
  /** The settings with which every method was fitted. */
  readonly settings: Settings;
}

/** The result of `study`: its settings, and each method's losses. */
export interface Study extends StudySettings {
  /** A result for each length and method, with all the methods of the first length first. */
  readonly results: readonly StudyResult[];
}

const lengthsOption = listOfAtLeastOne(integer(FEWEST_DATES, LIMITS.simulatedDates));
const replicationsOption = integer(1, LIMITS.replications);

const studyOptions = fields({
  shape: v.optional(shapeOption, PAPER_SHAPE),
  lengths: v.optional(lengthsOption, [500, 750, 1000]),
  methods: v.optional(listOfAtLeastOne(text)),
  replications: v.optional(replicationsOption, 20),
  seed: v.optional(seedRange, 1),
  lossEvery: v.optional(integer(1)),
  ...estimationFields,
  variances: v.optional(oneOf(VARIANCES), 'entrywise'),
  ...batchFields,
});

/** @internal */
export const studyReplications: BatchKind<StudySettings> = {
  name: 'study',
  workerFile: () => require.resolve('./replication-worker'),
  schema: fields({
    shape: shapeOption,
    lengths: lengthsOption,
    methods: texts,
    replications: replicationsOption,
    seed: seedRange,
    lossEvery: integer(1),
    settings: settingsSchema,
  }),

  taskCount({ shape, lengths, replications }) {
    checkSize(shape, Math.max(...lengths), 'The study');
    checkLimit(
      entryCount(shape),
      LIMITS.denseSize,
      'assets',
      'The study',
      'Its loss needs N×N matrices: use a smaller shape.',
    );
    return lengths.length * replications;
  },

  taskAt({ lengths, replications: _count, seed, ...rest }, _values, index): ReplicationTask {
    const length = lengths[index % lengths.length];
    // A replication's data depends on nothing else, so a longer study extends a shorter one.
    const hash = fingerprint([seed, length, Math.floor(index / lengths.length)]);
    return { ...rest, length, seed: Number.parseInt(hash.slice(0, 8), 16) };
  },
};

function summarize(method: string, length: number, outcomes: ReplicationOutcome): StudyResult {
  const losses = Float64Array.from(outcomes.flatMap((outcome) => ('loss' in outcome ? [outcome.loss] : [])));
  return {
    method,
    length,
    meanLoss: losses.length > 0 ? mean(losses) : null,
    standardError: losses.length > 1 ? standardDeviation(losses) / Math.sqrt(losses.length) : null,
    losses,
    failures: outcomes.flatMap((outcome, replication) =>
      'failure' in outcome ? [{ replication, reason: outcome.failure }] : [],
    ),
  };
}

/** Runs the paper's simulation experiment: simulates at the defaults of `simulate`, and measures each method's loss. */
export async function study(options?: StudyOptions): Promise<Study> {
  const parsed = parseOptions(studyOptions, options);
  const { shape, replications, seed, variances, likelihood, factors } = parsed;
  const lengths = [...new Set(parsed.lengths)];
  const { names: methods, models } = parseMethodList(
    parsed.methods ?? paperMethods(shape.length),
    shape,
    false,
  );
  const settings = { mean: parsed.mean, variances, likelihood, ...(factors !== undefined && { factors }) };
  checkSettings(settings, models);
  const lossEvery = parsed.lossEvery ?? (entryCount(shape) <= 100 ? 1 : 25);
  const spec = { shape, lengths, methods, replications, seed, lossEvery, settings };

  const outcomes: ReplicationOutcome[] = [];
  const batch = { kind: studyReplications, spec, values: new Float64Array(0) };
  await runBatch(batch, parsed, {
    identity: () => ({
      options: { ...spec, settings: undefined, ...settings },
      recognize: (run) => (run === batchId(batch) ? () => true : null),
    }),
    follow(_, finished) {
      outcomes.push(...(finished as ReplicationOutcome[]));
      return finished;
    },
  });
  const results = lengths.flatMap((length, l) => {
    const own = outcomes.filter((_, index) => index % lengths.length === l);
    return methods.map((method, m) =>
      summarize(
        method,
        length,
        own.map((outcome) => outcome[m]),
      ),
    );
  });
  return { ...spec, results };
}
