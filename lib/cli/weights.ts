import type { Command } from 'commander';
import { oneOf, parse } from '../base/options';
import { percent, significant, type Table } from '../base/table';
import { readMembers } from '../io/members';
import type { ReadOptions } from '../io/read-options';
import { csvLine } from '../io/write-csv';
import type { FitOptions } from '../model/fit-sync';
import { dataOf } from '../model/model';
import { portfolioBy } from '../portfolio/portfolio';
import { RULES } from '../portfolio/rules';
import type { PortfolioOptions } from '../portfolio/weight-bounds';
import { weightsByMode, weightsByModeTable } from '../report/model-tables';
import { spreadWeights } from '../series/styles';
import { checkDestinations, save } from './destinations';
import { example, number, pick, PORTFOLIO_KEYS, withModelFlags, withPortfolioFlags } from './flags';
import { forecastDate } from './forecast';
import { modelFrom } from './model-input';
import { print, printJson, warn } from './output';
import { withReadFlags } from './reading';

interface Flags extends ReadOptions, FitOptions, PortfolioOptions {
  rule?: string;
  horizon?: number;
  members?: string;
  json?: boolean;
  out?: string;
}

interface Holdings {
  noun: string;
  names: readonly string[];
  weights: Float64Array;
}

function holdingsTable({ noun, names, weights }: Holdings): Table {
  return {
    title: `Weights by ${noun}`,
    header: [noun, 'weight'],
    rows: names.map((name, i) => [name, percent(weights[i], 3)]),
  };
}

async function run(files: string[], flags: Flags): Promise<void> {
  const rule = parse(oneOf(RULES), flags.rule ?? 'min-variance', 'rule');
  await checkDestinations([flags.out], [...files, flags.members]);
  const model = await modelFrom(files, flags);
  const forecast = model.forecast(pick(flags, ['horizon']));
  const styles = flags.members === undefined ? undefined : await readMembers(flags.members, model.names);
  // A style's last stock may have closed before the style's own returns show it.
  const tradable = forecast.tradable.map((can, style) => can && styles?.members[style].length !== 0);
  const { mean, covariance, names } = forecast;
  const portfolio = portfolioBy(rule, { mean, covariance, names, tradable }, pick(flags, PORTFOLIO_KEYS));
  warn(portfolio.warnings);
  const { weights, expectedReturn, volatility } = portfolio;
  const entries = { noun: 'entry', names: model.names, weights };
  const stocks: Holdings | undefined = styles && {
    noun: 'ticker',
    names: styles.tickers,
    weights: spreadWeights(weights, styles.members, styles.tickers.length, names),
  };
  const held = stocks ?? entries;
  await save(flags.out, `the weights by ${held.noun}`, () => [
    csvLine([held.noun, 'weight']),
    ...held.names.map((name, i) => csvLine([name, held.weights[i]])),
  ]);

  const { layout } = dataOf(model);
  if (flags.json) {
    const byTicker = stocks && { tickers: stocks.names, weights: stocks.weights };
    const warnings = [...model.warnings, ...portfolio.warnings];
    printJson({
      ...pick(model, ['method', 'lastDate', 'unit', 'names']),
      rule,
      ...portfolio,
      warnings,
      byMode: weightsByMode(weights, layout),
      stocks: byTicker,
    });
    return;
  }
  print(
    [
      `${flags.longOnly ? 'long-only ' : ''}${rule} portfolio by ${model.method} for ${forecastDate(model, flags.horizon)}`,
      `expected return ${significant(expectedReturn)}, volatility ${significant(volatility)} (${model.unit}, for one date)`,
    ],
    holdingsTable(entries),
    ...(layout.shape.length > 1 ? [weightsByModeTable('Weights summed by mode', weights, layout)] : []),
    ...(stocks ? [holdingsTable(stocks)] : []),
  );
}

export function define(command: Command): void {
  command
    .description("the next date's portfolio")
    .argument('<files...>', 'a saved model, or returns to fit one to')
    .option('--horizon <n>', 'how many dates ahead (default 1)', number)
    .option('--members <file>', 'from tdcc styles: also give the weights by ticker')
    .option('--json', 'print JSON')
    .option('--out <file>', 'write the weights as CSV')
    .action(run);
  example(
    withReadFlags(withModelFlags(withPortfolioFlags(command))),
    'tdcc weights model.json --long-only --max-weight 0.1',
  );
}
