// The whole public surface. Every name here has to keep working in every later release.
export { type ErrorCode, TdccError, type Warning } from './errors';
export type { Progress } from './parallel/run-options';

export type { Characteristics } from './series/characteristics';
export type { Mode } from './series/layout';
export type { StyleMode } from './series/style-sort';
export { buildStyles, type Styles, type StylesOptions } from './series/styles';
export { type SeriesOptions, type TensorSeries, tensorSeries } from './series/tensor-series';

export type { Covariance } from './covariance/covariance';

export { createModel, type ModelParameters } from './model/create-model';
export { fit } from './model/fit';
export { type FitOptions, fitSync } from './model/fit-sync';
export type { Forecast } from './model/forecaster';
export { loadModel, type Model } from './model/model';
export { simulate, type SimulateOptions, type Simulation } from './model/simulate';

export { maxSharpe, meanVariance, minVariance, type Portfolio } from './portfolio/portfolio';
export type { PortfolioOptions } from './portfolio/weight-bounds';

export { type Backtest, backtest, type BacktestOptions } from './backtest/backtest';
export type { MethodResult } from './backtest/track';
export { type Study, study, type StudyOptions } from './study/study';

export { readCharacteristics } from './io/read-characteristics';
export type { ReadOptions } from './io/read-options';
export { readReturns } from './io/read-returns';

export { renderReport, type ReportContent } from './report/render-report';
