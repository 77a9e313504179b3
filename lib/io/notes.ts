// What a CSV file cannot hold, in a small file beside it. docs/formats.md describes the format.
import { createHash } from 'node:crypto';
import { existsSync, lstatSync, realpathSync, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import * as v from 'valibot';
import { codeOf, type Warning, type WarningCode } from '../base/errors';
import { fileError } from '../base/file-error';
import { checked, flag, oneOf, text } from '../base/options';
import { layoutOf, layoutSchema } from '../series/layout';
import { orderByName } from '../series/names';
import type { TensorSeries } from '../series/tensor-series';
import { UNITS } from '../series/unit';
import { STANDARD_INPUT } from './bytes/load';
import { type Panel, withColumns } from './panel/panel';

const FORMAT = 'tensor-dcc/notes';
const VERSION = 1;

const notesSchema = v.object({
  format: v.literal(FORMAT),
  version: v.literal(VERSION),
  sha256: text,
  layout: layoutSchema,
  unit: v.nullable(oneOf(UNITS)),
  logReturns: flag,
  // Any code passes, as it does in a saved model.
  warnings: v.array(
    v.object({ code: checked<WarningCode>('a code', (code) => typeof code === 'string'), message: text }),
  ),
});

/** The path of a file's notes, which lie beside the file itself and not beside a link to it. */
export function notesPath(path: string): string {
  return `${existsSync(path) && statSync(path).isFile() && lstatSync(path).isSymbolicLink() ? realpathSync(path) : path}.tdcc.json`;
}

export function checksumOf(pieces: Iterable<string | Buffer>): string {
  const hash = createHash('sha256');
  for (const piece of pieces) hash.update(piece);
  return hash.digest('hex');
}

/** The text of a series' notes. `sha256` is the checksum of the series' own file. */
export function notesText(series: TensorSeries, sha256: string): string {
  const notes: v.InferOutput<typeof notesSchema> = {
    format: FORMAT,
    version: VERSION,
    sha256,
    layout: layoutOf(series),
    unit: series.unitGuessed ? null : series.unit,
    logReturns: series.logReturns,
    // A guess at the unit is made anew.
    warnings: series.warnings.filter(({ code }) => code !== 'UNIT_GUESSED'),
  };
  return `${JSON.stringify(notes)}\n`;
}

/** The text of the notes beside a file, or null if it has none. */
export async function readNotes(path: string): Promise<string | null> {
  if (path === STANDARD_INPUT) return null;
  return readFile(notesPath(path), 'utf8').catch((error: unknown) => {
    if (['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes(String(codeOf(error)))) return null;
    throw fileError(error, 'read', notesPath(path));
  });
}

function parseNotes(json: string): v.InferOutput<typeof notesSchema> | null {
  try {
    return v.parse(notesSchema, JSON.parse(json.trimStart()));
  } catch {
    return null;
  }
}

/** The `panel` that was read from `bytes`, with what the notes on that file say of it. */
export function withNotes(panel: Panel, bytes: Buffer, json: string, path: string): Panel {
  const noting = (problem: string): Warning[] => [
    ...panel.warnings,
    { code: 'STALE_NOTES', message: `${notesPath(path)} ${problem}` },
  ];
  const notes = parseNotes(json);
  if (notes === null)
    return {
      ...panel,
      warnings: noting(
        'is damaged, or from a later release, so any warning in it is lost. Make the file again, or delete its notes.',
      ),
    };
  const { shape, modes, names } = notes.layout;
  const known = new Set(names);
  if (!panel.names?.some((name) => known.has(name)))
    return { ...panel, warnings: noting('describes other columns, and is not used. Delete it.') };

  const order = panel.width === names.length ? orderByName(panel.names, names) : null;
  const arranged = order
    ? { ...withColumns(panel, order), tensor: { shape, modes, from: 'names' as const } }
    : panel;
  if (checksumOf([bytes]) === notes.sha256) {
    const { unit, logReturns, warnings } = notes;
    return {
      ...arranged,
      prices: false,
      unit: unit ?? undefined,
      logReturns,
      warnings: [...panel.warnings, ...warnings],
    };
  }
  // A spreadsheet may only have saved it again, so the warnings stay. But it may also have rescaled it.
  const ofLogs = notes.logReturns
    ? ' It held log returns: if it still does, set logReturns (--log-returns).'
    : '';
  const changed = noting(
    `was written before the file last changed. Its names and warnings are kept: delete it if they no longer apply.${ofLogs}`,
  );
  return { ...arranged, warnings: [...changed, ...notes.warnings] };
}
