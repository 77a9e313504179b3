// The stress tests of tdcc risk: --shocks and --replay.
import { existsSync } from 'node:fs';
import { type Command, InvalidArgumentError } from 'commander';
import { counted, listOf, quote, TdccError } from '../base/errors';
import { parseOptions } from '../base/options';
import { splitPath } from '../io/bytes/paths';
import { type ReadOptions, readOptions } from '../io/read-options';
import { readFiles } from '../io/read-returns';
import { oddSize } from '../model/common/sample-checks';
import { dataOf, type Model } from '../model/model';
import { type Shock, shockWords, type StressOptions } from '../risk/stress-test';
import { placesByName } from '../series/names';
import { coordinatesOf } from '../series/shape';
import type { TensorSeries } from '../series/tensor-series';
import { wholeIn } from '../series/unit';
import { number, pick, repeated, words } from './flags';
import { isModel } from './model-input';
import { tell, warn } from './output';
import { CURRENCY_KEYS, READ_KEYS, TEXT_KEYS } from './reading';

export interface ScenarioFlags extends ReadOptions {
  shocks?: string[];
  replay?: string[];
}

/** `name` stands for the library's own words where it is given. */
export type Scenario = StressOptions & { name?: string };

/** Gives each asset's label in a column of the characteristics, or null if there is no such column. */
export type LabelsOf = (column: string) => readonly (string | null)[] | null;

const SHOCK = /^(.+)[:=]\s*([^:=]+?)\s*(%?)$/;
const DATE = String.raw`\d{4}(?:-(?:0[1-9]|1[0-2])(?:-\d\d)?)?`;
const PERIOD = new RegExp(String.raw`^(${DATE})(?:(?:\.\.|:)(${DATE}))?$`);

/** With a saved model, these flags say what a replay's file holds. */
export const REPLAY_KEYS = ['prices', 'unit', 'logReturns'] as const;

export function withScenarioFlags(command: Command): Command {
  return command
    .optionsGroup('Stress tests:')
    .option(
      '--shocks <moves>',
      'moves that happen together, as in market:-10% or AAPL:-50%,Sector=Energy:5%; may be repeated',
      repeated,
    )
    .option(
      '--replay <period|file>',
      'a stretch of the input, as in 2008-10 or 2008-09-15..2008-10-10, or a file, or file#period; may be repeated',
      repeated,
    );
}

/** `Sector=Energy` is equal weights in the assets with that label. Anything else is left to the library. */
function targetOf(on: string, model: Model, labelsOf: LabelsOf): Shock['on'] {
  const [{ shape, modes, names }, cut] = [dataOf(model).layout, on.indexOf('=')];
  if (cut < 0 || names.includes(on)) return on;
  const [column, label] = [on.slice(0, cut), on.slice(cut + 1)];
  const k = modes.findIndex(({ name }) => name === column);
  const labels =
    labelsOf(column) ?? (k < 0 ? null : names.map((_, i) => modes[k].labels[coordinatesOf(i, shape)[k]]));
  if (labels === null)
    throw new TdccError(
      'INVALID_OPTION',
      `--shocks names ${quote(column)}, which is no mode, and no column of --characteristics. Correct it, or give that file.`,
    );
  const { tradable } = model.forecast();
  const members = labels.map((own, i) => Number(own === label && tradable[i]));
  const count = members.filter(Boolean).length;
  if (count > 0) return members.map((member) => member / count);
  const known = [...new Set(labels)].filter((own) => own !== null).map(quote);
  throw new TdccError(
    'INVALID_OPTION',
    `--shocks names ${quote(on)}, but no tradable asset has that label. ${column} has ${listOf(known, 12)}.`,
  );
}

function shocksFrom(text: string, model: Model, labelsOf: LabelsOf): Scenario {
  try {
    if (/^\s*[[{]/.test(text)) return { shocks: [JSON.parse(text) as Shock | Shock[]].flat() };
    // A comma that follows no size belongs to a label.
    const parts = words(text.replace(/(?<![\d%]\s*),/g, '\0')).map((part) => part.replaceAll('\0', ','));
    const moves = parts.map((part) => {
      const match = SHOCK.exec(part);
      if (match === null) throw new InvalidArgumentError(part);
      const [on, size] = [match[1].trim(), number(match[2].replace('−', '-'))];
      return { on, by: match[3] ? (size * wholeIn(model.unit)) / 100 : size };
    });
    return {
      shocks: moves.map(({ on, by }) => ({ on: targetOf(on, model, labelsOf), by })),
      name: moves.map(({ on, by }) => shockWords(on, by, model.unit)).join(', '),
    };
  } catch (error) {
    if (!(error instanceof InvalidArgumentError || error instanceof SyntaxError)) throw error;
    throw new TdccError(
      'INVALID_OPTION',
      `--shocks cannot be read from ${quote(text)}. Write it as in market:-10% or AAPL:-50%,MSFT:-20%.`,
    );
  }
}

/** Says how the file was read, and refuses returns that are far too large or small for the unit that was assumed. */
function checkReplayUnit(series: TensorSeries, model: Model, path: string): void {
  const { names, values, unit, logReturns, source } = series;
  const { meanSquares } = dataOf(model).parameters;
  const usual = Float64Array.from(placesByName(model.names, names), (asset) =>
    asset < 0 ? NaN : meanSquares[asset],
  );
  const size = source?.unitStated === false && oddSize(values, usual);
  if (size)
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `The returns in ${path} are far ${size} than the model's (${unit}), so they may be in another unit. Write them as the model's are, or with a saved model give --unit.`,
    );
  const kind = source?.prices
    ? 'prices'
    : `${logReturns ? 'log' : 'simple'} returns, ${unit === 'percent' ? 'in percent' : 'as decimals'}`;
  tell(`Read ${counted(series.length, 'period')} to replay from ${path}: ${kind}.`);
}

/** Warns where the rows begin in a later month than was asked for, or end in an earlier one. */
function shortfallWarnings({ dates = [] }: TensorSeries, given: string, { from, to }: ReadOptions): string[] {
  const [first, last] = [dates[0], dates[dates.length - 1]];
  const isLate = from !== undefined && first.slice(0, 7) > `${from}-01`.slice(0, 7);
  const isShort = to !== undefined && last.slice(0, 7) < `${to}-12`.slice(0, 7);
  return isLate || isShort ? [`--replay ${given} has returns only from ${first} to ${last}.`] : [];
}

/** A file is read as the model's own was, since a few rows say little of their unit or whether they are prices. */
async function replayFrom(
  given: string,
  files: readonly string[],
  model: Model,
  flags: ScenarioFlags,
): Promise<TensorSeries> {
  const [isOfInput, isSaved] = [/^\d{4}[-\d.:]*$/.test(given) && !existsSync(given), await isModel(files[0])];
  if (isOfInput && (isSaved || !existsSync(files[0])))
    throw new TdccError(
      'INVALID_OPTION',
      `--replay ${given} needs a file that has those dates, and a saved model or a pipe keeps none. Name it, as in --replay prices.csv#${given}.`,
    );
  const { path: file, choices } = isOfInput ? { path: '', choices: [given] } : splitPath(given);
  // The period comes last, after any table or column.
  const period = /^\d{4}/.test(choices.at(-1) ?? '') ? choices.pop() : undefined;
  const path = [file, ...choices].join('#');
  const range = period === undefined ? undefined : PERIOD.exec(period);
  if (range === null)
    throw new TdccError(
      'INVALID_OPTION',
      `--replay cannot read the period in ${quote(given)}. Write it as in 2008-10 or 2008-09-15..2008-10-10.`,
    );
  const settings = parseOptions(readOptions, {
    ...pick(flags, isOfInput ? READ_KEYS : [...TEXT_KEYS, ...CURRENCY_KEYS, ...(isSaved ? REPLAY_KEYS : [])]),
    missing: 'keep',
    from: range?.[1],
    to: range?.at(2) ?? range?.[1],
  });
  const { names, unit } = model;
  const continuing = { names, unit, lastDate: null, origin: dataOf(model).origin };
  const series = await readFiles(isOfInput ? files : [path], {
    ...settings,
    ...(!isOfInput && { continuing }),
  });
  if (!isOfInput) checkReplayUnit(series, model, path);
  warn([
    ...series.warnings.filter(({ code }) => code === 'POSSIBLE_SPLIT'),
    ...shortfallWarnings(series, given, settings),
  ]);
  return series;
}

export async function scenariosFrom(
  files: readonly string[],
  model: Model,
  flags: ScenarioFlags,
  labelsOf: LabelsOf,
): Promise<Scenario[]> {
  const scenarios = (flags.shocks ?? []).map((text) => shocksFrom(text, model, labelsOf));
  for (const given of flags.replay ?? [])
    scenarios.push({ replay: await replayFrom(given, files, model, flags) });
  return scenarios;
}
