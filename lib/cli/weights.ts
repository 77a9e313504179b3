import type { Command } from 'commander';
import * as v from 'valibot';
import { counted, TdccError, type Warning } from '../base/errors';
import { fields, oneOf, parse, parseOptions, positive } from '../base/options';
import { percent, significant, type Table } from '../base/table';
import { readMembers } from '../io/members';
import { csvLine } from '../io/write-csv';
import { scaled, sum } from '../linalg/vectors';
import type { FitOptions } from '../model/fitting/fit-sync';
import { dataOf, type Model } from '../model/model';
import { Costs } from '../portfolio/costs';
import { RULES } from '../portfolio/goal';
import { groupsOn } from '../portfolio/limits/groups';
import { portfolioFields, ruleFields, type RuleOptions } from '../portfolio/options';
import { type OrderOptions, orders } from '../portfolio/orders';
import { ownMeanWarnings } from '../portfolio/own-mean';
import { portfolioBy } from '../portfolio/portfolio';
import { statedOptions } from '../portfolio/settings';
import { largestOf } from '../report/largest';
import { forecastDate, modelPeriod, weightsByMode, weightsByModeTable } from '../report/model/tables';
import {
  bindingTable,
  groupsTable,
  ordersTable,
  settingsLines,
  tradesTable,
} from '../report/portfolio-tables';
import { allowanceSentences } from '../report/wording';
import { AssetReader, SCORES, WEIGHTS } from '../series/by-asset';
import { spreadWeights } from '../series/styles';
import { valuesOn } from '../series/timeline';
import { wholeIn } from '../series/unit';
import { knownOn, valuesIn } from './asset-files';
import { checkDestinations, save } from './destinations';
import { readOwnMean } from './expected-returns';
import { example, number, pick, withModelFlags } from './flags';
import { modelFrom } from './model-input';
import { fundFrom, type OrderFlags, ordersCsv, orderWarnings, withOrderFlags } from './orders';
import { print, printJson, warn } from './output';
import {
  portfolioFiles,
  type PortfolioFlags,
  portfolioOptionsFrom,
  withPortfolioFlags,
} from './portfolio-flags';
import { TEXT_KEYS, withReadFlags } from './reading';
import { type StrictFlags, withStrictFlag } from './strict';

interface Flags extends Omit<OrderFlags, 'netExposure'>, FitOptions, PortfolioFlags, StrictFlags {
  horizon?: number;
  cumulative?: boolean;
  members?: string;
  json?: boolean;
  out?: string;
}

// A CSV file keeps the heading "entry", which programs may read.
const SPOKEN = { entry: 'asset', ticker: 'ticker' };

interface Weights {
  /** The heading of the names in a CSV file. */
  noun: 'entry' | 'ticker';
  names: readonly string[];
  weights: Float64Array;
}

const ruleOptions = fields({ ...portfolioFields, ...ruleFields });

function weightsTable({ noun, names, weights }: Weights): Table {
  const { shown, note } = largestOf(weights, 'weight', '--out writes them all.');
  const zeros = names.length - weights.filter(Boolean).length;
  return {
    title: `Weights by ${SPOKEN[noun]}`,
    header: [SPOKEN[noun], 'weight'],
    rows: shown.map((i) => [names[i], percent(weights[i], 3)]),
    note: `${note}${zeros > 0 ? ` ${counted(zeros, 'asset has', 'assets have')} no weight.` : ''}`,
  };
}

/** The periods in a year. Undefined where the model does not know them and no option is annual. */
function periodsPerYearOf(options: RuleOptions, model: Model, flags: Flags): number | undefined {
  const periods =
    parse(v.optional(positive), flags.periodsPerYear, 'periodsPerYear') ??
    dataOf(model).origin?.periodsPerYear;
  const yearly = (['riskFree', 'maxVolatility', 'maxTrackingError', 'borrowBps'] as const).find(
    (option) => options[option] !== undefined,
  );
  if (periods || yearly === undefined) return periods ?? undefined;
  throw new TdccError(
    'INVALID_OPTION',
    `${yearly} is for a year, but the model does not know how many periods that has. Give --periods-per-year.`,
  );
}

/** The options as they stand on the model's last date. */
function optionsOn(
  { lastDate, names }: Model,
  given: Record<string, unknown>,
  warnings: Warning[],
): Record<string, unknown> {
  const now = (values: unknown, subject: string): unknown =>
    knownOn(values, subject, lastDate, names, warnings);
  const { exposures, groups, ...rest } = given;
  const ofExposure = (own: { values?: unknown; name?: string } | null): unknown =>
    own && { ...own, values: now(own.values, own.name ?? 'an exposure') };
  return {
    ...Object.fromEntries(
      Object.entries(rest).map(([option, values]) => [
        option,
        now(values, option === 'expectedReturns' ? 'the signals' : option),
      ]),
    ),
    groups,
    exposures: (exposures as Parameters<typeof ofExposure>[0][] | undefined)?.map(ofExposure),
  };
}

/** With holdings there are two more columns, and the file still reads back as holdings. */
function weightsCsv(
  { noun, names, weights }: Weights,
  trades: Float64Array | undefined,
  held: readonly number[] | null,
): string[] {
  const more = trades && held && noun === 'entry' ? [held, trades] : [];
  return [
    csvLine([noun, 'weight', ...(more.length > 0 ? ['held', 'trade'] : [])]),
    ...names.map((name, i) => csvLine([name, weights[i], ...more.map((column) => column[i])])),
  ];
}

async function run(files: string[], flags: Flags): Promise<void> {
  const rule = parse(oneOf(RULES), flags.rule ?? 'min-variance', 'rule');
  const inputs = [
    ...portfolioFiles(flags),
    flags.sharePrices,
    typeof flags.lot === 'string' ? flags.lot : undefined,
  ];
  await checkDestinations([flags.out, flags.ordersOut], [...files, flags.members, ...inputs]);
  // With a saved model, the flags for reading text can only be meant for the portfolio's own files.
  const model = await modelFrom(files, flags, inputs.some(Boolean) ? TEXT_KEYS : []);
  const [{ layout }, { names, unit, lastDate }] = [dataOf(model), model];
  const forecast = model.forecast(pick(flags, ['horizon', 'cumulative']));
  const periods = flags.cumulative ? (flags.horizon ?? 1) : 1;
  const styles = flags.members === undefined ? undefined : await readMembers(flags.members, names);
  const fund = await fundFrom(files, model, flags);
  const { holdings: held, worth, market } = fund;
  if (market && styles)
    throw new TdccError(
      'INVALID_OPTION',
      'Orders are for the assets of the model, and cannot be made by ticker with --members. Leave out one of the two.',
    );
  const { options: fromFlags, warnings: ofFlags } = await portfolioOptionsFrom(
    flags,
    { ...layout, lastDate, isBacktest: false },
    unit,
  );
  const reader = new AssetReader({ size: names.length, names });
  const { membership, expectedReturns: signals, ...given } = optionsOn(model, fromFlags, reader.warnings);
  const members = membership === undefined ? null : reader.list(membership, 'membership', WEIGHTS);
  // A style's last stock may have closed before the style's own returns show it.
  const tradable = forecast.tradable.map(
    (can, i) => can && styles?.members[i].length !== 0 && members?.[i] !== 0,
  );
  // As in a backtest, a holding that is no member is sold by force, unless it is halted.
  const isSold = forecast.tradable.map((can, i) => can && members?.[i] === 0);
  const options = parseOptions(ruleOptions, { ...given, holdings: held });
  let ownMean = signals === undefined ? null : reader.list(signals, 'the signals', SCORES);
  if (flags.expectedReturns !== undefined)
    ownMean = await readOwnMean(flags.expectedReturns, model, tradable, flags);
  const periodsPerYear = periodsPerYearOf(options, model, flags);
  const { covariance } = forecast;
  const { portfolio, mandate, holdings } = portfolioBy(
    rule,
    { mean: ownMean ? scaled(ownMean, periods) : forecast.mean, covariance, names, layout, tradable },
    { ...options, holdingPeriod: options.holdingPeriod && options.holdingPeriod / periods },
    { periodsPerYear: periodsPerYear && periodsPerYear / periods, isSold },
  );
  const ofPortfolio = [
    ...reader.warnings,
    ...reader.absenceWarnings([0], (_, i) => tradable[i]),
    ...portfolio.warnings,
    ...(ownMean
      ? ownMeanWarnings(rule, ownMean, Math.sqrt(sum(covariance.diagonal()) / names.length / periods))
      : []),
  ];
  warn(ofPortfolio);

  const { weights, expectedReturn, volatility, trackingError, trades, binding } = portfolio;
  const lot =
    typeof flags.lot === 'string'
      ? knownOn(await valuesIn(flags.lot, names, flags, /lot/i), 'lot', lastDate, names, [])
      : flags.lot;
  const ordered =
    market &&
    orders(weights, {
      ...market,
      names,
      lot,
      minTrade: flags.minTrade,
      costBps: options.costBps as OrderOptions['costBps'],
    });
  if (ordered) warn(orderWarnings(names, weights, ordered, fund));
  const settings = {
    ...statedOptions(options, mandate, holdings, reader),
    holdingPeriod: options.holdingPeriod ?? (periods > 1 ? periods : null),
    expectedReturns: ownMean !== null,
    membership: members !== null,
  };
  const assets: Weights = { noun: 'entry', names, weights };
  const stocks: Weights | undefined = styles && {
    noun: 'ticker',
    names: styles.tickers,
    weights: spreadWeights(weights, styles.members, styles.tickers.length, names),
  };
  await save(flags.out, `the weights by ${SPOKEN[(stocks ?? assets).noun]}`, () =>
    weightsCsv(stocks ?? assets, trades, settings.holdings),
  );
  if (ordered) await save(flags.ordersOut, 'the orders', () => ordersCsv(names, ordered, market.prices));

  const sharpeRatio =
    options.riskFree === undefined ? undefined : (expectedReturn - mandate.goal.riskFree) / volatility;
  if (flags.json) {
    printJson({
      ...pick(model, ['method', 'lastDate', 'unit', 'names']),
      rule,
      horizon: flags.horizon ?? 1,
      cumulative: flags.cumulative ?? false,
      ...settings,
      ...portfolio,
      sharpeRatio,
      warnings: [...(dataOf(model).history.doubts ?? []), ...model.warnings, ...ofFlags, ...ofPortfolio],
      byMode: weightsByMode(weights, layout),
      stocks: stocks && { tickers: stocks.names, weights: stocks.weights },
      orders: ordered && { ...ordered, names: undefined, worth, prices: market.prices },
    });
    return;
  }
  const groups = groupsOn(mandate.limits.groups?.flat() ?? [], 0);
  const risks = Object.entries({ volatility, 'tracking error': trackingError }).flatMap(([noun, risk]) =>
    risk === undefined ? [] : { noun, risk },
  );
  const ratio = sharpeRatio === undefined ? '' : `, Sharpe ratio ${significant(sharpeRatio)}`;
  const cost = trades ? new Costs(mandate.rates, 0, names.length).ofTrades(trades) : 0;
  print(
    [
      `${flags.longOnly ? 'long-only ' : ''}${rule} portfolio by ${model.method} for ${forecastDate(model, flags.horizon, flags.cumulative)}`,
      ...settingsLines(settings, layout, unit),
      `expected return ${significant(expectedReturn)}, ${risks.map(({ noun, risk }) => `${noun} ${significant(risk)}`).join(', ')}${ratio} (${unit}, for ${periods === 1 ? `one ${modelPeriod(model)}` : counted(periods, modelPeriod(model))})`,
      ...(periodsPerYear
        ? [
            `for a year: ${risks.map(({ noun, risk }) => `${noun} ${percent((risk * Math.sqrt(periodsPerYear / periods)) / wholeIn(unit))}`).join(', ')}`,
          ]
        : []),
      ...allowanceSentences(portfolio, significant),
    ],
    weightsTable(assets),
    ...(layout.shape.length > 1 ? [weightsByModeTable('Weights summed by mode', weights, layout)] : []),
    ...(groups.length > 0
      ? [groupsTable(groups, weights, mandate.benchmark && valuesOn(mandate.benchmark, 0))]
      : []),
    ...(binding.length > 0 ? [bindingTable(binding, rule, unit)] : []),
    ...(stocks ? [weightsTable(stocks)] : []),
    ...(ordered
      ? [ordersTable(names, ordered, market.prices)]
      : trades
        ? [tradesTable(names, weights, trades, { worth, cost })]
        : []),
  );
}

export function define(command: Command): void {
  command
    .description('build a portfolio for the next period, and list the trades or orders that reach it')
    .argument('<files...>', 'a saved model, or returns to fit one to')
    .option('--horizon <n>', 'build it for the one period that is n periods ahead (default 1)', number)
    .option(
      '--cumulative',
      'build it to be held through all the periods up to --horizon, whose returns are then summed',
    )
    .option(
      '--members <file>',
      "also give the weights by ticker, from the file of each style's stocks that tdcc styles --members wrote",
    )
    .option('--json', 'print JSON')
    .option('--out <file>', 'write the weights as CSV')
    .action(run);
  example(
    withReadFlags(withModelFlags(withOrderFlags(withPortfolioFlags(withStrictFlag(command))))),
    'tdcc weights model.json --long-only --max-weight 0.1',
    'tdcc weights model.json --long-only --horizon 21 --cumulative',
    'tdcc weights model.json --long-only --holdings held.csv --max-turnover 0.2 --groups Sector:max=0.2',
    'tdcc weights prices.csv --method factor --long-only --worth 1000000 --lot 10 --orders-out orders.csv',
  );
}
