// One flat column of a Parquet row group, page by page into a typed column. hyparquet's own loop builds plain arrays
// as if each value could be nested, which takes several times as long, so this one calls the decoders beneath it.
// Those may change between its releases, which is why package.json names one release.
import type { ColumnMetaData, DataReader, DecodedArray, SchemaTree } from 'hyparquet' with {
  'resolution-mode': 'import',
};
import type { Clock } from './clocks';
import type { Cell, ColumnBuilder } from './typed-rows';

async function importDecoders() {
  const [
    { parquetHeader },
    { convert, DEFAULT_PARSERS },
    pages,
    { readRleBitPackedHybrid },
    { readPlain },
    { compressors },
  ] = await Promise.all([
    import('hyparquet/src/column.js'),
    import('hyparquet/src/convert.js'),
    import('hyparquet/src/datapage.js'),
    import('hyparquet/src/encoding.js'),
    import('hyparquet/src/plain.js'),
    import('hyparquet-compressors'),
  ]);
  // Times are handed on as counts, and a clock writes each distinct one out.
  const parsers = {
    ...DEFAULT_PARSERS,
    timestampFromMilliseconds: Number,
    timestampFromMicroseconds: (count: bigint) => Number(count / 1000n),
    timestampFromNanoseconds: (count: bigint) => Number(count / 1_000_000n),
    dateFromDays: Number,
  };
  return { ...pages, parquetHeader, convert, readRleBitPackedHybrid, readPlain, compressors, parsers };
}

type Decoders = Awaited<ReturnType<typeof importDecoders>>;

/** Gives the function that decodes a chunk into its column. */
export async function chunkReader(): Promise<(chunk: Chunk, builder: ColumnBuilder) => void> {
  const decoders = await importDecoders();
  return (chunk, builder) => {
    readChunk(chunk, builder, decoders);
  };
}

export interface Chunk {
  readonly bytes: Uint8Array;
  readonly metadata: ColumnMetaData;
  /** The schema's root, and then the column. */
  readonly schemaPath: [SchemaTree, SchemaTree];
  /** The function that writes the column's numbers as text, if they are times or keys. */
  readonly clock: Clock | undefined;
  /** The chunk's first row in the whole table, and then its number of rows. */
  readonly first: number;
  readonly count: number;
}

/** `levels` has 0 for each row with no value, or is empty if all have one. `values` may be positions in a dictionary. */
interface Page {
  readonly levels: ArrayLike<number>;
  readonly values: DecodedArray;
}

/** A whole number of seven bits to the byte, and the position after it. */
export function varintAt(bytes: Uint8Array, start: number): [value: number, end: number] {
  let [value, at] = [0, start];
  for (let scale = 1; scale === 1 || bytes[at - 1] > 127; scale *= 128) value += (bytes[at++] & 127) * scale;
  return [value, at];
}

function readerOf({ buffer, byteOffset, length }: Uint8Array, offset = 0): DataReader {
  return { view: new DataView(buffer, byteOffset, length), offset };
}

function cellsOf(values: DecodedArray, clock: Clock | undefined): Float64Array | Cell[] {
  if (!clock && values instanceof Float64Array) return values;
  if (!clock && (values instanceof Float32Array || values instanceof Int32Array))
    return new Float64Array(values);
  return Array.from(values as ArrayLike<number | string | bigint | boolean>, (value) => {
    // A long identifier would lose digits as a number.
    if (typeof value !== 'number' && !(typeof value === 'bigint' && Number.isSafeInteger(Number(value))))
      return String(value);
    return clock ? clock(Number(value)) : Number(value);
  });
}

/** Decodes a page in one of the two usual encodings into typed arrays. */
function usualPage(
  bytes: Uint8Array,
  count: number,
  isPlain: boolean,
  { schemaPath: [, { element }], metadata }: Chunk,
  decoders: Decoders,
): Page {
  const reader = readerOf(bytes);
  let [levels, present] = [new Int32Array(0), count];
  if (element.repetition_type !== 'REQUIRED') {
    // Where no value is missing, the levels are one run of ones, after their length in four bytes.
    const [run, at] = varintAt(bytes, 4);
    if (run === 2 * count && bytes[at] === 1) reader.offset = 4 + reader.view.getUint32(0, true);
    else {
      decoders.readRleBitPackedHybrid(reader, 1, (levels = new Int32Array(count)));
      for (let r = 0; r < count; r++) present -= 1 - levels[r];
    }
  }
  if (isPlain)
    return { levels, values: decoders.readPlain(reader, metadata.type, present, element.type_length) };
  const [values, width] = [new Int32Array(present), bytes[reader.offset++]];
  if (width > 0) decoders.readRleBitPackedHybrid(reader, width, values, bytes.length - reader.offset);
  return { levels, values };
}

function place(
  target: Float64Array | Int32Array,
  source: Float64Array | Int32Array,
  levels: ArrayLike<number>,
  places: ArrayLike<number> | null,
): void {
  if (levels.length === 0 && places === null && source.length === target.length) {
    target.set(source);
    return;
  }
  for (let r = 0, next = 0; r < target.length; r++) {
    // A column of text stores NaN as 0, which is the code of no text.
    if (levels.length > 0 && levels[r] === 0) target[r] = NaN;
    else {
      const at = places ? places[next++] : next++;
      if (!(at < source.length)) throw new Error('a page has too few values');
      target[r] = source[at];
    }
  }
}

function readChunk(chunk: Chunk, builder: ColumnBuilder, decoders: Decoders): void {
  const { bytes, metadata, schemaPath, clock, first, count } = chunk;
  const {
    type,
    codec,
    path_in_schema: pathInSchema,
    dictionary_page_offset: dictionaryAt,
    data_page_offset: dataAt,
  } = metadata;
  const { compressors, parsers } = decoders;
  const decoder = {
    pathInSchema,
    type,
    codec,
    element: schemaPath[1].element,
    schemaPath,
    compressors,
    parsers,
  };
  const encoded = (values: DecodedArray): Float64Array | Int32Array =>
    builder.encode(cellsOf(decoders.convert(values, decoder), clock));
  // Some writers give 0 for no dictionary.
  const reader = readerOf(bytes, Number(dictionaryAt) || Number(dataAt));
  let dictionary: Float64Array | Int32Array = new Int32Array(0);
  for (let row = 0; row < count;) {
    const header = decoders.parquetHeader(reader);
    const {
      dictionary_page_header: ofDictionary,
      data_page_header: ofData,
      data_page_header_v2: ofNewer,
    } = header;
    const { num_values: length = NaN, encoding = '' } = ofDictionary ?? ofData ?? ofNewer ?? {};
    if (!(
      length >= 0 &&
      header.compressed_page_size >= 0 &&
      header.uncompressed_page_size <= metadata.total_uncompressed_size
    ))
      throw new Error('a page does not fit its column');
    const packed = bytes.subarray(reader.offset, (reader.offset += header.compressed_page_size));
    const unpacked = (): Uint8Array =>
      decoders.decompressPage(packed, header.uncompressed_page_size, codec, compressors);
    if (ofDictionary) {
      dictionary = encoded(
        decoders.readPlain(readerOf(unpacked()), type, length, decoder.element.type_length),
      );
      continue;
    }
    if (row + length > count) throw new Error('a column is longer than its table');
    const isCoded = encoding.endsWith('_DICTIONARY');
    let page: Page;
    if (ofData && (isCoded || encoding === 'PLAIN'))
      page = usualPage(unpacked(), length, !isCoded, chunk, decoders);
    else {
      const read = ofData
        ? decoders.readDataPage(unpacked(), ofData, decoder)
        : decoders.readDataPageV2(packed, header, decoder);
      page = { levels: read.definitionLevels ?? [], values: read.dataPage };
    }
    const source = isCoded ? dictionary : encoded(page.values);
    place(
      builder.room(first + row, length),
      source,
      page.levels,
      isCoded ? (page.values as ArrayLike<number>) : null,
    );
    row += length;
  }
}
