import * as v from 'valibot';
import type { Backtest } from '../backtest/backtest';
import { TdccError } from '../base/errors';
import { checked, fields, parse, positive, text } from '../base/options';
import { Model } from '../model/model';
import type { PortfolioRisk } from '../risk/portfolio-risk';
import { periodsPerYearOf } from '../series/calendar';
import { TensorSeries } from '../series/tensor-series';
import { backtestSection } from './backtest-section';
import { pageHtml } from './html';
import { modelSection } from './model-section';
import { riskSection } from './risk-section';

/** A model with its series, a backtest, a portfolio's risk, or several of those. */
export interface ReportContent {
  title?: string;
  model?: Model;
  /** The model is run over it, for the figures. */
  series?: TensorSeries;
  backtest?: Backtest;
  risk?: PortfolioRisk;
  /** With `risk`: the money that a weight of 1 stands for. */
  worth?: number | null;
  /** With `risk`: lets the page call its dates days, weeks or months. By default that of `series`. */
  periodsPerYear?: number;
}

const isBacktest = (value: unknown): boolean =>
  ArrayBuffer.isView((value as Partial<Backtest> | null)?.results?.[0]?.weights);

const isRisk = (value: unknown): boolean => {
  const { contributions, byMode } = (value ?? {}) as Partial<PortfolioRisk>;
  return ArrayBuffer.isView(contributions) && Array.isArray(byMode);
};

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
  risk: v.optional(checked<PortfolioRisk>('the result of portfolioRisk', isRisk)),
  worth: v.nullish(positive),
  periodsPerYear: v.optional(positive),
});

/** One HTML page that needs no network. */
export function renderReport(report: ReportContent): string {
  const { title, model, series, backtest, risk, worth, periodsPerYear } = parse(
    content,
    report,
    'the report',
  );
  if (model ? !series : !backtest && !risk)
    throw new TdccError(
      'INVALID_OPTION',
      'A report needs { model, series }, { backtest } or { risk }, or several of those.',
    );
  if (!risk && (worth ?? periodsPerYear) !== undefined)
    throw new TdccError(
      'INVALID_OPTION',
      'worth and periodsPerYear have no effect without risk. Add that, or leave them out.',
    );
  return pageHtml(title ?? (risk ? 'Portfolio risk' : backtest ? 'Portfolio backtest' : 'Covariance model'), [
    ...(risk ? [riskSection(risk, worth ?? null, periodsPerYear ?? periodsPerYearOf(series?.dates))] : []),
    ...(backtest ? [backtestSection(backtest)] : []),
    ...(model && series ? [modelSection(model, series)] : []),
  ]);
}
