import { backtest, fit, type FitOptions, loadModel, minVariance, type Model, readReturns } from 'tensor-dcc';

const options: FitOptions = { method: 'tdcc-s', mean: 'tar' };
const series = await readReturns('returns.csv', { missing: 'drop-dates' });
const model: Model = loadModel(JSON.stringify(await fit(series, options)));

export const weights: Float64Array = minVariance(model.update([1, 2]).forecast(), { longOnly: true }).weights;
export const risk: number = (await backtest(series, { window: 100 })).results[0].standardDeviation;

// @ts-expect-error: the types know the options.
await fit(series, { metod: 'tdcc-s' });
