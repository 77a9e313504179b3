// Arrays whose first axis is time: NumPy's .npy, and nested JSON.
import { constants, inflateRawSync } from 'node:zlib';
import { quote } from '../../base/errors';
import { dimensionsOf, flatten } from '../../series/flatten';
import { checkSize, columnMajorOrder, entryCount, type Shape } from '../../series/shape';
import { isMissingCode } from '../../series/unit';
import { startsWith, unreadable } from '../bytes/load';

export interface NumberArray {
  /** The values, dates × assets. NaN is missing. */
  readonly values: Float64Array;
  readonly shape: Shape;
}

type Getter = (view: DataView, at: number, littleEndian: boolean) => number;

const ZIP_HEADER_BYTES = 30;

const GETTERS: Record<string, Getter | undefined> = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  i4: (view, at, little) => view.getInt32(at, little),
};

export function isNpy(bytes: Buffer): boolean {
  return startsWith(bytes, '\x93NUMPY');
}

function readHeader(bytes: Buffer): { type: string; dimensions: number[]; fortran: boolean; end: number } {
  const start = bytes[6] === 1 ? 10 : 12;
  const end = bytes.length < start ? 0 : start + bytes.readUIntLE(8, start - 8);
  const header = bytes.toString('latin1', start, Math.min(end, 4096));
  const [type, order, shape] = [
    /'descr':\s*'?([^',]*)/,
    /'fortran_order':\s*(True|False)/,
    /'shape':\s*\(([\d,\sL]*)\)/,
  ].map((pattern) => pattern.exec(header)?.[1]);
  if (type === undefined || order === undefined || shape === undefined)
    throw unreadable('The .npy header is damaged. Save the array again.');
  return { type, dimensions: Array.from(shape.matchAll(/\d+/g), Number), fortran: order === 'True', end };
}

function shapeOf(dimensions: readonly number[]): Shape {
  if (dimensions.length === 0 || dimensions.includes(0))
    throw unreadable('The array is empty. Its first axis should be the dates.');
  const shape = dimensions.length > 1 ? dimensions.slice(1) : [1];
  checkSize(shape, dimensions[0], 'The array');
  return shape;
}

/** The start of the first file in a zip archive, if that is an array. */
function packedHead(zip: Buffer): Buffer | null {
  const nameEnd = ZIP_HEADER_BYTES + zip.readUInt16LE(26);
  if (!zip.toString('latin1', ZIP_HEADER_BYTES, nameEnd).endsWith('.npy')) return null;
  const packed = zip.subarray(nameEnd + zip.readUInt16LE(28)).subarray(0, 1024);
  try {
    return zip.readUInt16LE(8) === 0
      ? packed
      : inflateRawSync(packed, { finishFlush: constants.Z_SYNC_FLUSH });
  } catch {
    return null;
  }
}

/** Refuses an array that is too large, from the first bytes of its .npy or .npz file. */
export function checkArrayHead(head: Buffer): void {
  const start = head.length > 256 && startsWith(head, 'PK\x03\x04') ? packedHead(head) : head;
  if (start && start.length > 256 && isNpy(start)) shapeOf(readHeader(start).dimensions);
}

export function nestedArray(json: unknown): NumberArray {
  const dimensions = dimensionsOf(json, 'the JSON');
  const shape = shapeOf(dimensions);
  const values = flatten(json, dimensions, 'the JSON', (at) => `value ${at + 1}`, { keepsMissing: true });
  return { shape, values: values.map((value) => (isMissingCode(value) ? NaN : value)) };
}

export function readNpy(bytes: Buffer): NumberArray {
  const { type, dimensions, fortran, end } = readHeader(bytes);
  const get = /^[<>=][fi][48]$/.test(type) ? GETTERS[type.slice(1)] : undefined;
  if (get === undefined)
    throw unreadable(`The array's type is ${quote(type)}. Save it as float64 or float32.`);
  const [[length], shape] = [dimensions, shapeOf(dimensions)];
  const [width, itemBytes] = [entryCount(shape), Number(type[2])];
  if (bytes.length - end !== length * width * itemBytes) {
    throw unreadable(
      `The array needs ${length * width * itemBytes} bytes, but the file has ${Math.max(0, bytes.length - end)} after its header. Save it again.`,
    );
  }

  const view = new DataView(bytes.buffer, bytes.byteOffset + end);
  const stored = fortran ? columnMajorOrder(shape) : null;
  const values = new Float64Array(length * width);
  for (let t = 0, at = 0; t < length; t++) {
    for (let i = 0; i < width; i++, at++) {
      const value = get(view, itemBytes * (stored ? stored[i] * length + t : at), !type.startsWith('>'));
      values[at] = isMissingCode(value) ? NaN : value;
    }
  }
  return { values, shape };
}
