import type { Command } from 'commander';
import * as v from 'valibot';
import { counted, TdccError } from '../base/errors';
import { fields, oneOf, parse, parseOptions, positive } from '../base/options';
import { percent, significant, type Table } from '../base/table';
import { readMembers } from '../io/members';
import type { ReadOptions } from '../io/read-options';
import { csvLine } from '../io/write-csv';
import { scaled, sum } from '../linalg/vectors';
import type { FitOptions } from '../model/fit-sync';
import { dataOf, type Model } from '../model/model';
import { RULES } from '../portfolio/goal';
import { resolveGroups } from '../portfolio/groups';
import { portfolioFields, ruleFields, type RuleOptions } from '../portfolio/options';
import { ownMeanWarnings } from '../portfolio/own-mean';
import { portfolioBy } from '../portfolio/portfolio';
import { ratePerPeriod, statedOptions } from '../portfolio/settings';
import { forecastDate, weightsByMode, weightsByModeTable } from '../report/model-tables';
import { groupsTable, settingsLines, tradesTable } from '../report/portfolio-tables';
import { allowanceSentences } from '../report/wording';
import { spreadWeights } from '../series/styles';
import { checkDestinations, save } from './destinations';
import { readOwnMean } from './expected-returns';
import { example, number, pick, withModelFlags } from './flags';
import { modelFrom } from './model-input';
import { print, printJson, warn } from './output';
import {
  portfolioFiles,
  type PortfolioFlags,
  portfolioOptionsFrom,
  withPortfolioFlags,
} from './portfolio-flags';
import { TEXT_KEYS, withReadFlags } from './reading';

interface Flags extends ReadOptions, FitOptions, PortfolioFlags {
  horizon?: number;
  cumulative?: boolean;
  members?: string;
  json?: boolean;
  out?: string;
}

interface Weights {
  noun: string;
  names: readonly string[];
  weights: Float64Array;
}

const ruleOptions = fields({ ...portfolioFields, ...ruleFields });

function weightsTable({ noun, names, weights }: Weights): Table {
  return {
    title: `Weights by ${noun}`,
    header: [noun, 'weight'],
    rows: names.map((name, i) => [name, percent(weights[i], 3)]),
  };
}

function riskFreePerDate({ riskFree }: RuleOptions, model: Model, flags: Flags): number | undefined {
  if (riskFree === undefined) return undefined;
  const periods =
    parse(v.optional(positive), flags.periodsPerYear, 'periodsPerYear') ??
    dataOf(model).origin?.periodsPerYear;
  if (periods) return ratePerPeriod(riskFree, periods, model.unit);
  throw new TdccError(
    'INVALID_OPTION',
    '--risk-free is for a year, but the model does not know how many dates that has. Give --periods-per-year.',
  );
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
  await checkDestinations([flags.out], [...files, flags.members, ...portfolioFiles(flags)]);
  // With a saved model, these can only be meant for the portfolio's own files.
  const model = await modelFrom(files, flags, portfolioFiles(flags).some(Boolean) ? TEXT_KEYS : []);
  const { layout } = dataOf(model);
  const forecast = model.forecast(pick(flags, ['horizon', 'cumulative']));
  const periods = flags.cumulative ? (flags.horizon ?? 1) : 1;
  const styles = flags.members === undefined ? undefined : await readMembers(flags.members, model.names);
  // A style's last stock may have closed before the style's own returns show it.
  const tradable = forecast.tradable.map((can, style) => can && styles?.members[style].length !== 0);
  const { options: given, worth, warnings: ofGroups } = await portfolioOptionsFrom(flags, layout);
  const options = parseOptions(ruleOptions, given);
  const rate = riskFreePerDate(options, model, flags);
  const riskFree = rate === undefined ? undefined : periods * rate;
  const ownMean =
    flags.expectedReturns === undefined
      ? null
      : await readOwnMean(flags.expectedReturns, model, tradable, flags);
  const mean = ownMean ? scaled(ownMean, periods) : forecast.mean;
  const { covariance, names } = forecast;
  const portfolio = portfolioBy(
    rule,
    { mean, covariance, names, layout, tradable },
    { ...options, riskFree, holdingPeriod: options.holdingPeriod && options.holdingPeriod / periods },
  );
  const ofPortfolio = [
    ...portfolio.warnings,
    ...(ownMean
      ? ownMeanWarnings(rule, ownMean, Math.sqrt(sum(covariance.diagonal()) / names.length / periods))
      : []),
  ];
  warn(ofPortfolio);

  const { weights, expectedReturn, volatility, trades } = portfolio;
  const settings = {
    ...statedOptions(options),
    holdingPeriod: options.holdingPeriod ?? (periods > 1 ? periods : null),
    expectedReturns: ownMean !== null,
  };
  const entries = { noun: 'entry', names, weights };
  const stocks: Weights | undefined = styles && {
    noun: 'ticker',
    names: styles.tickers,
    weights: spreadWeights(weights, styles.members, styles.tickers.length, names),
  };
  await save(flags.out, `the weights by ${(stocks ?? entries).noun}`, () =>
    weightsCsv(stocks ?? entries, trades, settings.holdings),
  );

  const groups = resolveGroups(options.groups ?? [], { ...layout, size: names.length });
  const sharpeRatio = riskFree === undefined ? undefined : (expectedReturn - riskFree) / volatility;
  if (flags.json) {
    printJson({
      ...pick(model, ['method', 'lastDate', 'unit', 'names']),
      rule,
      horizon: flags.horizon ?? 1,
      cumulative: flags.cumulative ?? false,
      ...settings,
      ...portfolio,
      sharpeRatio,
      warnings: [...model.warnings, ...ofGroups, ...ofPortfolio],
      byMode: weightsByMode(weights, layout),
      stocks: stocks && { tickers: stocks.names, weights: stocks.weights },
    });
    return;
  }
  const ratio = sharpeRatio === undefined ? '' : `, Sharpe ratio ${significant(sharpeRatio)}`;
  print(
    [
      `${flags.longOnly ? 'long-only ' : ''}${rule} portfolio by ${model.method} for ${forecastDate(model, flags.horizon, flags.cumulative)}`,
      ...settingsLines(settings, layout, model.unit),
      `expected return ${significant(expectedReturn)}, volatility ${significant(volatility)}${ratio} (${model.unit}, for ${periods === 1 ? 'one date' : counted(periods, 'date')})`,
      ...allowanceSentences(portfolio, significant),
    ],
    weightsTable(entries),
    ...(layout.shape.length > 1 ? [weightsByModeTable('Weights summed by mode', weights, layout)] : []),
    ...(groups.length > 0 ? [groupsTable(groups, weights)] : []),
    ...(stocks ? [weightsTable(stocks)] : []),
    ...(trades ? [tradesTable(names, weights, trades, { worth, costBps: settings.costBps })] : []),
  );
}

export function define(command: Command): void {
  command
    .description("the next date's portfolio")
    .argument('<files...>', 'a saved model, or returns to fit one to')
    .option('--horizon <n>', 'for the one date that is this many ahead (default 1)', number)
    .option('--cumulative', 'for holding until that date: the risk and return are those of the sum')
    .option('--members <file>', 'from tdcc styles: also give the weights by ticker')
    .option('--json', 'print JSON')
    .option('--out <file>', 'write the weights as CSV')
    .action(run);
  example(
    withReadFlags(withModelFlags(withPortfolioFlags(command))),
    'tdcc weights model.json --long-only --max-weight 0.1',
    'tdcc weights model.json --long-only --horizon 21 --cumulative',
    'tdcc weights model.json --long-only --holdings held.csv --max-turnover 0.2 --groups Sector:max=0.2',
  );
}
