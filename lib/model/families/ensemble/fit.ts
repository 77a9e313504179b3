import * as v from 'valibot';
import { codeOf, TdccError } from '../../../base/errors';
import { numberWhere, parse } from '../../../base/options';
import { Scratch } from '../../../linalg/workspace';
import { lengthOf } from '../../../series/tensor-series';
import { checkEnoughDates, FEWEST_DATES } from '../../common/sample-checks';
import type { Fitted, Method } from '../family';
import type { SharedFits } from '../shared-fits';
import { checkLength, LARGEST_MIXTURE, runCheck, stateAfter } from './check';
import { type EnsembleEstimates, type EnsembleState, present } from './estimates';
import { fitPool, startPool, stepPool } from './pool';

const givenSchema = v.object({
  ensemble: v.nullish(
    v.object({
      tdccShare: v.optional(numberWhere('a number from 0 to 1', (x) => x >= 0 && x <= 1)),
      optimism: v.optional(numberWhere('a number of at least 1', (x) => x >= 1 && x < Infinity)),
    }),
  ),
  garch: v.optional(v.unknown()),
});

/** Fits TDCC, or returns null where it cannot be fitted. */
function tryTdcc(sample: SharedFits, tdcc: Method | null, given?: object): Fitted<unknown, unknown> | null {
  try {
    return tdcc?.fit(sample, given) ?? null;
  } catch (error) {
    if (codeOf(error) === 'SINGULAR_MATRIX') return null;
    throw error;
  }
}

function checkGivenShare(share: number, hasTdcc: boolean, entries: number): void {
  if (share > 0 && !hasTdcc) {
    throw new TdccError(
      'INVALID_OPTION',
      `ensemble.tdccShare is ${share}, but this series is a vector, or tdcc-s cannot be fitted to it. Give 0, or leave it out.`,
    );
  }
  if (!Number.isInteger(share) && entries > LARGEST_MIXTURE) {
    throw new TdccError(
      'INVALID_OPTION',
      `ensemble.tdccShare is ${share}, but above ${LARGEST_MIXTURE} assets it must be 0 or 1.`,
    );
  }
}

/** Fits the ensemble. `tdcc` is the method tdcc-s, where the shape allows it. */
export function fitEnsemble(
  sample: SharedFits,
  tdcc: Method | null,
  given?: object,
): Fitted<EnsembleEstimates, EnsembleState> {
  const { series, meanSquares } = sample;
  const { ensemble: fixed, garch } = parse(givenSchema, given ?? {}, 'the parameters');
  // An ensemble's own `garch` is empty.
  const givenTdcc = garch === undefined || (Array.isArray(garch) && garch.length === 0) ? undefined : given;
  checkEnoughDates(lengthOf(series), FEWEST_DATES);
  const scratch = new Scratch();
  const pool = fitPool(sample.residuals, series.names, scratch);
  const fit = tryTdcc(sample, fixed?.tdccShare === 0 ? null : tdcc, givenTdcc);
  checkGivenShare(fixed?.tdccShare ?? 0, fit !== null, series.names.length);

  const dynamics =
    fit && present(tdcc).dynamics(fit.parameters, { layout: series, meanSquares, variances: 'entrywise' });
  const { tdccShare, optimism, logLikelihood } = runCheck(sample, dynamics, scratch, fixed?.tdccShare);
  const used = tdccShare > 0 ? fit : null;
  return {
    parameters: {
      tdccShare,
      optimism: fixed?.optimism ?? optimism,
      factors: pool.factorModel.factorMeans.length,
      checkedDates: checkLength(sample.length),
      pool: tdccShare < 1 ? pool : null,
      tdcc: used?.parameters ?? null,
    },
    state: {
      pool:
        tdccShare < 1
          ? stateAfter(sample.residuals, meanSquares.length, startPool(pool), (state, x) =>
              stepPool(pool, state, x),
            )
          : null,
      tdcc: used?.state ?? null,
    },
    diagnostics: {
      logLikelihood,
      likelihood: 'full',
      misfit: null,
      // The check has already weighed TDCC's misfit.
      warnings: used?.diagnostics.warnings.filter(({ code }) => code !== 'MISFIT') ?? [],
    },
  };
}
