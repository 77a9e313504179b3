import { backtest, denseCovariance, fit, loadModel, minVariance, readReturns } from 'tensor-dcc';
import type {
  FitOptions,
  ModeForecast,
  Model,
  PortfolioInput,
  Rule,
  Status,
  Unit,
  WarningCode,
} from 'tensor-dcc';

const options: FitOptions = { method: 'tdcc-s', mean: 'tar' };
const series = await readReturns('returns.csv', { missing: 'drop-dates' });
const model: Model = loadModel(JSON.stringify(await fit(series, options)));

export const weights: Float64Array = minVariance(model.update([1, 2]).forecast(), { longOnly: true }).weights;
export const risk: number = (await backtest(series, { window: 100 })).results[0].standardDeviation;

const own: PortfolioInput = {
  mean: [0, 0],
  covariance: denseCovariance([
    [1, 0],
    [0, 4],
  ]),
};
export const named: [Rule, Unit, Status, ModeForecast] = [
  'max-sharpe',
  series.unit,
  model.garch[0].status,
  model.forecast().modes[0],
];
export const codes: WarningCode[] = minVariance(own).warnings.map(({ code }) => code);

// @ts-expect-error: warning codes are a union.
codes.push('MISFTI');
// @ts-expect-error: the types know the options.
await fit(series, { metod: 'tdcc-s' });
