// The ensemble: a pool of three simple forecasts, with as much of TDCC as the sample's last periods support.
import { counted } from '../../../base/errors';
import { LIMITS } from '../../../base/limits';
import { fixed, percent, type Table } from '../../../base/table';
import type { Allowance, CovarianceForm } from '../../../covariance/covariance';
import { zeros } from '../../../linalg/allocate';
import { combine, filled, over, sum } from '../../../linalg/vectors';
import { Scratch } from '../../../linalg/workspace';
import type { Shape } from '../../../series/shape';
import { DCC_FAMILY } from '../dcc/family';
import type { Context, Dynamics, Family, Method, NamedMethod } from '../family';
import { mixture } from './check';
import { type EnsembleEstimates, type EnsembleState, present } from './estimates';
import { fitEnsemble } from './fit';
import { cappedReturns, dominanceWarnings } from './guards';
import { type Pool, poolAhead, type PoolState, startPool, stepPool } from './pool';
import { poolCovariance, poolSumTimes, poolVariances } from './pool-covariance';
import { checkSavable, loadEnsemble, saveEnsemble } from './saved';

const TDCC = { name: 'tdcc-s', base: 'tdcc-s' };

/** The method tdcc-s. It is null for a vector, even one padded with modes of size 1, and where a mode is too large. */
function tdccFor(shape: Shape): Method | null {
  const isTensor = shape.filter((size) => size > 1).length > 1;
  return isTensor && Math.max(...shape) <= LIMITS.denseSize ? DCC_FAMILY.method(TDCC, shape) : null;
}

/**
 * `optimism` is the minimum-variance portfolio's bias ratio: its realised over its predicted volatility. An optimiser
 * exploits the errors of a forecast, so the least risky portfolio gets the whole ratio, and one far from it almost
 * none.
 */
function allowanceFor(optimism: number): Allowance | null {
  if (optimism === 1) return null;
  // 1'Σ⁻¹1 takes a solve, and is the same for every portfolio.
  const precisions = new WeakMap<CovarianceForm, number>();
  return (covariance, weights, variance) => {
    const precision = precisions.get(covariance) ?? sum(covariance.applyInverse(filled(covariance.size, 1)));
    precisions.set(covariance, precision);
    const least = sum(weights) ** 2 / precision;
    const square = optimism ** 2;
    // The cube is empirical.
    return Math.max(square * least, variance * (1 + (square - 1) * (least / variance) ** 3));
  };
}

function ensembleDynamics(
  { tdccShare, optimism, pool }: EnsembleEstimates,
  tdcc: Dynamics | null,
  { layout, meanSquares }: Context,
): Dynamics<EnsembleState> {
  const scratch = new Scratch();
  return {
    modes: [],
    start: () => ({ pool: pool && startPool(pool), tdcc: tdcc?.start() ?? null }),
    step: (state, x) => ({
      pool: pool && stepPool(pool, present(state.pool), x),
      tdcc:
        tdcc?.step(
          state.tdcc,
          cappedReturns(x, meanSquares, () => tdcc.risk(state.tdcc, 1).variances()),
        ) ?? null,
    }),
    warnings: (state) =>
      pool ? dominanceWarnings(over(present(state.pool).entries, pool.meanSquares), layout.names) : [],
    multiplySum:
      pool && !tdcc
        ? (state, horizon, vector) => poolSumTimes(pool, present(state.pool), horizon, vector)
        : undefined,
    risk(state, horizon) {
      const ahead = (): [Pool, PoolState] => [
        present(pool),
        poolAhead(present(pool), present(state.pool), horizon - 1),
      ];
      const ofTdcc = (): CovarianceForm => present(tdcc).risk(state.tdcc, horizon).covariance();
      const variances = (): Float64Array =>
        combine(
          1 - tdccShare,
          pool ? poolVariances(...ahead()) : zeros(meanSquares.length),
          tdccShare,
          tdcc ? ofTdcc().diagonal() : zeros(meanSquares.length),
        );
      return {
        covariance: () =>
          mixture(tdccShare, () => poolCovariance(...ahead(), scratch), ofTdcc).withAllowance(
            allowanceFor(optimism),
          ),
        variances,
        correlations: [],
        modeVariances: [],
      };
    },
  };
}

function findings(
  { tdccShare, optimism, factors, checkedDates }: EnsembleEstimates,
  isTensor: boolean,
): Table {
  const pool = `${factors > 0 ? 'a factor model' : 'a variance of its own'} and two moving averages`;
  let choice = 'a mix of the two forecast best';
  if (tdccShare === 1) choice = 'TDCC alone forecast best';
  if (tdccShare === 0) choice = 'TDCC added nothing to the pool';
  const sentences = [
    factors > 0
      ? `The returns have ${counted(factors, 'common factor')}.`
      : 'There are too few assets for a common factor.',
    isTensor
      ? `The ensemble weighs TDCC against a pool of ${pool}. On the last ${checkedDates} periods, ${choice}.`
      : `TDCC needs a tensor, so the forecast pools ${pool}. It was checked on the last ${checkedDates} periods.`,
    optimism > 1
      ? `There the minimum-variance portfolio was ${percent(optimism - 1, 1)} riskier than its raw forecast, and a portfolio's predicted volatility allows for that.`
      : 'There the minimum-variance portfolio was no riskier than its forecast.',
    'The log-likelihood is for those periods alone.',
  ];
  return {
    title: 'What the ensemble found',
    header: [],
    rows: [
      ['factors', String(factors)],
      ["TDCC's share", percent(tdccShare, 1)],
      ['bias ratio', fixed(optimism, 3)],
    ],
    note: sentences.join(' '),
  };
}

function ensembleMethod(name: NamedMethod, tdcc: Method | null): Method<EnsembleEstimates, EnsembleState> {
  return {
    ...name,
    takesNoSuffix: true,
    variances: 'entrywise',
    degreesOfFreedom: 6,

    fit: (sample, given) => sample.once(name.base, () => fitEnsemble(sample, tdcc, given)),
    dynamics: (estimates, context) =>
      ensembleDynamics(
        estimates,
        estimates.tdccShare > 0 ? present(tdcc).dynamics(estimates.tdcc, context) : null,
        context,
      ),
    // Where TDCC may take all the weight, only the fit can tell whether there is a history to save.
    checkSavable: tdcc ? undefined : checkSavable,
    save: (estimates, state) => saveEnsemble(tdcc, estimates, state),
    load: (saved, layout) => loadEnsemble(tdcc, saved, layout),
    describe: ({ tdccShare, optimism, factors }) => ({ ensemble: { tdccShare, optimism, factors } }),
    tables: (estimates) => [findings(estimates, tdcc !== null)],
  };
}

export const ENSEMBLE = 'ensemble';

export const ENSEMBLE_FAMILY: Family = {
  names: () => [ENSEMBLE],
  method: (name, shape) => ensembleMethod(name, tdccFor(shape)),
};
