import type { Command } from 'commander';
import { seriesWarnings, TRADING_DAYS, withHoldingPeriod } from '../backtest/options';
import { TdccError } from '../base/errors';
import { parseOptions } from '../base/options';
import { readMembers } from '../io/members';
import type { FitOptions } from '../model/fitting/fit-sync';
import { dataOf } from '../model/model';
import {
  calendarAfter,
  type NextPeriod,
  periodAfterModel,
  periodAfterSaved,
  periodAfterSeries,
  settingsAtEnd,
  windowAtEnd,
} from '../rebalance/next-period';
import { type ParsedRebalance, rebalanceOptions } from '../rebalance/options';
import { type PlannedTrade, planTrade } from '../rebalance/plan';
import { takeStep, type Trade } from '../rebalance/trade';
import { spreadWeights } from '../series/styles';
import { type FileFlags, tellRowsTaken } from './asset-files';
import { checkDestinations, save } from './destinations';
import { example, kebab, number, pick, WINDOW_KEYS, withModelFlags } from './flags';
import { typedFlags, withMandateFlag } from './mandate';
import { fitAsBacktest, modelFrom, type ModelInput } from './model-input';
import { bookFrom, type OrderFlags, ordersCsv, withOrderFlags } from './orders';
import { printJson } from './output';
import {
  fundOptionsFrom,
  plainOptionsFrom,
  portfolioFiles,
  type PortfolioFlags,
  withPortfolioFlags,
  withScheduleFlags,
} from './portfolio-flags';
import { CURRENCY_KEYS, TEXT_KEYS, withReadFlags } from './reading';
import { pricedFiles, pricedInputOf, type PriceFlags, stalePriceWarnings } from './share-prices';
import { singlePortfolio } from './single-portfolio';
import { heedFund, type StrictFlags, withStrictFlag } from './strict';
import {
  type NamedWeights,
  type Outcome,
  printWeights,
  SPOKEN,
  weightsCsv,
  weightsJson,
} from './weights-output';

interface Flags
  extends Omit<OrderFlags, 'netExposure'>, PriceFlags, FileFlags, FitOptions, PortfolioFlags, StrictFlags {
  horizon?: number;
  cumulative?: boolean;
  members?: string;
  json?: boolean;
  out?: string;
}

type Found = PlannedTrade & { period: NextPeriod; trade: Trade };

/** Refuses the flags that belong to the other way of finding a portfolio. */
function checkFlags(flags: Flags, isStep: boolean): void {
  const stray = Object.keys(
    pick(typedFlags(flags), isStep ? ['horizon', 'cumulative'] : [...WINDOW_KEYS, 'name', 'delistingReturn']),
  ).at(0);
  if (stray === undefined) return;
  throw new TdccError(
    'INVALID_OPTION',
    isStep
      ? `--${stray} has no place in a backtest's step, which uses the forecast for one period. Leave it out, or else --mandate and --rebalance-every.`
      : `--${kebab(stray)} belongs to a backtest's step. Add --rebalance-every or --mandate, or leave it out.`,
  );
}

/** The step that a backtest would take next, found as `rebalance` finds it. */
async function fundStep({ model, series }: ModelInput, options: ParsedRebalance): Promise<Found> {
  const period = series
    ? // The series' own warnings have been printed as it was read.
      {
        ...periodAfterSeries(series, settingsAtEnd(series, options), options),
        warnings: seriesWarnings(series, options).filter((warning) => !series.warnings.includes(warning)),
      }
    : periodAfterSaved(model, options);
  const planned = await planTrade(period, withHoldingPeriod(options, period.periodsPerYear ?? TRADING_DAYS));
  return { ...planned, period, trade: takeStep(planned.plan, model.forecastOf(1, false)) };
}

async function run(files: string[], flags: Flags): Promise<void> {
  const isStep = (flags.mandate ?? flags.rebalanceEvery) !== undefined;
  checkFlags(flags, isStep);
  const plain = parseOptions(rebalanceOptions, { ...plainOptionsFrom(flags), method: flags.method });
  const inputs = [...portfolioFiles(flags), ...(typeof flags.lot === 'string' ? [flags.lot] : [])];
  await checkDestinations([flags.out, flags.ordersOut], [...files, flags.members, ...inputs]);
  const input = await modelFrom(files, flags, {
    // With a saved model, the flags for reading text can only be meant for the portfolio's own files.
    stillUsed: inputs.length > 0 ? [...TEXT_KEYS, ...CURRENCY_KEYS] : [],
    fit: isStep ? (series) => fitAsBacktest(series, plain) : undefined,
  });
  const { model, series } = input;
  const { names, unit, lastDate } = model;
  const styles = flags.members === undefined ? undefined : await readMembers(flags.members, names);
  const { assetFiles, sharePrices } = await pricedFiles(pricedInputOf(files, input), unit, flags);
  const { holdings, worth, orders } = await bookFrom(flags, assetFiles, sharePrices, lastDate);
  if (orders && styles)
    throw new TdccError(
      'INVALID_OPTION',
      'Orders are for the assets of the model, and cannot be made by ticker with --members. Leave out one of the two.',
    );
  const { layout, calendar } = periodAfterModel(model, series);
  const occasion = { ...layout, calendar: isStep && series ? calendarAfter(series) : calendar };
  const options = parseOptions(rebalanceOptions, {
    ...(await fundOptionsFrom(flags, occasion, unit, assetFiles)),
    method: isStep ? flags.method : undefined,
    holdings,
    orders,
  });
  const { horizon = 1, cumulative = false } = isStep ? {} : flags;
  // A style's last stock may have closed before the style's own returns show it.
  const isClosed = (asset: number): boolean => styles?.members[asset].length === 0;
  const { plan, period, trade, settings, reader, warnings } = isStep
    ? await fundStep(input, options)
    : await singlePortfolio({ model, series, horizon, cumulative, isClosed }, options);
  tellRowsTaken(reader);
  const ofPrices =
    trade.orders && sharePrices ? stalePriceWarnings(await sharePrices(), trade.orders, names, lastDate) : [];
  heedFund([...warnings, ...trade.portfolio.warnings, ...ofPrices], flags);

  const { weights, expectedReturn, volatility } = trade.portfolio;
  const stocks: NamedWeights | undefined = styles && {
    noun: 'ticker',
    names: styles.tickers,
    weights: spreadWeights(weights, styles.members, styles.tickers.length, names),
  };
  const written = stocks ?? { noun: 'entry', names, weights };
  await save(flags.out, `the weights by ${SPOKEN[written.noun]}`, () => weightsCsv(written, trade));
  const { account } = plan;
  const ordered = trade.orders;
  if (ordered && account)
    await save(flags.ordersOut, 'the orders', () => ordersCsv(names, ordered, account.prices));

  const window = series && windowAtEnd(series, settingsAtEnd(series, options)).fitted;
  const outcome: Outcome = {
    model,
    period,
    plan,
    trade,
    settings: {
      ...settings,
      expectedReturns: options.expectedReturns !== undefined,
      membership: options.membership !== undefined,
    },
    step: isStep ? { name: options.name, rebalanceEvery: options.rebalanceEvery, window } : null,
    horizon,
    cumulative,
    worth,
    stocks,
    sharpeRatio:
      options.riskFree === undefined ? undefined : (expectedReturn - plan.fund.goal.riskFree) / volatility,
    warnings: [
      ...(dataOf(model).history.doubts ?? []),
      ...model.warnings,
      ...assetFiles.warnings,
      ...warnings,
      ...ofPrices,
    ],
  };
  if (flags.json) printJson(weightsJson(outcome));
  else printWeights(outcome);
}

export function define(command: Command): void {
  withStrictFlag(withMandateFlag(command), ', or a price, a signal or the benchmark is stale')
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
    .optionsGroup(
      "A backtest's step (with --mandate or --rebalance-every; the method is then factor by default):",
    )
    .action(run);
  withScheduleFlags(command, 'all if there are fewer');
  example(
    withReadFlags(withModelFlags(withOrderFlags(withPortfolioFlags(command)))),
    'tdcc weights prices.csv --mandate fund.json --holdings held.csv --orders-out orders.csv',
    'tdcc weights model.json --long-only --max-weight 0.1',
    'tdcc weights model.json --long-only --horizon 21 --cumulative',
    'tdcc weights model.json --long-only --holdings held.csv --max-turnover 0.2 --groups Sector:max=0.2',
    'tdcc weights prices.csv --method factor --long-only --worth 1000000 --lot 10 --orders-out orders.csv',
  );
}
