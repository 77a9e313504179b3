import type { Command } from 'commander';
import { codeOf, counted, messageOf, TdccError, type Warning, type WarningCode } from '../base/errors';
import type { ReadOptions } from '../io/read-options';
import { dataOf, type Model } from '../model/model';
import { spacingWarnings } from '../model/updating/date-spacing';
import { feedDoubts, withDoubts } from '../model/updating/doubts';
import { newRows } from '../model/updating/new-rows';
import { firstSeenDate, revisionOf } from '../model/updating/revisions';
import { haltWarnings } from '../series/halts';
import { rowOf } from '../series/shape';
import type { MissingPolicy } from '../series/source';
import { HaltLog } from '../series/universe';
import { checkDestinations, save } from './destinations';
import { example } from './flags';
import { withLock } from './lock';
import { readModel } from './model-input';
import { print, printJson, tell, warn } from './output';
import { readSeries, withReadFlags } from './reading';
import { heed, type StrictFlags, withStrictFlag } from './strict';

interface Flags extends ReadOptions, StrictFlags {
  force?: boolean;
  json?: boolean;
  out?: string;
}

const DOUBTS_OF_A_ROW: readonly WarningCode[] = ['ODD_ROW', 'IMPOSSIBLE_RETURN', 'POSSIBLE_SPLIT'];

/** A column of the model cannot be dropped, and a model that takes no gaps needs them named before it sees them. */
function missingAsFitted(model: Model): MissingPolicy {
  const { origin, parameters } = dataOf(model);
  if (parameters.universe.keepsMissing) return 'keep';
  return origin?.missing === 'zero' || origin?.missing === 'drop-dates' ? origin.missing : 'error';
}

async function updated(
  model: Model,
  files: string[],
  flags: Flags,
): Promise<{ model: Model; warnings: Warning[]; doubts: Warning[] }> {
  const { names, lastDate, unit } = model;
  const continuing = { names, lastDate: firstSeenDate(model), unit, origin: dataOf(model).origin };
  const series = await readSeries(files, { missing: missingAsFitted(model), ...flags, continuing }).catch(
    (error: unknown) => {
      if (codeOf(error) !== 'EMPTY_DATE_RANGE') throw error;
      tell(messageOf(error));
    },
  );
  if (series === undefined) return { model, warnings: [], doubts: [] };
  if (series.dates && lastDate === null && flags.from === undefined) {
    throw new TdccError(
      'INVALID_DATE',
      'The model has no last date, so the dates that it has seen cannot be skipped. Say where the new ones start with --from.',
    );
  }
  const { values, dates, warnings } = newRows(model, series);
  if (lastDate !== null && series.source?.firstPriceDate === lastDate)
    tell(
      `The prices start on ${lastDate}, so a correction to that date would go unseen. Start them a period earlier.`,
    );
  const { warning: revision, accepted } = revisionOf(model, series);
  if (revision && !flags.force) {
    throw new TdccError(
      'RETURNS_REVISED',
      `${revision.message} An update cannot take a row back, so the model is left as it was. Fit it again (tdcc fit), or go on with --force.`,
    );
  }
  let next = accepted;
  const halts = new HaltLog();
  let oddRow: Warning | undefined;
  for (let t = 0; t < values.length / names.length; t++) {
    next = next.update(rowOf(values, t, names.length), { date: dates?.[t] });
    oddRow ??= next.warnings.find(({ code }) => DOUBTS_OF_A_ROW.includes(code));
    const { parameters, state } = dataOf(next);
    if (state.activity) halts.note(parameters.universe, state.activity, t);
  }
  const ofHalts = haltWarnings(halts.halts, { names, dates }, dataOf(model).parameters.universe.keepsMissing);
  const ofSpacing = spacingWarnings(continuing.origin, lastDate, dates);
  const doubts = [
    ...(oddRow ? [oddRow] : []),
    ...ofSpacing,
    ...feedDoubts(series, lastDate),
    ...series.warnings.filter(({ code }) => code === 'STALE_VALUES'),
  ];
  // Made anew, so that its warnings are not also those of its last row.
  return {
    model: withDoubts(next, doubts),
    warnings: [...warnings, ...(revision ? [revision] : []), ...ofHalts],
    doubts,
  };
}

async function run(path: string, files: string[], flags: Flags): Promise<void> {
  const before = await readModel(path);
  await checkDestinations([flags.out ?? path], files);
  const { model, warnings: ofDates, doubts } = await updated(before, files, flags);
  const warnings = [...ofDates, ...doubts, ...model.warnings];
  const added = model.length - before.length;
  if (added === 0 && flags.strict) {
    throw new TdccError(
      'DOUBTFUL_DATA',
      `The file has no date after the model's last${model.lastDate ? `, ${model.lastDate}` : ''}, so nothing was written. Check that the new data has arrived.`,
    );
  }
  heed(doubts, flags);
  warn([...ofDates, ...model.warnings]);
  await save(flags.out ?? (added > 0 ? path : undefined), 'the model', () => `${JSON.stringify(model)}\n`);
  if (flags.json) printJson({ added, length: model.length, lastDate: model.lastDate, warnings });
  else
    print(
      `${added > 0 ? `Added ${counted(added, 'date')}` : 'No new dates'}. The model has seen ${model.length}${model.lastDate ? `, up to ${model.lastDate}` : ''}.`,
    );
}

export function define(command: Command): void {
  command
    .description('move a saved model on by new dates, with its parameters fixed')
    .argument('<model>', 'from tdcc fit --out; replaced, unless --out is given')
    .argument('<files...>', 'returns or prices; dates that the model has seen are skipped')
    .option('--json', 'print JSON')
    .option('--out <file>', 'write the new model there')
    .option('--force', "go on even if the file has other returns for one of the model's last ten dates")
    .action((path: string, files: string[], flags: Flags) =>
      withLock(flags.out ?? path, () => run(path, files, flags)),
    );
  example(
    withReadFlags(withStrictFlag(command, ', or if there is no new date')),
    'tdcc update model.json returns.csv',
  );
}
