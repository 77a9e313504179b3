// What a backtest found, in a few sentences. They say what happened, and call a gap real only where a test does.
import type { Backtest } from '../../backtest/backtest';
import { POLICY_KINDS } from '../../backtest/policies';
import { followsRule } from '../../backtest/portfolios';
import { growthOf, type MethodResult } from '../../backtest/result';
import { varianceTest } from '../../backtest/statistics';
import { counted } from '../../base/errors';
import { fixed } from '../../base/table';
import { standardDeviation } from '../../linalg/vectors';
import { wholeIn } from '../../series/unit';
import type { KeyFigure, Opening } from '../page/section';
import { inProse, roughPercent } from '../wording';
import { aimOf, lossOf, ranked, rivalOf } from './lead';
import { setupText } from './setup';
import { resultName } from './tables';

// On returns whose volatility clusters, the test rejects a true null about twice as often as its p says.
const SIGNIFICANCE = 0.025;
// The test of variances is asymptotic, and a bias ratio from a handful of periods is noise.
const FEWEST_TO_TEST = 60;
const FEWEST_DATES = 20;
const NOTABLE_LEVERAGE = 1.1;
const TIE = 1e-9;
const IN_ALL = 'in all';

/** Anything with returns that the lead can be set against. */
type Rival = Pick<MethodResult, 'returns'> & { readonly name: string; readonly label: string };

function nameOf(result: MethodResult, backtest: Backtest): string {
  const { followsRule, isUsers, words } = POLICY_KINDS[result.policy];
  if (followsRule) return resultName(result, backtest);
  return isUsers ? `${words.noun} "${result.method}"` : words.noun;
}

function rivalIn(backtest: Backtest): Rival | undefined {
  const [returns, result] = [backtest.benchmarkReturns, rivalOf(backtest)];
  if (returns) return { returns, name: 'the benchmark', label: 'the benchmark' };
  const name = result ? nameOf(result, backtest) : '';
  return (
    result && {
      returns: result.returns,
      name,
      label: result.policy === 'equal' ? name : resultName(result, backtest),
    }
  );
}

type Measure = (of: Pick<MethodResult, 'returns'>) => string;

/** A return over less than a year is not made annual, which would claim more than happened. */
function measuresOf({ unit, periodsPerYear, results }: Backtest): {
  span: string;
  growth: Measure;
  volatility: Measure;
  fall: Measure;
} {
  const years = results[0].returns.length / periodsPerYear;
  return {
    span: years < 1 ? IN_ALL : 'a year, compounded',
    growth: ({ returns }) =>
      roughPercent(growthOf(returns, unit).wealth[returns.length - 1] ** (1 / Math.max(1, years)) - 1),
    volatility: ({ returns }) =>
      roughPercent((standardDeviation(returns) * Math.sqrt(periodsPerYear)) / wholeIn(unit)),
    fall: ({ returns }) =>
      roughPercent(growthOf(returns, unit).drawdown.reduce((most, fall) => Math.max(most, fall))),
  };
}

function verdict(lead: MethodResult, rival: Rival): string {
  if (lead.returns.length < FEWEST_TO_TEST)
    return 'The span is too short to tell a gap in volatility from chance.';
  const test = varianceTest(lead.returns, rival.returns);
  if (test === null || test.statistic === 0) return '';
  return test.pValue < SIGNIFICANCE
    ? 'The gap in volatility is unlikely to be chance.'
    : 'The gap in volatility could be chance.';
}

/** Names the best of several, and says that it could not have been known beforehand. */
function ranking(backtest: Backtest): string[] {
  const tried = backtest.results.filter(followsRule).length;
  const order = ranked(backtest);
  if (tried < 2 || order.length === 0) return [];
  const [best] = order;
  const score = (result: MethodResult): number | null => lossOf(result, backtest);
  if (score(best) === null) return [];
  if (order.length === 1)
    return [`Of the ${tried} portfolios from forecasts, only ${nameOf(best, backtest)} survived.`];
  const tied = order.filter(
    (result) => Math.abs((score(result) ?? NaN) - (score(best) ?? NaN)) <= TIE * Math.abs(score(best) ?? NaN),
  );
  return [
    `Of the ${order.length} ${order.length < tried ? 'surviving ' : ''}portfolios from forecasts, ${inProse(tied.map((result) => nameOf(result, backtest)))} turned out to have the ${aimOf(backtest)}.`,
  ];
}

function activeSentence(lead: MethodResult, backtest: Backtest): string {
  if (lead.active === null) return '';
  const [{ averageReturn, trackingError, informationRatio, beta }, whole] = [
    lead.active,
    wholeIn(backtest.unit),
  ];
  const ratio = informationRatio === null ? '' : `, an information ratio of ${fixed(informationRatio, 2)}`;
  return `With ${nameOf(lead, backtest)} the mean return was ${roughPercent(Math.abs(averageReturn) / whole)} a year ${averageReturn < 0 ? 'below' : 'above'} the benchmark's, with a tracking error of ${roughPercent(trackingError / whole)}${ratio} and a beta of ${fixed(beta, 2)}.`;
}

function outcome(backtest: Backtest, lead: MethodResult, rival: Rival | undefined): string[] {
  const { span, growth, volatility, fall } = measuresOf(backtest);
  const against = (measure: Measure): string => (rival ? `, against ${measure(rival)}` : '');
  const best = ranked(backtest).at(0);
  const ofLead = [
    activeSentence(lead, backtest),
    `${lead.active ? 'Its' : `With ${nameOf(lead, backtest)} the`} volatility was ${volatility(lead)} a year${against(volatility)}${rival ? ` with ${rival.name}` : ''}.`,
    rival && verdict(lead, rival),
    `The return was ${growth(lead)} ${span}${against(growth)}, and the worst fall from a peak was ${fall(lead)}${against(fall)}.`,
    lead.grossLeverage >= NOTABLE_LEVERAGE &&
      `Its gross exposure, long and short positions together, averaged ${fixed(lead.grossLeverage, 1)} times its capital.`,
    followsRule(lead) &&
      lead.failures.length > 0 &&
      'Some of its fits failed, so not all of its weights were its own.',
  ];
  const ofBest =
    best &&
    ![lead.returns, rival?.returns].includes(best.returns) &&
    `With ${nameOf(best, backtest)} the volatility was ${volatility(best)}, and the return ${growth(best)}.`;
  return [ofLead, [...ranking(backtest), ofBest]]
    .slice(lead.ruinedOn === null ? 0 : 1)
    .map((sentences) => sentences.filter(Boolean).join(' '))
    .filter(Boolean);
}

function ruins(backtest: Backtest): string[] {
  const ruined = backtest.results.flatMap((result) =>
    result.ruinedOn === null ? [] : `with ${nameOf(result, backtest)} on ${result.ruinedOn}`,
  );
  return ruined.length > 0 ? [`Everything was lost ${inProse([...new Set(ruined)])}.`] : [];
}

function keyFigures(backtest: Backtest, lead: MethodResult, rival: Rival | undefined): KeyFigure[] {
  if (lead.ruinedOn !== null) return [];
  const { span, growth, volatility, fall } = measuresOf(backtest);
  const figure = (label: string, measure: Measure): KeyFigure => ({
    label,
    value: measure(lead),
    detail: `${resultName(lead, backtest)}${rival ? `\n${measure(rival)} with ${rival.label}` : ''}`,
  });
  const forecasts = lead.predictedVolatility.filter((value) => value !== null).length;
  const [{ active }, whole, name] = [lead, wholeIn(backtest.unit), resultName(lead, backtest)];
  const ofReturn = figure(span === IN_ALL ? 'Total return' : 'Annual return, compounded', growth);
  const figures = active
    ? [
        ofReturn,
        {
          label: 'Annual active return',
          value: roughPercent(active.averageReturn / whole),
          detail: `${name}\nless the benchmark`,
        },
        {
          label: 'Annual tracking error',
          value: roughPercent(active.trackingError / whole),
          detail: `${name}\ninformation ratio ${fixed(active.informationRatio, 2)}`,
        },
      ]
    : [figure('Annual volatility', volatility), ofReturn, figure('Worst fall from a peak', fall)];
  const ratio = active ? active.riskRatio : lead.heldRiskRatio;
  if (ratio === null || lead.returns.length < FEWEST_DATES) return figures;
  const detail = `1 is exact\nfrom ${counted(forecasts, 'forecast')}`;
  return [
    ...figures,
    {
      label: `Realised over predicted ${active ? 'tracking error' : 'risk'}`,
      value: fixed(ratio, 2),
      detail,
    },
  ];
}

export function backtestOpening(backtest: Backtest): Opening {
  const [[lead], rival] = [backtest.results, rivalIn(backtest)];
  return {
    sentences: [setupText(backtest), ...outcome(backtest, lead, rival), ...ruins(backtest)],
    figures: keyFigures(backtest, lead, rival),
  };
}
