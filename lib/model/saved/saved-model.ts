// The format, version and checksum around a saved model, which docs/formats.md describes. A released version must open
// for ever: to change the form, raise VERSION and migrate the older ones in `fromSaved`.
import { fingerprint } from '../../base/encoding';
import { describe, messageOf, TdccError } from '../../base/errors';
import { parse } from '../../base/options';
import { readBody, sectionsSchema, writeBody } from './body';
import type { ModelData } from './model-data';

const FORMAT = 'tensor-dcc/model';
const VERSION = 1;

/** A model as plain JSON values. `model.toJSON` makes it, and `loadModel` reads it. */
export interface SavedModel {
  /** The name of the format, "tensor-dcc/model". */
  readonly format: string;
  /** The version of the format. Later releases read every earlier version. */
  readonly version: number;
  /** The SHA-256 hash of the model's content, by which `loadModel` detects damage. */
  readonly checksum: string;
  /** The model's content, which docs/formats.md describes. */
  readonly [field: string]: unknown;
}

export function toSaved(data: ModelData): SavedModel {
  const body = writeBody(data);
  return { format: FORMAT, version: VERSION, checksum: fingerprint(body), ...body };
}

function damaged(reason: string): TdccError {
  return new TdccError(
    'INVALID_MODEL',
    `The saved model is damaged: ${reason.replace(/\.$/, '')}. Restore it from a copy, or fit the model again.`,
  );
}

function parseText(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    // Text that never was JSON is foreign, and not damaged.
    if (!/^\s*(\{|$)/.test(json)) return null;
    throw damaged('it is not valid JSON');
  }
}

export function fromSaved(input: unknown): ModelData {
  const saved = typeof input === 'string' ? parseText(input) : input;
  if (typeof saved !== 'object' || saved === null || !('format' in saved) || saved.format !== FORMAT) {
    throw new TdccError(
      'INVALID_MODEL',
      `This is not a saved tensor-dcc model: it has no format "${FORMAT}". Give what JSON.stringify(model) or tdcc fit --out wrote.`,
    );
  }
  const { format: _format, version, checksum, ...body } = saved as Record<string, unknown>;
  if (typeof version === 'number' && version > VERSION) {
    throw new TdccError(
      'INVALID_MODEL',
      `The model has format version ${version}, which is newer than this release reads (${VERSION}). Upgrade tensor-dcc.`,
    );
  }
  if (version !== VERSION) throw damaged(`its version is ${describe(version)}`);
  try {
    const sections = parse(sectionsSchema, body, 'the model');
    if (checksum !== fingerprint(body)) throw new Error('its content does not match its checksum');
    return readBody(sections);
  } catch (error) {
    throw damaged(messageOf(error));
  }
}
