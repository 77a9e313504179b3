// Windows' Korean code page, 949. Node decodes only its EUC-KR part, and garbles the rarer syllables in silence.
import { TextDecoder } from 'node:util';

const [FIRST_SYLLABLE, SYLLABLES] = [0xac00, 11_172];
const between = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** The syllables that EUC-KR lacks fill its unused pairs of bytes, in the order of Unicode. */
function rareSyllables(): Map<string, string> {
  const pairs = between(0xb0, 0xc8).flatMap((lead) => between(0xa1, 0xfe).flatMap((trail) => [lead, trail]));
  const common = new Set(new TextDecoder('euc-kr').decode(Uint8Array.from(pairs)));
  const trails = [...between(0x41, 0x5a), ...between(0x61, 0x7a), ...between(0x81, 0xfe)];
  const unused = between(0x81, 0xc6).flatMap((lead) =>
    trails.filter((trail) => lead < 0xa1 || trail < 0xa1).map((trail) => String.fromCharCode(lead, trail)),
  );
  const rare = between(FIRST_SYLLABLE, FIRST_SYLLABLE + SYLLABLES - 1)
    .map((code) => String.fromCharCode(code))
    .filter((syllable) => !common.has(syllable));
  return new Map(rare.map((syllable, i) => [unused[i], syllable]));
}

/** Converts code page 949 to UTF-8. `decode` does the same for the EUC-KR between the rare syllables. */
export function fromKorean(bytes: Buffer, decode: (part: Buffer) => Buffer): Buffer {
  const rare = rareSyllables();
  const pieces: Buffer[] = [];
  let start = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] < 0x80) continue;
    const syllable =
      (bytes[at] < 0xa1 || bytes[at + 1] < 0xa1) && rare.get(bytes.toString('latin1', at, at + 2));
    if (syllable) {
      pieces.push(decode(bytes.subarray(start, at)), Buffer.from(syllable));
      start = at + 2;
    }
    at++;
  }
  return Buffer.concat([...pieces, decode(bytes.subarray(start))]);
}
