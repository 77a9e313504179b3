import * as v from 'valibot';
import type { Backtest } from '../backtest/backtest';
import { TdccError } from '../base/errors';
import { checked, fields, parse, positive, text } from '../base/options';
import { Model } from '../model/model';
import type { PortfolioRisk } from '../risk/portfolio-risk';
import type { StressTest } from '../risk/stress-test';
import { periodsPerYearOf } from '../series/calendar';
import { TensorSeries } from '../series/tensor-series';
import { backtestSection } from './backtest/section';
import { modelSection } from './model/section';
import { pageHtml } from './page/html';
import { riskSection } from './risk/section';

/** What a report shows: a model with its series, a backtest, a portfolio's risk, or several of those. */
export interface ReportContent {
  /**
   * The page's title. By default "Portfolio risk", "Portfolio backtest" or "Covariance model", after its first part.
   */
  title?: string;
  /** A model, whose forecasts and parameters the page shows. It needs `series`. */
  model?: Model;
  /** The returns that the model is run over, for the figures. */
  series?: TensorSeries;
  /** The result of `backtest`. */
  backtest?: Backtest;
  /** One portfolio's risk, or a list of its risks over several horizons. The page details the first horizon. */
  risk?: PortfolioRisk | readonly PortfolioRisk[];
  /** With `risk`: the stress tests of the same weights. */
  stress?: StressTest | readonly StressTest[];
  /** With `risk`: the money that a weight of 1 stands for. */
  worth?: number | null;
  /**
   * With `risk`: the number of periods in a year, with which the page gives annual figures and calls the periods
   * days, weeks or months. By default it is found from the dates of `series`.
   */
  periodsPerYear?: number;
}

const isBacktest = (value: unknown): boolean =>
  ArrayBuffer.isView((value as Partial<Backtest> | null)?.results?.[0]?.weights);

const isRisk = (value: unknown): boolean => {
  const { contributions, byMode } = (value ?? {}) as Partial<PortfolioRisk>;
  return ArrayBuffer.isView(contributions) && Array.isArray(byMode);
};

const isStressTest = (value: unknown): boolean => {
  const { contributions, name, return: total } = (value ?? {}) as Partial<StressTest>;
  return ArrayBuffer.isView(contributions) && typeof name === 'string' && typeof total === 'number';
};

function oneOrList<T>(
  what: string,
  test: (value: unknown) => boolean,
): v.GenericSchema<T | readonly T[], T[]> {
  return v.pipe(
    checked<T | readonly T[]>(`${what}, or a list of them,`, (value) => [value].flat().every(test)),
    v.transform((value) => [value].flat() as T[]),
  );
}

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
  risk: v.optional(oneOrList<PortfolioRisk>('the result of portfolioRisk', isRisk), []),
  stress: v.optional(oneOrList<StressTest>('the result of stressTest', isStressTest), []),
  worth: v.nullish(positive),
  periodsPerYear: v.optional(positive),
});

/** Gives a report as the text of one HTML page, which needs no network. */
export function renderReport(report: ReportContent): string {
  const {
    title,
    model,
    series,
    backtest,
    risk: risks,
    stress,
    worth,
    periodsPerYear,
  } = parse(content, report, 'the report');
  const risk = risks.at(0);
  if (model ? !series : !backtest && !risk)
    throw new TdccError(
      'INVALID_OPTION',
      'A report needs { model, series }, { backtest } or { risk }, or several of those.',
    );
  if (!risk && (worth ?? periodsPerYear ?? stress.at(0)) !== undefined)
    throw new TdccError(
      'INVALID_OPTION',
      'stress, worth and periodsPerYear have no effect without risk. Add that, or leave them out.',
    );
  const isOfAnother = ({ weights }: PortfolioRisk): boolean =>
    weights.length !== risk?.weights.length || weights.some((weight, i) => weight !== risk.weights[i]);
  if (risks.some(isOfAnother))
    throw new TdccError(
      'INVALID_OPTION',
      'A page is about one portfolio, but risk has results for different weights. Make a page for each.',
    );
  return pageHtml(title ?? (risk ? 'Portfolio risk' : backtest ? 'Portfolio backtest' : 'Covariance model'), [
    ...(risk
      ? [
          riskSection(
            { name: '', risks, stress, worth: worth ?? null },
            periodsPerYear ?? periodsPerYearOf(series?.dates),
          ),
        ]
      : []),
    ...(backtest ? [backtestSection(backtest)] : []),
    ...(model && series ? [modelSection(model, series)] : []),
  ]);
}
