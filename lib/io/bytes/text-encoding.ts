// Text in any supported encoding, as UTF-8 whose lines end with a line feed.
import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { expected, quote, TdccError, type Warning } from '../../base/errors';
import { fromKorean } from './korean';
import { startsWith, unreadable } from './load';

const [LINE_FEED, CARRIAGE_RETURN, END_OF_FILE] = [0x0a, 0x0d, 0x1a];
const SAMPLE_BYTES = 2 ** 20;
const UTF8_MARK = '\xef\xbb\xbf';

function notText(): TdccError {
  return unreadable(
    'This is not a text file, nor in any format that is known here. Give CSV, .xlsx, Parquet, JSON or .npy.',
  );
}

export function utf16Of(bytes: Buffer): string | undefined {
  if (startsWith(bytes, '\xff\xfe')) return 'utf-16le';
  if (startsWith(bytes, '\xfe\xff')) return 'utf-16be';
  // UTF-16 may lack its mark, but in a table of numbers every other byte is then zero.
  const head = bytes.subarray(0, 4096);
  if (!head.includes(0)) return undefined;
  const zeros = [0, 1].map(
    (side) => head.filter((byte, at) => byte === 0 && at % 2 === side).length / head.length,
  );
  if (zeros[1] > 0.3 && zeros[0] < 0.05) return 'utf-16le';
  return zeros[0] > 0.3 && zeros[1] < 0.05 ? 'utf-16be' : undefined;
}

// The bytes of a word in each encoding's commonest letters, with the narrowest first. Western accents come singly, or
// inside Latin words. Libraries that go by the frequency of letters need more text than a header has.
const WORDS: readonly (readonly [encoding: string, word: string])[] = [
  [
    'windows-1251',
    '[\\xa8\\xc0-\\xdf]{3,}|([\\xa8\\xc0-\\xdf]+[\\xb8\\xe0-\\xff]{2,}){1,3}|[\\xb8\\xe0-\\xff]{2,}|[\\xc0-\\xff]',
  ],
  ['shift_jis', '([\\x81-\\x9f\\xe0-\\xea][\\x40-\\x7e\\x80-\\xfc]){2,}'],
  ['euc-kr', '([\\xb0-\\xc8][\\xa1-\\xfe])+'],
  ['gbk', '([\\xa1-\\xf7][\\xa1-\\xfe])+'],
  ['big5', '([\\xa4-\\xc6][\\x40-\\x7e\\xa1-\\xfe]){2,}'],
  ['gbk', '([\\x81-\\xfe][\\x40-\\xfe]){2,}'],
];
// Fewer bytes of Chinese than this often lie in the range of Korean.
const FEWEST_KOREAN_BYTES = 10;
const WORD_SAMPLE_BYTES = 2 ** 14;

function decodes(sample: string, encoding: string): string | null {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(Buffer.from(sample, 'latin1'), { stream: true });
  } catch {
    return null;
  }
}

/** Guesses the encoding of text that is not Unicode. `isKnownHeading` confirms a guess. */
function legacyEncodingOf(
  bytes: Buffer,
  isKnownHeading: (cell: string) => boolean,
): { encoding: string; guessed: boolean } {
  const first = Math.max(0, bytes.findIndex((byte) => byte > 127) - 1);
  const sample = bytes.toString('latin1', first, first + WORD_SAMPLE_BYTES);
  // UTF-8 with a few bad bytes is damaged, and in no other encoding.
  const beyondAscii =
    Buffer.from(sample, 'latin1')
      .toString()
      .match(/\P{ASCII}/gu) ?? [];
  if (4 * beyondAscii.filter((character) => character === '\ufffd').length < beyondAscii.length)
    return { encoding: 'utf-8', guessed: false };
  if (
    decodes(sample, 'gbk')
      ?.match(/\p{Script=Han}+/gu)
      ?.some(isKnownHeading)
  )
    return { encoding: 'gbk', guessed: false };

  const highBytes = (text: string): number => text.match(/[\x80-\xff]/g)?.length ?? 0;
  const total = highBytes(sample);
  const shares = WORDS.map(([encoding, word]) => {
    if (decodes(sample, encoding) === null || (encoding === 'euc-kr' && total < FEWEST_KOREAN_BYTES))
      return 0;
    return (
      highBytes(
        sample.match(new RegExp(`(?<![a-z\\x80-\\xff])(${word})(?![a-z\\x80-\\xff])`, 'g'))?.join('') ?? '',
      ) / total
    );
  });
  const best = Math.max(...shares);
  const hasLongRuns = /[\x80-\xff]{3}/.test(sample);
  // A few odd letters must not hand the choice to a wider pattern.
  const [encoding] = WORDS[shares.findIndex((share) => share >= 0.9 * best)];
  if (best > 0.6 && (encoding !== 'windows-1251' || hasLongRuns)) return { encoding, guessed: true };
  return { encoding: 'windows-1252', guessed: hasLongRuns };
}

// The names that Python, R and Windows have for encodings, without their hyphens and underscores.
const OTHER_NAMES: readonly (readonly [name: RegExp, label: string])[] = [
  [/^(utf8(sig|bom)?|u8|cp65001)$/, 'utf-8'],
  [/^utf16([lb]e)$/, 'utf-16$1'],
  [/^((cp|ms|windows)949|uhc|euckr)$/, 'euc-kr'],
  [/^((cp|ms|windows)932|shiftjis|mskanji)$/, 'shift_jis'],
  [/^((cp|ms|windows)936|euccn)$/, 'gbk'],
  [/^((cp|ms|windows)950|big5(hkscs|tw))$/, 'big5'],
  [/^(?:cp|win|windows)(125\d|874)$/, 'windows-$1'],
  [/^(euc|koi8|iso2022)(jp|r|u)$/, '$1-$2'],
  [/^macroman$/, 'macintosh'],
  [/^maccyrillic$/, 'x-mac-cyrillic'],
];

function decoderFor(given: string, bytes: Buffer): TextDecoder {
  const bare = given.toLowerCase().replace(/[-_ ]/g, '');
  const [name, label] = OTHER_NAMES.find(([pattern]) => pattern.test(bare)) ?? [bare, bare];
  // Plain UTF-16 leaves the order of its bytes to the file.
  for (const own of bare === 'utf16' ? [utf16Of(bytes) ?? 'utf-16le'] : [given, bare.replace(name, label)]) {
    try {
      return new TextDecoder(own, { fatal: true });
    } catch {
      continue;
    }
  }
  throw expected('the name of an encoding, such as utf-8, gbk or windows-1252,', 'encoding', given);
}

function transcode(bytes: Buffer, decoder: TextDecoder): Buffer {
  const pieces: Buffer[] = [];
  try {
    // The bytes are decoded as a stream, which also avoids the versions of Node that read Windows-1252 as Latin-1.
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

/** Converts text to UTF-8, and may change `bytes` in place. */
export function toUtf8(
  bytes: Buffer,
  given: string | undefined,
  isKnownHeading: (cell: string) => boolean,
): { text: Buffer; encoding: string; warnings: Warning[] } {
  const valid = isUtf8(bytes);
  const known = given ?? utf16Of(bytes) ?? (valid || startsWith(bytes, UTF8_MARK) ? 'utf-8' : undefined);
  if (known === undefined && bytes.subarray(0, -1024).includes(0)) throw notText();
  const { encoding, guessed } =
    known === undefined ? legacyEncodingOf(bytes, isKnownHeading) : { encoding: known, guessed: false };
  const decoder = decoderFor(encoding, bytes);
  const decode = (part: Buffer): Buffer =>
    valid && decoder.encoding === 'utf-8' ? part : transcode(part, decoder);
  let text = decoder.encoding === 'euc-kr' ? fromKorean(bytes, decode) : decode(bytes);
  while (startsWith(text, UTF8_MARK)) text = text.subarray(UTF8_MARK.length);
  while (text.at(-1) === END_OF_FILE || text.at(-1) === 0) text = text.subarray(0, -1);
  if (text.includes(0)) throw notText();
  for (let at = text.indexOf(CARRIAGE_RETURN); at >= 0; at = text.indexOf(CARRIAGE_RETURN, at + 1)) {
    if (text[at + 1] !== LINE_FEED) text[at] = LINE_FEED;
  }
  const example = guessed && /\P{ASCII}[^\s,;"|]*/u.exec(text.toString('utf8', 0, SAMPLE_BYTES))?.[0];
  const message = `The text is not UTF-8, and ${encoding} is a guess${example ? `, which gives ${quote(example)}` : ''}. If names look garbled, set encoding (--encoding).`;
  return {
    text,
    encoding: decoder.encoding,
    warnings: guessed ? [{ code: 'ENCODING_GUESSED', message }] : [],
  };
}

/** A JSON file's text, which PowerShell or Notepad may have saved again as UTF-16. */
export function textOf(bytes: Buffer): string {
  const encoding = utf16Of(bytes);
  return (encoding ? new TextDecoder(encoding).decode(bytes) : bytes.toString()).trimStart();
}
