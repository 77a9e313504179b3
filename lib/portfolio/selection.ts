// Meets `maxHoldings` and `minPosition` by a depth-first branch and bound with a budget. Every node is solved within
// all the other limits, so whatever it finds meets them. It first dives, settling many assets at a step.
// Where the budget ends the search, it then tries to exchange one holding at a time.
import { filled, indicesWhere } from '../linalg/vectors';
import { checkAbort } from '../parallel/job';
import type { Constraint } from './limits/limit';
import { type Attempt, type Problem, regionOf, type Solved } from './problem';
import { optimize } from './rules/table';

// The most solves that the search makes before it has a portfolio.
const MOST_SOLVES = 400;
// With a portfolio, each later stage has its number here over the number of assets. That lets the search of a small
// problem finish.
const IMPROVING_SOLVES = 4000;
const EXCHANGING_SOLVES = 10_000;
// A node must promise to lower the loss by more than this share of it to be worth its solves.
const LEAST_GAIN = 1e-9;

/** What has been decided for an asset. */
const [OPEN, OUT, LONG, SHORT] = [0, 1, 2, 3];

class Selection {
  best: Solved | null = null;
  #solvesLeft = MOST_SOLVES;
  /** A holding that cannot move is let be, however small. */
  readonly #isFrozen: (asset: number) => boolean;
  readonly #mayBeZero: (asset: number) => boolean;
  readonly #mayBeShort: (asset: number) => boolean;

  constructor(
    private readonly problem: Problem,
    private readonly maxCount: number,
    private readonly minSize: number,
  ) {
    const { lower, upper } = regionOf(problem.constraints, problem.covariance.size);
    const frozen = problem.constraints.find(({ isFrozen }) => isFrozen)?.lower;
    const isRestricted = problem.constraints.some(({ isRestriction }) => isRestriction);
    this.#isFrozen = (i) => Number.isFinite(frozen?.[i]) || (isRestricted && lower[i] === upper[i]);
    this.#mayBeZero = (i) => lower[i] <= 0 && upper[i] >= 0;
    this.#mayBeShort = (i) => lower[i] < 0;
  }

  /** `found` is the optimum under these `decisions`. */
  explore(decisions: Uint8Array, found: Solved): void {
    if (this.best && found.loss >= this.best.loss - LEAST_GAIN * Math.abs(this.best.loss)) return;
    const { weights } = found;
    const sizeOf = (i: number): number => Math.abs(weights[i]);
    const held = indicesWhere(weights.length, (i) => weights[i] !== 0);
    const open = [...held]
      .filter((i) => decisions[i] === OPEN && !this.#isFrozen(i))
      .sort((a, b) => sizeOf(a) - sizeOf(b));
    const [small, surplus] = [open.filter((i) => sizeOf(i) < this.minSize), held.length - this.maxCount];
    if (surplus <= 0 && small.length === 0) {
      if (this.best === null) this.#solvesLeft = Math.ceil(IMPROVING_SOLVES / weights.length);
      this.best = found;
      return;
    }
    const visit = (assets: readonly number[], decide: (asset: number) => number): void => {
      const next = decisions.slice();
      for (const i of assets) next[i] = decide(i);
      this.#visit(next, weights);
    };
    const [drop, keep] = [(): number => OUT, (i: number): number => (weights[i] > 0 ? LONG : SHORT)];
    const droppable = open.filter(this.#mayBeZero);
    if (surplus > droppable.length) return;
    const tiny = droppable.filter((i) => sizeOf(i) < this.minSize / 2);
    const dropsFirst = surplus > 0 || tiny.length > 0;
    // Half of the assets that must go or grow are settled at once, and fewer if that leads nowhere.
    const due = dropsFirst ? droppable.slice(0, Math.max(surplus, tiny.length)) : small.toReversed();
    for (let count = due.length >> 1; count > 1 && this.best === null; count >>= 1)
      visit(due.slice(0, count), dropsFirst ? drop : keep);

    // To keep the largest of the assets at stake leaves the fewest others to try, which is how a search ends soon.
    const asset = this.best && surplus > 0 ? open[open.length - 1] : due[0];
    const turn = (i: number): number => (weights[i] > 0 ? SHORT : LONG);
    const mayTurn = this.minSize > 0 && (weights[asset] < 0 || this.#mayBeShort(asset));
    const ways = dropsFirst && asset === due[0] ? [drop, keep] : [keep, drop];
    for (const decide of mayTurn ? [...ways, turn] : ways)
      if (decide !== drop || this.#mayBeZero(asset)) visit([asset], decide);
  }

  /** Searches again among the best portfolio's assets and one more, taking first the largest of the `relaxed` weights. */
  exchange(relaxed: Float64Array): void {
    if (this.#solvesLeft > 0) return;
    this.#solvesLeft = Math.ceil(EXCHANGING_SOLVES / relaxed.length);
    const candidates = [...relaxed.keys()].sort((a, b) => Math.abs(relaxed[b]) - Math.abs(relaxed[a]));
    for (let before = null; this.best !== null && this.best !== before;) {
      before = this.best;
      for (const candidate of candidates) {
        const weights: Float64Array = this.best.weights;
        if (this.#solvesLeft <= 0) return;
        if (weights[candidate] !== 0) continue;
        const decisions = Uint8Array.from(weights, (weight, i) =>
          weight !== 0 || i === candidate ? OPEN : OUT,
        );
        this.#visit(decisions, weights);
      }
    }
  }

  #visit(decisions: Uint8Array, start: Float64Array): void {
    const { problem, maxCount, minSize } = this;
    const { size } = problem.covariance;
    const isTaken = (i: number): boolean => decisions[i] > OUT || !this.#mayBeZero(i);
    const taken = indicesWhere(size, isTaken).length;
    if (taken > maxCount || this.#solvesLeft <= 0) return;
    checkAbort();
    this.#solvesLeft--;
    const [lower, upper] = [filled(size, -Infinity), filled(size, Infinity)];
    decisions.forEach((decision, i) => {
      if (decision === OUT || (taken === maxCount && !isTaken(i))) lower[i] = upper[i] = 0;
      else if (minSize > 0 && decision === LONG) lower[i] = minSize;
      else if (minSize > 0 && decision === SHORT) upper[i] = -minSize;
    });
    const name = selectionName(problem.constraints);
    const found = optimize({
      ...problem,
      constraints: [...problem.constraints, { name, lower, upper }],
      start,
    });
    if (found.status === 'solved') this.explore(decisions, found);
  }
}

export function optimizeSelecting(problem: Problem): Attempt {
  const { constraints, covariance, holdings } = problem;
  const maxCount = constraints.find((own) => own.maxCount)?.maxCount;
  const minSize = constraints.find((own) => own.minSize)?.minSize;
  const relaxed = optimize(problem);
  if (relaxed.status !== 'solved' || (maxCount ?? minSize) === undefined) return relaxed;
  // The turnover that could not be avoided even without these two limits is allowed from the start.
  const needed =
    holdings?.reduce((total, weight, i) => total + Math.abs(relaxed.weights[i] - weight), 0) ?? 0;
  const widened = constraints.map((own) =>
    own.maxDistance === undefined ? own : { ...own, maxDistance: Math.max(own.maxDistance, needed) },
  );
  const search = (own: Problem, root: Attempt): Solved | null => {
    const selection = new Selection(own, maxCount ?? Infinity, minSize ?? 0);
    if (root.status !== 'solved') return null;
    selection.explore(new Uint8Array(covariance.size), root);
    selection.exchange(root.weights);
    return selection.best;
  };
  const strict = { ...problem, constraints: widened, elastic: false };
  const best = search(strict, relaxed);
  if (best) return best;
  if (problem.goal.maxRisk === undefined)
    return (problem.elastic && search({ ...strict, elastic: true }, relaxed)) || { status: 'unselected' };
  // A search for return may end where too much risk is left. The assets of the least risk are the safest to try.
  const cautious = { ...strict, goal: { ...problem.goal, rule: 'min-variance' as const } };
  const root = optimize(cautious);
  const safest =
    search(cautious, root) ?? (problem.elastic ? search({ ...cautious, elastic: true }, root) : null);
  if (safest === null) return { status: 'unselected' };
  const sideOf = (sign: number): Float64Array =>
    safest.weights.map((weight) =>
      weight === 0
        ? 0
        : sign * weight > 0 && minSize
          ? sign * Math.min(minSize, sign * weight)
          : -sign * Infinity,
    );
  const chosen = { name: selectionName(constraints), lower: sideOf(1), upper: sideOf(-1) };
  return optimize({ ...problem, constraints: [...widened, chosen] });
}

export function selectionName(constraints: readonly Constraint[]): string {
  return constraints.flatMap((own) => ((own.maxCount ?? own.minSize) ? own.name : [])).join(' with ');
}
