// What a backtest found, in a few sentences. They say what happened, and call a gap real only where a test does.
import { growthOf } from '../backtest/accounting';
import type { Backtest } from '../backtest/backtest';
import { varianceTest } from '../backtest/statistics';
import type { MethodResult } from '../backtest/track';
import { counted } from '../base/errors';
import { fixed } from '../base/table';
import { EQUAL } from '../model/methods';
import { wholeIn } from '../series/unit';
import { leadOf, ranked, rivalOf, seeksReturn } from './backtest-lead';
import { setupText } from './backtest-setup';
import { followsRule, isFixed, resultName } from './backtest-tables';
import type { KeyFigure, Opening } from './section';
import { inProse, roughPercent } from './wording';

const SIGNIFICANCE = 0.05;
// The test of variances is asymptotic, and a risk ratio from a handful of dates is noise.
const FEWEST_TO_TEST = 60;
const FEWEST_FORECASTS = 20;
const NOTABLE_LEVERAGE = 1.1;
const TIE = 1e-9;

function nameOf(result: MethodResult, backtest: Backtest): string {
  if (result.method === EQUAL) return 'equal weights';
  return isFixed(result) ? `the fixed weights "${result.method}"` : resultName(result, backtest);
}

/** A return of under a year is not made yearly, which would claim more than happened. */
function measuresOf({ unit, periodsPerYear, results }: Backtest): {
  span: string;
  growth: (result: MethodResult) => string;
  volatility: (result: MethodResult) => string;
  fall: (result: MethodResult) => string;
} {
  const years = results[0].returns.length / periodsPerYear;
  return {
    span: years < 1 ? 'in all' : 'a year, compounded',
    growth: ({ returns }) =>
      roughPercent(growthOf(returns, unit).wealth[returns.length - 1] ** (1 / Math.max(1, years)) - 1),
    volatility: ({ standardDeviation }) => roughPercent(standardDeviation / wholeIn(unit)),
    fall: ({ maxDrawdown }) => roughPercent(maxDrawdown),
  };
}

/** A lead that was picked as the best of `tries` must pass a test that much stricter. */
function verdict(lead: MethodResult, rival: MethodResult, tries: number): string {
  if (lead.returns.length < FEWEST_TO_TEST)
    return 'The span is too short to tell a gap in volatility from chance.';
  const test = varianceTest(lead.returns, rival.returns);
  if (test === null || test.statistic === 0) return '';
  return tries * test.pValue < SIGNIFICANCE
    ? 'The gap in volatility is unlikely to be chance.'
    : 'The gap in volatility could be chance.';
}

/** Names the best of several, and says that it could not have been known beforehand. */
function ranking(backtest: Backtest): string[] {
  const tried = backtest.results.filter(followsRule).length;
  const order = ranked(backtest);
  if (tried < 2 || order.length === 0) return [];
  const [best] = order;
  const score = (result: MethodResult): number | null =>
    seeksReturn(backtest) ? result.informationRatio : result.standardDeviation;
  if (score(best) === null) return [];
  if (order.length === 1)
    return [`Of the ${tried} portfolios from forecasts, only ${nameOf(best, backtest)} survived.`];
  const tied = order.filter(
    (result) => Math.abs((score(result) ?? NaN) - (score(best) ?? NaN)) <= TIE * Math.abs(score(best) ?? NaN),
  );
  const aim = seeksReturn(backtest) ? 'highest ratio of return to risk' : 'lowest volatility';
  return [
    `Of the ${order.length} ${order.length < tried ? 'surviving ' : ''}portfolios from forecasts, ${inProse(tied.map((result) => nameOf(result, backtest)))} turned out to have the ${aim}.`,
  ];
}

function outcome(backtest: Backtest, lead: MethodResult, rival: MethodResult | undefined): string[] {
  const { span, growth, volatility, fall } = measuresOf(backtest);
  const against = (measure: (result: MethodResult) => string): string =>
    rival ? `, against ${measure(rival)}` : '';
  const best = ranked(backtest).at(0);
  const tries = [lead, rival].includes(best) ? Math.max(1, backtest.results.filter(followsRule).length) : 1;
  const ofLead = [
    `With ${nameOf(lead, backtest)} the volatility was ${volatility(lead)} a year${against(volatility)}${rival ? ` with ${nameOf(rival, backtest)}` : ''}.`,
    rival && verdict(lead, rival, tries),
    `The return was ${growth(lead)} ${span}${against(growth)}, and the worst fall from a peak was ${fall(lead)}${against(fall)}.`,
    lead.grossLeverage >= NOTABLE_LEVERAGE &&
      `Its positions, long and short together, averaged ${fixed(lead.grossLeverage, 1)} times its capital.`,
    followsRule(lead) &&
      lead.failures.length > 0 &&
      'Some of its fits failed, so not all of its weights were its own.',
  ];
  const ofBest =
    best &&
    ![lead, rival].includes(best) &&
    `With ${nameOf(best, backtest)} the volatility was ${volatility(best)}, and the return ${growth(best)}.`;
  const paragraphs = isFixed(lead)
    ? [ofLead, [...ranking(backtest), ofBest]]
    : [[...ranking(backtest), ...ofLead]];
  return paragraphs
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

function keyFigures(backtest: Backtest, lead: MethodResult, rival: MethodResult | undefined): KeyFigure[] {
  if (lead.ruinedOn !== null) return [];
  const { span, growth, volatility, fall } = measuresOf(backtest);
  const figure = (label: string, measure: (result: MethodResult) => string): KeyFigure => ({
    label,
    value: measure(lead),
    detail: `${resultName(lead, backtest)}${rival ? `\n${measure(rival)} with ${rival.method === EQUAL ? 'equal weights' : resultName(rival, backtest)}` : ''}`,
  });
  const forecasts = lead.predictedVolatility.filter((value) => value !== null).length;
  const figures = [
    figure('Volatility a year', volatility),
    figure(`Return ${span.replace(', compounded', '')}`, growth),
    figure('Worst fall from a peak', fall),
  ];
  if (lead.riskRatio === null || forecasts < FEWEST_FORECASTS) return figures;
  const detail = `1 is exact\nfrom ${counted(forecasts, 'forecast')}`;
  return [...figures, { label: 'Risk against forecast', value: fixed(lead.riskRatio, 2), detail }];
}

export function backtestOpening(backtest: Backtest): Opening {
  const lead = leadOf(backtest);
  const rival = rivalOf(backtest, lead);
  return {
    sentences: [setupText(backtest), ...outcome(backtest, lead, rival), ...ruins(backtest)],
    figures: keyFigures(backtest, lead, rival),
  };
}
