// One replication of the paper's experiment: simulate, fit every method, and compare with the truth.
import { TdccError } from '../base/errors';
import { CovarianceForm } from '../covariance/covariance';
import { identity, trace } from '../linalg/matrices';
import { dot, mean } from '../linalg/vectors';
import type { Settings } from '../model/common/settings';
import { SharedFits } from '../model/families/shared-fits';
import { estimate } from '../model/fitting/estimate';
import { Forecaster } from '../model/forecasting/forecaster';
import { parseMethod } from '../model/methods';
import { simulate } from '../model/simulation/simulate';
import { checkAbort } from '../parallel/job';
import { rowOf, type Shape } from '../series/shape';
import { dateName } from '../series/tensor-series';

export interface ReplicationTask {
  shape: Shape;
  length: number;
  seed: number;
  methods: readonly string[];
  settings: Settings;
  lossEvery: number;
}

/** For each method, its mean loss, or why it has none. */
export type ReplicationOutcome = ({ loss: number } | { failure: string })[];

/** The paper's loss against one true Σ: [tr(Σ̂⁻¹ Σ Σ̂⁻¹) / N] / [tr(Σ̂⁻¹) / N]² − 1 / [tr(Σ⁻¹) / N] */
export function lossAgainst(truth: CovarianceForm): (estimate: CovarianceForm) => number {
  const n = truth.size;
  const unit = identity(n);
  const floor = n / trace(truth.applyInverse(unit));
  return (fitted) => {
    const inverse = fitted.applyInverse(unit);
    return (n * dot(inverse, truth.apply(inverse))) / trace(inverse) ** 2 - floor;
  };
}

export function runReplication({
  shape,
  length,
  seed,
  methods,
  settings,
  lossEvery,
}: ReplicationTask): ReplicationOutcome {
  const { series, truth } = simulate({ shape, length, seed, variances: settings.variances });
  const sample = new SharedFits(series, settings, { refuser: null });
  const runs = methods.map((name) => {
    try {
      const forecaster = new Forecaster(estimate(sample, parseMethod(name, shape)));
      return { forecaster, state: forecaster.start(), losses: [] as number[] };
    } catch (error) {
      if (error instanceof TdccError && error.code !== 'ABORTED') return { failure: error.message };
      throw error;
    }
  });

  let t = 0;
  for (const { covariance } of truth) {
    checkAbort();
    // The loss is taken in the middle of every `lossEvery` periods, so that the start-up from Q_1 = C does not count
    // for too much.
    const due = t % lossEvery === Math.floor(Math.min(lossEvery, length) / 2);
    const loss = due && covariance instanceof CovarianceForm ? lossAgainst(covariance) : undefined;
    for (const run of runs) {
      if (run.failure !== undefined) continue;
      if (loss) run.losses.push(loss(run.forecaster.forecast(run.state).covariance));
      run.state = run.forecaster.step(
        run.state,
        rowOf(series.values, t, series.names.length),
        dateName(series.dates, t),
      );
    }
    t++;
  }
  return runs.map((run) =>
    run.failure === undefined ? { loss: mean(run.losses) } : { failure: run.failure },
  );
}
