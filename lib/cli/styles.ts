import type { Command } from 'commander';
import { counted, messageOf, TdccError } from '../base/errors';
import { checkWritable } from '../base/write-file';
import { membersCsv } from '../io/members';
import { checksumOf, notesPath, notesText } from '../io/notes';
import type { ReadOptions } from '../io/read-options';
import { csvTable } from '../io/write-csv';
import { formatShape } from '../series/shape';
import type { StyleMode } from '../series/style-sort';
import { buildStyles, type StylesOptions } from '../series/styles';
import { characteristicsFrom } from './asset-files';
import { checkDestinations, save, saveOrPrint } from './destinations';
import { addMode, example, pick } from './flags';
import { print, printJson, tell, warn } from './output';
import { readSeries, withReadFlags } from './reading';

interface Flags extends ReadOptions, Omit<StylesOptions, 'modes'> {
  characteristics: string;
  by: StyleMode[];
  within?: boolean;
  members?: string;
  json?: boolean;
  out?: string;
}

/** Where the notes on the styles go, if the styles go to a file. */
async function notesFor(out: string | undefined): Promise<string | undefined> {
  const destination = out === undefined ? undefined : await checkWritable(out);
  if (!destination?.isFile) return undefined;
  const notes = notesPath(destination.target);
  await checkWritable(notes).catch((error: unknown) => {
    throw new TdccError(
      'FILE_ACCESS',
      `${messageOf(error)} That file keeps the styles' warnings, so give --out in a folder that can be written.`,
    );
  });
  return notes;
}

async function run(files: string[], flags: Flags): Promise<void> {
  const notes = await notesFor(flags.out);
  await checkDestinations([flags.out, notes, flags.members], [...files, flags.characteristics]);
  const panel = await readSeries(files, flags);
  const table = await characteristicsFrom(flags.characteristics, flags);
  const modes = flags.by.map((mode) => ({ ...mode, within: flags.within }));
  const styles = buildStyles(panel, table, { modes, ...pick(flags, ['style', 'size', 'ticker', 'date']) });
  warn(styles.warnings);
  const { series, unmatched, warnings } = styles;
  const members = styles.members();
  const title = `${formatShape(series.shape)} styles (${series.modes.map(({ name }) => name).join(' × ')}) from ${counted(members.flat().length, 'stock')}, ${counted(series.length, 'period')}`;

  await save(flags.members, "each style's latest members", () => membersCsv(series.names, members));
  const csv = (): Iterable<string> => csvTable(series.names, series.dates, [series.values]);
  // The notes are written first, so that the returns are never there without their warnings.
  await save(notes, 'the names of the modes, and any warnings,', () => notesText(series, checksumOf(csv())));
  if (flags.out !== undefined || !flags.json) await saveOrPrint(flags.out, "the styles' returns", csv());
  if (notes === undefined && !flags.json)
    tell(
      `Only a file given as --out keeps the modes' names and the warnings${series.logReturns ? ', and that these are log returns' : ''}.`,
    );
  if (flags.json)
    printJson({
      ...pick(series, ['shape', 'modes', 'names', 'unit', 'dates', 'values']),
      members,
      unmatched,
      warnings,
    });
  else if (flags.out === undefined) tell(title);
  else
    print({
      title,
      header: ['style', 'stocks'],
      rows: series.names.map((name, s) => [name, String(members[s].length)]),
    });
}

export function define(command: Command): void {
  command
    .description('sort stocks into a tensor of styles by their characteristics')
    .argument('<files...>', "the stocks' returns or prices")
    .requiredOption(
      '--characteristics <file>',
      'a table with a row for each stock, or for each stock and date',
    )
    .requiredOption(
      '--by <mode>',
      'a column to sort by, which becomes one mode: Column for a category, Column:3 for quantiles, Column@2,10 for breakpoints; Name=… names the mode; may be repeated',
      addMode,
    )
    .option('--within', 'find the quantiles of each mode within the groups of the earlier modes')
    .option(
      '--style <kind>',
      "a style's return: mean (default) for the mean of its stocks, or largest for its largest stock",
    )
    .option('--size <column>', 'the column that says which stock is the largest')
    .option('--ticker <column>', 'the column that names the stocks (default: found by its heading)')
    .option(
      '--date <column>',
      'the column of dates, with which each sort uses only what was known then (default: found by its heading)',
    )
    .option('--out <file>', "write the styles' returns to this file, and not to standard output")
    .option('--members <file>', "write each style's tickers, for tdcc weights --members")
    .option('--json', 'print JSON')
    .action(run);
  example(
    withReadFlags(command),
    'tdcc styles prices.csv --characteristics firms.csv --by Sector --by "Size=Market Cap:3" \\',
    '  --within --out styles.csv --members members.csv',
  );
}
