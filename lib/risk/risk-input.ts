// What risk is measured by: a model, one of its forecasts, or a user's own mean and covariance.
import { expected, listOf, quote, TdccError, type Warning, type WarningCode } from '../base/errors';
import type { CovarianceForm, Provenance } from '../covariance/covariance';
import { Model } from '../model/model';
import { outlookOf, type PortfolioInput } from '../portfolio/portfolio';
import { AssetReader } from '../series/by-asset';
import { type Layout, makeLayout } from '../series/layout';

/** @internal */
export interface RiskBasis {
  readonly mean: Float64Array;
  readonly covariance: CovarianceForm;
  readonly tradable: readonly boolean[];
  readonly layout: Layout;
  readonly provenance: Provenance;
  readonly reader: AssetReader;
}

function ofModel(model: Model, horizon: number): RiskBasis {
  const { mean, covariance, tradable, layout } = model.forecastOf(horizon, horizon > 1);
  const reader = new AssetReader({ size: mean.length, names: layout.names });
  return { mean, covariance, tradable, layout, provenance: covariance.provenance, reader };
}

/** @internal */
export function riskBasis(input: Model | PortfolioInput, horizon?: number): RiskBasis {
  if (input instanceof Model) return ofModel(input, horizon ?? 1);
  if ((input as Partial<PortfolioInput> | null | undefined)?.covariance === undefined)
    throw expected(
      'a model from an awaited fit() or loadModel(), its forecast, or { mean, covariance },',
      'the model',
      input,
      'INVALID_INPUT',
    );
  const { outlook, reader, unit } = outlookOf(input, true);
  const { mean, covariance, tradable = Array.from(mean, () => true) } = outlook;
  const { provenance } = covariance;
  if (horizon !== undefined && horizon !== provenance.horizon)
    throw new TdccError(
      'INVALID_OPTION',
      `horizon is ${horizon}, but a forecast is for its own, which is ${provenance.horizon} here. Give the model, or model.forecast({ horizon: ${horizon}, cumulative: true }).`,
    );
  const { shape, modes, names } = reader.assets;
  const layout =
    shape && modes && names ? { shape, modes, names } : makeLayout([mean.length], undefined, names);
  return { mean, covariance, tradable, layout, provenance: { ...provenance, unit }, reader };
}

/**
 * An asset's forecast is stale while it is closed, and only a placeholder if it had too few returns.
 * @internal
 */
export function holdingWarnings(
  { layout, tradable, provenance }: RiskBasis,
  weights: Float64Array,
): Warning[] {
  const untradable: number[] = [];
  for (let i = 0; i < weights.length; i++) if (weights[i] !== 0 && !tradable[i]) untradable.push(i);
  const warning = (code: WarningCode, isModelled: number, problem: string): Warning[] => {
    const held = untradable.filter((i) => (provenance.modelled?.[i] ?? 1) === isModelled);
    if (held.length === 0) return [];
    return [{ code, message: `${problem}: ${listOf(held.map((i) => quote(layout.names[i])))}.` }];
  };
  return [
    ...warning(
      'SHORT_HISTORY',
      0,
      'The risk of these holdings is only a placeholder, since they had too few returns. Fit again when they have more',
    ),
    ...warning(
      'NOT_TRADABLE',
      1,
      'These holdings cannot be traded. Their risk is that of a usual period, and leaves out the jump when they reopen',
    ),
  ];
}
