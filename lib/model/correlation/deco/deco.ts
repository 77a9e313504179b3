// Engle and Kelly's equicorrelation: Q moves as in DCC, and every correlation of R is then their mean.
import { sideOf, toCorrelation } from '../../../linalg/matrices';
import { filled, sum } from '../../../linalg/vectors';
import { DCC, type DccName } from '../dcc/dcc';
import type { Recursion } from '../recursion';

export const DECO: Recursion<DccName> = {
  ...DCC,
  refusesComposite:
    'equicorrelation belongs to all assets together, and its full likelihood needs no factorisation',

  prepare: (problem) => ({ ...DCC.prepare(problem), variant: { recursion: 'deco' } }),

  correlationOf(q) {
    const n = sideOf(q);
    const correlation = filled(n * n, (sum(toCorrelation(q)) - n) / (n * (n - 1)));
    for (let i = 0; i < n; i++) correlation[i * n + i] = 1;
    return correlation;
  },
};
