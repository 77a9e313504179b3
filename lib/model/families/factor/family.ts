// A statistical factor model. Whatever is odd about one asset goes to its own variance, and moves no other's risk.
import { counted } from '../../../base/errors';
import { percent, type Table } from '../../../base/table';
import { Exposures } from '../../../linalg/exposures';
import { diagonalOf } from '../../../linalg/matrices';
import { indicesWhere, sum, times } from '../../../linalg/vectors';
import type { Context, Dynamics, Family, Method } from '../family';
import { type FactorEstimates, type FactorState, FEWEST_RETURNS, mixed } from './estimates';
import { fitFactor } from './fit';
import { factorForecast, pathNoise } from './forecast';
import { inverseSizes } from './level';
import { loadFactor, saveFactor } from './saved';
import { startState, stepState } from './update';

export const FACTOR = 'factor';

function factorDynamics(estimates: FactorEstimates, { meanSquares }: Context): Dynamics<FactorState> {
  const { loadings, factors, sizes } = estimates;
  const model = {
    ...estimates,
    exposures: new Exposures(loadings, factors),
    inverseSizes: inverseSizes(sizes),
    marketLoadings: sizes.map((size, i) => (size > 0 ? loadings[i * factors] : 0)),
    young: indicesWhere(sizes.length, (i) => sizes[i] === 0 && loadings[i * factors] !== 0),
  };
  return {
    modes: [],
    sharesTailScale: true,
    start: () => startState(model),
    step: (state, x) => stepState(model, state, x),
    risk: (state, horizon) => ({
      covariance: () => factorForecast(model, state, meanSquares, horizon, 1),
      variances: () => factorForecast(model, state, meanSquares, horizon, 1).diagonal(),
      correlations: [],
      modeVariances: [],
    }),
    pathNoise: (horizon) => pathNoise(model, horizon),
    covarianceOfSum: (state, horizon) => factorForecast(model, state, meanSquares, 1, horizon),
  };
}

function findings({ factors, assets, sizes, trust, averages }: FactorEstimates): Table {
  const variances = diagonalOf(mixed(averages.moments));
  const common = times(variances, trust);
  const total = sum(variances) + sum(mixed(averages.residuals));
  const leftOut = sizes.length - assets;
  return {
    title: 'What the factor model found',
    header: [],
    rows: [
      ['assets modelled', String(assets)],
      ['factors', String(factors)],
      ['share of the strongest factor', percent(common[0] / total, 1)],
      ['share of all factors', percent(sum(common) / total, 1)],
    ],
    note:
      "The shares are of the variance of the standardised returns, and the rest is each asset's own." +
      (leftOut > 0
        ? ` It left out ${counted(leftOut, 'asset')} with too few returns, or constant ones.`
        : ''),
  };
}

export const FACTOR_FAMILY: Family = {
  names: () => [FACTOR],
  method: (name): Method<FactorEstimates, FactorState> => ({
    ...name,
    spansGaps: true,
    takesNoSuffix: true,
    takesFactors: true,
    fewestReturns: FEWEST_RETURNS,
    hidesLikelihood: true,
    variances: 'entrywise',
    degreesOfFreedom: 6,

    constrainsVariances: () => 'Check its returns, and do not rely on its risk.',
    largestDistortion: 10,
    fit: fitFactor,
    dynamics: factorDynamics,
    save: saveFactor,
    load: loadFactor,
    describe: ({ factors, assets }) => ({ factor: { factors, assets } }),
    tables: (estimates) => [findings(estimates)],
  }),
};
