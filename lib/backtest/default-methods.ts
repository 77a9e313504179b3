import type { Warning } from '../base/errors';
import { EQUAL } from '../model/methods';
import { entryCount, type Shape } from '../series/shape';

const DEFAULT_METHODS = ['tdcc-s', 'tdcc-s+core+blend', 'vdcc-nls', 'vdcc-nls+blend', 'static-nls', EQUAL];

// A dense method factorises an N × N matrix in every period.
const LARGEST_DENSE = 500;
// On a vector, +core also takes an N × N eigensystem in every period of every window.
const LARGEST_VECTOR_FOR_CORE = 100;

export function defaultMethods(shape: Shape): { methods: string[]; warnings: Warning[] } {
  const assets = entryCount(shape);
  let methods = DEFAULT_METHODS;
  let reason = '';
  if (assets > LARGEST_DENSE) {
    methods = ['tdcc-s', EQUAL];
    reason = `With ${assets} assets, above ${LARGEST_DENSE}, the dense methods are`;
  } else if (shape.length === 1 && assets > LARGEST_VECTOR_FOR_CORE) {
    methods = methods.filter((method) => !method.includes('+core'));
    reason = `For a vector of more than ${LARGEST_VECTOR_FOR_CORE} assets, +core is`;
  }
  const omitted = DEFAULT_METHODS.filter((method) => !methods.includes(method));
  const message = `${reason} slow, and left out: ${omitted.join(', ')}. To include any, name it in methods (--methods).`;
  return { methods, warnings: omitted.length > 0 ? [{ code: 'METHODS_LEFT_OUT', message }] : [] };
}
