import * as v from 'valibot';
import type { Backtest } from '../backtest/backtest';
import { TdccError } from '../base/errors';
import { checked, fields, parse, text } from '../base/options';
import { Model } from '../model/model';
import { TensorSeries } from '../series/tensor-series';
import { backtestSection } from './backtest-section';
import { pageHtml } from './html';
import { modelSection } from './model-section';

/** A model with its series, a backtest, or both. */
export interface ReportContent {
  title?: string;
  model?: Model;
  /** The model is run over it, for the figures. */
  series?: TensorSeries;
  backtest?: Backtest;
}

const isBacktest = (value: unknown): boolean =>
  ArrayBuffer.isView((value as Partial<Backtest> | null)?.results?.[0]?.weights);

const content = fields({
  title: v.optional(text),
  model: v.optional(checked<Model>('a model from fit', (value) => value instanceof Model)),
  series: v.optional(
    checked<TensorSeries>(
      'a series with some dates',
      (value) => value instanceof TensorSeries && value.length > 0,
    ),
  ),
  backtest: v.optional(checked<Backtest>('the result of backtest', isBacktest)),
});

/** One HTML page that needs no network. */
export function renderReport(report: ReportContent): string {
  const { title, model, series, backtest } = parse(content, report, 'the report');
  if (model ? !series : !backtest)
    throw new TdccError('INVALID_OPTION', 'A report needs { model, series }, or { backtest }, or all three.');
  return pageHtml(title ?? (backtest ? 'Portfolio backtest' : 'Covariance model'), [
    ...(backtest ? [backtestSection(backtest)] : []),
    ...(model && series ? [modelSection(model, series)] : []),
  ]);
}
