import type { Command } from 'commander';
import { listOf, type Warning } from '../base/errors';
import { readCharacteristics } from '../io/read-characteristics';
import type { ReadOptions } from '../io/read-options';
import { csvLine } from '../io/write-csv';
import type { FitOptions } from '../model/fit-sync';
import { dataOf } from '../model/model';
import { riskHeadline, riskTables } from '../report/risk-tables';
import type { EntryLabels } from '../risk/breakdown';
import { type PortfolioRisk, portfolioRisk } from '../risk/portfolio-risk';
import { latestLabels } from '../series/latest-labels';
import type { Layout } from '../series/layout';
import type { StyleMode } from '../series/style-sort';
import { holdingsIn } from './asset-files';
import { checkDestinations, dataName, save, saveReport } from './destinations';
import { addMode, checkNeeded, example, fraction, number, pick, withModelFlags, words } from './flags';
import { modelFrom } from './model-input';
import { print, printJson, warn } from './output';
import { IGNORE_UNKNOWN, TEXT_KEYS, withReadFlags } from './reading';
import type { SumFlags } from './sum-flags';

interface Flags extends ReadOptions, FitOptions, Pick<SumFlags, 'characteristics' | 'ticker' | 'date'> {
  holdings: string;
  horizon?: number;
  levels?: number[];
  by?: StyleMode[];
  json?: boolean;
  out?: string;
  report?: string;
  title?: string;
}

/** For each of --by, every entry's label in the characteristics. */
async function labelsFrom(
  flags: Flags,
  { names }: Layout,
  weights: Float64Array,
): Promise<{ by: EntryLabels; warnings: Warning[] }> {
  if (flags.characteristics === undefined) return { by: {}, warnings: [] };
  const table = await readCharacteristics(flags.characteristics, pick(flags, TEXT_KEYS));
  const sorts = (flags.by ?? []).map((mode) => latestLabels(table, mode, names, flags));
  return {
    by: Object.fromEntries(sorts.map(({ name, ofEntries }) => [name, ofEntries])),
    warnings: sorts.flatMap(({ name, ofEntries, warnings }): Warning[] => {
      const lacking = names.filter((_, i) => weights[i] !== 0 && ofEntries[i] === null);
      const message = `The characteristics give no ${name} for these holdings, which are summed under (none): ${listOf(lacking, 12)}.`;
      return lacking.length > 0 ? [...warnings, { code: 'MISSING_CHARACTERISTICS', message }] : warnings;
    }),
  };
}

function contributionsCsv({ names, weights, contributions, betas }: PortfolioRisk): string[] {
  return [
    csvLine(['entry', 'weight', 'contribution', 'beta']),
    ...names.map((name, i) => csvLine([name, weights[i], contributions[i], betas[i]])),
  ];
}

async function run(files: string[], flags: Flags): Promise<void> {
  await checkDestinations([flags.out, flags.report], [...files, flags.holdings, flags.characteristics]);
  checkNeeded(flags, { by: 'characteristics', characteristics: 'by', title: 'report' });
  // With a saved model, these can only be meant for the holdings.
  const model = await modelFrom(files, flags, TEXT_KEYS);
  const { weights, worth } = await holdingsIn(flags.holdings, model.names, flags, 'any');
  const { by, warnings } = await labelsFrom(flags, dataOf(model).layout, weights);
  const found = portfolioRisk(model, weights, { ...pick(flags, ['horizon', 'levels']), by });
  const risk = { ...found, warnings: [...warnings, ...found.warnings] };
  warn([
    ...new Set(risk.warnings.filter((own) => !model.warnings.includes(own)).map(({ message }) => message)),
  ]);
  await save(flags.out, "each entry's contribution and beta", () => contributionsCsv(risk));
  await saveReport(flags.report, {
    risk,
    worth,
    periodsPerYear: dataOf(model).origin?.periodsPerYear ?? undefined,
    title: flags.title ?? `Portfolio risk: ${dataName([flags.holdings])}`,
  });
  if (flags.json) printJson({ ...risk, worth });
  else print(riskHeadline(risk), ...riskTables(risk, worth));
}

export function define(command: Command): void {
  command
    .description('the risk of your own holdings, and where it comes from')
    .argument('<files...>', 'a saved model, or returns to fit one to')
    .requiredOption('--holdings <file>', 'a row for each entry held, with its weight or amount')
    .option(...IGNORE_UNKNOWN)
    .option('--horizon <n>', 'the number of dates, taken together (default 1)', number)
    .option('--levels <chances>', 'of the losses (default 0.01,0.05)', (text) => words(text).map(fraction))
    .option('--characteristics <file>', 'a row for each entry, whose columns --by may name')
    .option(
      '--by <column>',
      'sum the contributions by it: Sector, or Size=MarketCap:3; may be repeated',
      addMode,
    )
    .option('--ticker <column>', 'in that file; by default found by its name')
    .option('--date <column>', 'in that file; by default found by its name')
    .option('--json', 'print JSON')
    .option('--out <file>', "write each entry's contribution and beta as CSV")
    .option('--report <file>', 'write an HTML report')
    .option('--title <text>', 'of the report')
    .action(run);
  example(
    withReadFlags(withModelFlags(command)),
    'tdcc risk model.json --holdings held.csv --horizon 10 --report risk.html',
    'tdcc risk prices.csv --method factor --holdings held.csv --characteristics firms.csv --by Sector',
  );
}
