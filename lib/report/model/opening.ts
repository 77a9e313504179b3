// What a model says of the next period, in a few sentences.
import { counted } from '../../base/errors';
import { fixed } from '../../base/table';
import { dot, indicesWhere, mean, median, standardDeviation } from '../../linalg/vectors';
import { columnsIn } from '../../model/forecasting/match-series';
import { dataOf, type Model } from '../../model/model';
import { portfolioRisk } from '../../risk/portfolio-risk';
import { periodsPerYearOf } from '../../series/calendar';
import { pickColumns, rowOf } from '../../series/shape';
import type { TensorSeries } from '../../series/tensor-series';
import { wholeIn } from '../../series/unit';
import type { KeyFigure, Opening } from '../page/section';
import { MISFIT_SENTENCE, periodName, roughPercent } from '../wording';

/** Each period's mean return, over those of the `assets` that have one. */
function equalWeightReturns(model: Model, series: TensorSeries, assets: Int32Array): Float64Array {
  const order = columnsIn(series, dataOf(model));
  const columns = assets.map((i) => order?.[i] ?? i);
  return Float64Array.from({ length: series.length }, (_, t) => {
    const row = rowOf(series.values, t, model.names.length);
    return mean(pickColumns(row, columns, row.length).filter((value) => !Number.isNaN(value)));
  }).filter((value) => !Number.isNaN(value));
}

export function modelOpening(model: Model, series: TensorSeries): Opening {
  const { names, lastDate, length, method, warnings } = model;
  const { covariance, tradable } = model.forecast();
  const assets = indicesWhere(names.length, (i) => tradable[i]);
  const count = assets.length;
  const periods = periodsPerYearOf(series.dates);
  const period = periodName(periods);
  const subject = `This model forecasts the risk of ${counted(names.length, 'asset')} by the method ${method}, from ${counted(length, period)} of returns${lastDate === null ? '' : ` up to ${lastDate}`}.`;
  if (count === 0) return { sentences: [subject, 'None of them can be traded now.'], figures: [] };

  const per = periods === null ? 'a period' : 'a year';
  const stated = (volatility: number): string =>
    roughPercent((volatility * Math.sqrt(periods ?? 1)) / wholeIn(model.unit));
  const all = covariance.diagonal().map(Math.sqrt);
  const volatilities = Float64Array.from(assets, (i) => all[i]).sort();
  const typical = stated(median(volatilities));
  const past = equalWeightReturns(model, series, assets);
  const before = past.length > 1 ? stated(standardDeviation(past)) : null;
  const againstPast =
    before === null ? '' : `, against ${before} over the ${counted(past.length, period)} shown`;

  const sentences: string[] = [];
  const figures: KeyFigure[] = [];
  if (count < names.length) sentences.push(`Its figures are for the ${count} that can be traded now.`);
  if (count === 1) {
    sentences.push(`For the next ${period} it forecasts a volatility of ${typical} ${per}${againstPast}.`);
    figures.push({ label: 'Volatility', value: typical, detail: `${per}, forecast` });
  } else {
    // Over their volatilities, the assets' covariances are their correlations.
    const inverses = all.map((volatility, i) => (tradable[i] ? 1 / volatility : 0));
    const correlation = fixed(
      (dot(inverses, covariance.multiply(inverses)) - count) / (count * (count - 1)),
      2,
    );
    const together = stated(
      portfolioRisk(
        model,
        tradable.map((open) => Number(open) / count),
      ).volatility,
    );
    sentences.push(
      `For the next ${period} it puts the median asset's volatility at ${typical} ${per}, and the mean correlation between two assets at ${correlation}.`,
      `Held in equal weights, they would have a volatility of ${together} ${per}${againstPast}.`,
    );
    figures.push(
      {
        label: "Median asset's volatility",
        value: typical,
        detail: `${per}\nfrom ${stated(volatilities[0])} to ${stated(volatilities[count - 1])}`,
      },
      {
        label: 'Mean correlation',
        value: correlation,
        detail: `of ${counted((count * (count - 1)) / 2, 'pair')}`,
      },
      {
        label: 'Volatility in equal weights',
        value: together,
        detail: before === null ? per : `${per}\n${before} in the past`,
      },
    );
  }
  if (series.source?.logReturns) sentences.push('These are figures of log returns.');
  if (model.plainMethod === null && warnings.some(({ code }) => code === 'MISFIT'))
    sentences.push(MISFIT_SENTENCE);
  return { sentences: [subject, sentences.join(' ')], figures };
}
