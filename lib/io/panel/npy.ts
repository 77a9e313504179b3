// NumPy's .npy: an array whose first axis is time.
import { quote } from '../../base/errors';
import { checkSize, entryCount, invertOrder, transposedOrder } from '../../series/shape';
import { startsWith, unreadable } from '../bytes/load';
import { isMissingCode } from '../cells/numbers';
import type { Panel } from './panel';

type Getter = (view: DataView, at: number, littleEndian: boolean) => number;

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

export function readNpy(bytes: Buffer): Panel {
  const { type, dimensions, fortran, end } = readHeader(bytes);
  const get = /^[<>=][fi][48]$/.test(type) ? GETTERS[type.slice(1)] : undefined;
  if (get === undefined)
    throw unreadable(`The array's type is ${quote(type)}. Save it as float64 or float32.`);
  if (dimensions.length === 0 || dimensions.includes(0))
    throw unreadable('The array is empty. Its first axis should be the dates.');
  const length = dimensions[0];
  const shape = dimensions.length > 1 ? dimensions.slice(1) : [1];
  checkSize(shape, length, 'The array');
  const [width, itemBytes] = [entryCount(shape), Number(type[2])];
  if (bytes.length - end !== length * width * itemBytes) {
    throw unreadable(
      `The array needs ${length * width * itemBytes} bytes, but the file has ${Math.max(0, bytes.length - end)} after its header. Save it again.`,
    );
  }

  const view = new DataView(bytes.buffer, bytes.byteOffset + end);
  const stored = fortran ? invertOrder(transposedOrder(shape, [...shape.keys()].reverse())) : null;
  const values = new Float64Array(length * width);
  for (let t = 0, at = 0; t < length; t++) {
    for (let i = 0; i < width; i++, at++) {
      const value = get(view, itemBytes * (stored ? stored[i] * length + t : at), !type.startsWith('>'));
      values[at] = isMissingCode(value) ? NaN : value;
    }
  }
  return {
    values,
    width,
    dates: undefined,
    names: undefined,
    tensor: shape.length > 1 ? { shape, modes: shape.map(() => ({})), from: 'array' } : undefined,
    source: {
      format: 'npy',
      encoding: null,
      delimiter: null,
      decimal: '.',
      table: { number: 1, count: 1, title: '' },
      layout: 'wide',
      column: null,
      dateFormat: null,
    },
    warnings: [],
  };
}
