// The whole public surface. Every name here has to keep working in every later release.
export { type ErrorCode, TdccError, type Warning, type WarningCode } from './base/errors';
export type { BatchOptions } from './parallel/run-batch';
export type { Progress, RunOptions } from './parallel/run-options';

export type { ByAsset, Dated } from './series/by-asset';
export type { Characteristics } from './series/characteristics';
export type { Nested } from './series/flatten';
export type { Layout, Mode } from './series/layout';
export type { Shape } from './series/shape';
export type { MissingPolicy, Source } from './series/source';
export type { StyleMode } from './series/style-sort';
export { buildStyles, type Styles, type StylesOptions } from './series/styles';
export {
  type MorePricesOptions,
  type SeriesData,
  type SeriesOptions,
  type TensorSeries,
  tensorSeries,
} from './series/tensor-series';
export type { Unit } from './series/unit';

export type { TestResult } from './statistics/distributions';
export type { Covariance, FactorModel } from './covariance/covariance';
export { factorCovariance, type FactorModelInput } from './covariance/from-factors';
export type { RiskShares } from './covariance/risk-shares';
export { denseCovariance } from './covariance/from-matrix';

export type { MethodName } from './model/methods';
export type { Status } from './model/common/parameters';
export type {
  EstimationOptions,
  Likelihood,
  MeanKind,
  Settings as EstimationSettings,
  Variances,
} from './model/common/settings';
export type { MeanParameters } from './model/mean/mean';
export type { GarchOptions, GarchParameters, GarchSummary } from './model/volatility/garch/garch';
export type { DccOptions, DccParameters, ModeSummary } from './model/correlation/dcc/dcc';
export type { TailsSummary } from './model/correlation/student/student';
export type { EnsembleSummary } from './model/families/ensemble/estimates';
export type { FactorSummary } from './model/families/factor/estimates';
export type { LogLikelihood } from './model/families/family';
export type {
  BekkParameters,
  MatrixGarchParameters,
  MatrixGarchSummary,
} from './model/families/matrix-garch/parameters';
export type { SavedModel } from './model/saved/saved-model';
export { createModel, type ModelParameters } from './model/fitting/create-model';
export type { Criteria } from './model/diagnosis/criteria';
export { diagnose, type DiagnoseOptions, type Diagnosis } from './model/diagnosis/diagnose';
export type { Paths } from './model/diagnosis/paths';
export type { FilterOptions } from './model/forecasting/filter';
export type { ScenarioOptions } from './model/forecasting/scenarios';
export { fit } from './model/fitting/fit';
export { type FitOptions, fitSync, type ModelOptions } from './model/fitting/fit-sync';
export type { Forecast, ModeForecast } from './model/forecasting/forecast';
export { loadModel, type Model } from './model/model';
export type { SimulateOptions } from './model/simulation/options';
export { simulate, type Simulation, type TrueState } from './model/simulation/simulate';

export { type OrderOptions, type Orders, orders } from './portfolio/orders';
export type { BindingLimit } from './portfolio/limits/limit';
export {
  maxReturn,
  maxSharpe,
  maxUtility,
  meanVariance,
  minVariance,
  type Portfolio,
  type PortfolioInput,
  riskParity,
} from './portfolio/portfolio';
export type { PortfolioSettings } from './portfolio/settings';
export type { Rule } from './portfolio/goal';
export type {
  CostOptions,
  PortfolioOptions,
  ReturnOptions,
  RiskLimits,
  RiskParityOptions,
  UtilityOptions,
} from './portfolio/options';
export type {
  Exposure,
  Group,
  LabelledGroup,
  ListedGroup,
  ModeGroup,
  StatedExposure,
  SumRange,
} from './portfolio/limits/sums';

export type { CompactBreakdown, EntryLabels, RiskBreakdown } from './risk/breakdown';
export type { Weights } from './risk/given-weights';
export {
  type CompactRisk,
  type PortfolioRisk,
  portfolioRisk,
  type RiskOptions,
  type RiskPosition,
  type Tail,
} from './risk/portfolio-risk';
export { type Shock, type StressOptions, type StressTest, stressTest } from './risk/stress-test';
export { type Backtest, backtest } from './backtest/backtest';
export type { FrozenHolding } from './backtest/frozen';
export type { ActiveFigures } from './backtest/benchmark';
export type { GroupResult } from './backtest/by-group';
export type { PolicyKind } from './backtest/policies';
export type { DatedPortfolio, FixedPortfolio, StrategyPortfolio } from './backtest/portfolios';
export type { Strategy, StrategyContext, StrategyResult } from './backtest/strategy';
export type { BacktestOptions, BacktestSettings, Marked, RunSettings } from './backtest/options';
export type { Rebalancing } from './fund/schedule';
export type { ValueAtRisk, VarianceTest } from './backtest/statistics';
export type { Failure, MethodResult } from './backtest/result';
export type { RebalanceOptions } from './rebalance/options';
export { type Position, type Rebalance, rebalance, type RebalanceOrders } from './rebalance/rebalance';
export { type Study, study, type StudyOptions, type StudyResult, type StudySettings } from './study/study';

export type { CurrencyOptions } from './io/currency-options';
export { priceSeries, type PriceSeriesOptions } from './io/prices/price-series';
export { readCharacteristics } from './io/read-characteristics';
export { type DatedOptions, readDated } from './io/read-dated';
export type { DateOrder, ReadOptions, TextOptions } from './io/read-options';
export { readReturns } from './io/read-returns';

export { renderReport, type ReportContent } from './report/render-report';
