// What a backtest found, in a few sentences. They say what happened, and call a gap real only where a test does.
import { growthOf } from '../backtest/accounting';
import type { Backtest } from '../backtest/backtest';
import { varianceTest } from '../backtest/statistics';
import type { MethodResult } from '../backtest/track';
import { counted } from '../base/errors';
import { fixed } from '../base/table';
import { sum } from '../linalg/vectors';
import { EQUAL } from '../model/methods';
import { rowOf } from '../series/shape';
import { wholeIn } from '../series/unit';
import { followsRule, isFixed, resultName } from './backtest-tables';
import type { KeyFigure, Opening } from './section';
import { FULLY_INVESTED, inProse, periodName, roughPercent } from './wording';

const SIGNIFICANCE = 0.05;
// The test of variances is asymptotic, and a risk ratio from a handful of dates is noise.
const FEWEST_TO_TEST = 60;
const FEWEST_FORECASTS = 20;
const TIE = 1e-9;

const RULE_AIMS: Record<Backtest['rule'], string> = {
  'min-variance': 'for the least risk',
  'mean-variance': 'to balance return against risk',
  'max-sharpe': 'for the best ratio of return to risk',
  'max-utility': 'to balance return against risk',
  'risk-parity': 'to spread the risk',
};

function seeksReturn({ rule }: Backtest): boolean {
  return rule !== 'min-variance' && rule !== 'risk-parity';
}

/** The methods that survived, from the best by the rule's own aim. */
function ranked(backtest: Backtest): MethodResult[] {
  const loss = ({ informationRatio, standardDeviation }: MethodResult): number =>
    seeksReturn(backtest) ? -(informationRatio ?? -Number.MAX_VALUE) : standardDeviation;
  return backtest.results
    .filter((result) => followsRule(result) && result.ruinedOn === null)
    .sort((a, b) => loss(a) - loss(b));
}

/** The one that the page is about: the user's own weights, or else the best method. */
export function leadOf(backtest: Backtest): MethodResult {
  const { results } = backtest;
  return results.find(isFixed) ?? ranked(backtest).at(0) ?? results.find(followsRule) ?? results[0];
}

/** The lead's yardstick: equal weights, or else the best of the other methods. */
function rivalOf(backtest: Backtest, lead: MethodResult): MethodResult | undefined {
  const equal = backtest.results.filter(({ method, ruinedOn }) => method === EQUAL && ruinedOn === null);
  if (lead.method === EQUAL || lead.ruinedOn !== null) return undefined;
  return [...equal, ...ranked(backtest)].find((result) => result !== lead);
}

function nameOf(result: MethodResult, backtest: Backtest): string {
  if (result.method === EQUAL) return 'equal weights';
  return isFixed(result) ? `the fixed weights "${result.method}"` : resultName(result, backtest);
}

function universeText({ universe }: Backtest): string {
  const sizes = Float64Array.from(universe).sort();
  const most = sizes[sizes.length - 1];
  return `${sizes[0] < most ? `${sizes[0]} to ` : ''}${counted(most, 'asset')}`;
}

function fixedText({ results, names }: Backtest): string[] {
  const given = results.filter(isFixed);
  if (given.length === 0) return [];
  const total = sum(rowOf(given[0].weights, 0, names.length));
  const subject = `The fixed weights ${inProse(given.map(({ method }) => `"${method}"`))} were given, and follow no rule or limit.`;
  if (Math.abs(total - 1) < FULLY_INVESTED) return [subject];
  const rest = total < 1 ? 'the rest is cash, which earns nothing' : 'the excess is borrowed at no interest';
  return [subject, `At the start "${given[0].method}" sums to ${roughPercent(total)}, and ${rest}.`];
}

function setting(backtest: Backtest): string {
  const { dates, results, rebalanceEvery, costBps, periodsPerYear, rule } = backtest;
  const period = periodName(dates ? periodsPerYear : null);
  const span = `${counted(results[0].returns.length, period)}${dates ? `, from ${dates[0]} to ${dates[dates.length - 1]}` : ''}`;
  const every =
    typeof rebalanceEvery === 'string'
      ? rebalanceEvery
      : rebalanceEvery === 1
        ? period
        : counted(rebalanceEvery, period);
  const chosen = results.filter(followsRule);
  const limit = chosen.every(({ longOnly }) => longOnly) ? ', with no short sales' : '';
  return [
    `This backtest has ${universeText(backtest)} to invest in over ${span}, and rebalances every ${every}, ${costBps > 0 ? `at a cost of ${costBps} basis points on each trade` : 'with no trading costs'}.`,
    chosen.length > 0 &&
      `${chosen.some(({ method }) => method !== chosen[0].method) ? 'Each method' : `The method ${chosen[0].method}`} forecasts risk from earlier returns alone, and sets the weights ${RULE_AIMS[rule]}${limit}.`,
    ...fixedText(backtest),
    !dates && `There are no dates, so a year is taken as ${counted(periodsPerYear, 'period')}.`,
  ]
    .filter(Boolean)
    .join(' ');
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
    sentences: [setting(backtest), ...outcome(backtest, lead, rival), ...ruins(backtest)],
    figures: keyFigures(backtest, lead, rival),
  };
}
