// Text in any supported encoding, as UTF-8 whose lines end with a line feed.
import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { expected, TdccError } from '../../base/errors';
import { startsWith, unreadable } from './load';

const [LINE_FEED, CARRIAGE_RETURN, END_OF_FILE] = [0x0a, 0x0d, 0x1a];
const SAMPLE_BYTES = 2 ** 20;
const UTF8_MARK = '\xef\xbb\xbf';

function utf16Of(bytes: Buffer): string | undefined {
  if (startsWith(bytes, '\xff\xfe')) return 'utf-16le';
  if (startsWith(bytes, '\xfe\xff')) return 'utf-16be';
  // With no mark: in a table of numbers, every other byte is zero.
  const head = bytes.subarray(0, 4096);
  if (!head.includes(0)) return undefined;
  const zeros = [0, 1].map(
    (side) => head.filter((byte, at) => byte === 0 && at % 2 === side).length / head.length,
  );
  if (zeros[1] > 0.3 && zeros[0] < 0.05) return 'utf-16le';
  return zeros[0] > 0.3 && zeros[1] < 0.05 ? 'utf-16be' : undefined;
}

/** Chinese comes as runs of byte pairs above 127. Western accents come singly, or inside Latin words. */
function legacyEncodingOf(bytes: Buffer): string {
  const first = Math.max(0, bytes.findIndex((byte) => byte > 127) - 1);
  const sample = bytes.toString('latin1', first, first + SAMPLE_BYTES);
  // UTF-8 with a few bad bytes is damaged, and in no other encoding.
  const beyondAscii =
    Buffer.from(sample, 'latin1')
      .toString()
      .match(/\P{ASCII}/gu) ?? [];
  if (4 * beyondAscii.filter((character) => character === '\ufffd').length < beyondAscii.length)
    return 'utf-8';
  let chinese = 0;
  for (const { 0: run, index } of sample.matchAll(/[\x80-\xff]+/g)) {
    const inWord = /[a-z]/.test(sample.charAt(index - 1) + sample.charAt(index + run.length));
    chinese += run.length >= 4 || (run.length === 2 && !inWord) ? run.length : -run.length;
  }
  return chinese > 0 ? 'gbk' : 'windows-1252';
}

function decoderFor(label: string): TextDecoder {
  try {
    return new TextDecoder(label, { fatal: true });
  } catch {
    throw expected('the name of an encoding, such as utf-8, gbk or windows-1252,', 'encoding', label);
  }
}

function transcode(bytes: Buffer, decoder: TextDecoder): Buffer {
  const pieces: Buffer[] = [];
  try {
    // As a stream, which also avoids the versions of Node that read Windows-1252 as Latin-1.
    for (let at = 0; at < bytes.length; at += SAMPLE_BYTES) {
      pieces.push(Buffer.from(decoder.decode(bytes.subarray(at, at + SAMPLE_BYTES), { stream: true })));
    }
    if (decoder.encoding !== 'windows-1252') decoder.decode();
  } catch {
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `The text is not valid ${decoder.encoding}. Name its encoding with encoding (--encoding), or save it as UTF-8.`,
    );
  }
  return Buffer.concat(pieces);
}

/** May change `bytes` in place. */
export function toUtf8(bytes: Buffer, given: string | undefined): { text: Buffer; encoding: string } {
  const valid = isUtf8(bytes);
  const decoder = decoderFor(
    given ?? utf16Of(bytes) ?? (valid || startsWith(bytes, UTF8_MARK) ? 'utf-8' : legacyEncodingOf(bytes)),
  );
  let text = valid && decoder.encoding === 'utf-8' ? bytes : transcode(bytes, decoder);
  while (startsWith(text, UTF8_MARK)) text = text.subarray(UTF8_MARK.length);
  while (text.at(-1) === END_OF_FILE || text.at(-1) === 0) text = text.subarray(0, -1);
  if (text.includes(0))
    throw unreadable('This is not a text file. Give CSV, .xlsx or .npy, or one of them packed with gzip.');
  for (let at = text.indexOf(CARRIAGE_RETURN); at >= 0; at = text.indexOf(CARRIAGE_RETURN, at + 1)) {
    if (text[at + 1] !== LINE_FEED) text[at] = LINE_FEED;
  }
  return { text, encoding: decoder.encoding };
}
