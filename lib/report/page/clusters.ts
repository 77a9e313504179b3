// Ward's clustering of a correlation matrix, which puts what moves together side by side.
import { sideOf } from '../../linalg/matrices';

interface Branch {
  /** The branch's rows of the matrix, in the order in which they are drawn. */
  readonly leaves: number[];
  /** How many merges came before the branch's own, or −1 for a leaf. */
  readonly step: number;
  readonly children: readonly Branch[];
}

/** Joins two lists of leaves. Each is turned so that the two ends that meet are the most correlated. */
function joined(left: number[], right: number[], between: (i: number, j: number) => number): number[] {
  const ways = [left, left.toReversed()].flatMap((a) => [right, right.toReversed()].map((b) => [a, b]));
  const seam = ([a, b]: number[][]): number => between(a[a.length - 1], b[0]);
  return ways.reduce((best, way) => (seam(way) > seam(best) ? way : best)).flat();
}

function treeOf(correlation: Float64Array): Branch {
  const n = sideOf(correlation);
  // 1 − r is half the squared distance between two standardised series.
  const distance = correlation.map((value) => 1 - value);
  const branches = Array.from({ length: n }, (_, i): Branch => ({ leaves: [i], step: -1, children: [] }));
  const open = [...branches.keys()];
  for (let step = 0; open.length > 1; step++) {
    let [a, b] = open;
    for (let p = 1; p < open.length; p++)
      for (let q = 0; q < p; q++)
        if (distance[open[p] * n + open[q]] < distance[b * n + a]) [a, b] = [open[q], open[p]];
    open.splice(open.indexOf(b), 1);
    const [left, right] = [branches[a], branches[b]];
    for (const k of open) {
      if (k === a) continue;
      // Lance and Williams' update.
      const [ofA, ofB, ofK] = [left.leaves.length, right.leaves.length, branches[k].leaves.length];
      distance[a * n + k] = distance[k * n + a] =
        ((ofA + ofK) * distance[a * n + k] + (ofB + ofK) * distance[b * n + k] - ofK * distance[b * n + a]) /
        (ofA + ofB + ofK);
    }
    const leaves = joined(left.leaves, right.leaves, (i, j) => correlation[i * n + j]);
    branches[a] = { leaves, step, children: [left, right] };
  }
  return branches[open[0]];
}

/** Gives `count` clusters, as lists of rows. One after another, they are the order of the whole tree. */
export function clustersOf(correlation: Float64Array, count: number): number[][] {
  const root = treeOf(correlation);
  const firstUndone = Math.max(0, root.leaves.length - count);
  const cut = (branch: Branch): Branch[] =>
    branch.step < firstUndone ? [branch] : branch.children.flatMap(cut);
  const places = new Map(root.leaves.map((leaf, place) => [leaf, place]));
  const byPlace = (i: number, j: number): number => (places.get(i) ?? 0) - (places.get(j) ?? 0);
  return cut(root)
    .map(({ leaves }) => leaves.toSorted(byPlace))
    .sort(([i], [j]) => byPlace(i, j));
}
