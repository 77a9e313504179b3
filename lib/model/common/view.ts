// A series' assets, regrouped into other modes. MDCC and VDCC are TDCC on such a view.
import type { Reordering } from '../../covariance/reordered';
import { joinedLabels, type Layout, type Mode } from '../../series/layout';
import { invertOrder, pickColumns, type Shape, transposedOrder } from '../../series/shape';

export interface View {
  readonly shape: Shape;
  readonly modes: readonly Mode[];
  /** The reordering of the assets, or null where they stay in their order. */
  readonly order: Reordering | null;
}

const joinedName = (modes: readonly Mode[]): string => modes.map((mode) => mode.name).join(' × ');

export function vectorView({ modes, names }: Layout): View {
  return { shape: [names.length], modes: [{ name: joinedName(modes), labels: names }], order: null };
}

/** The series as it was given. */
export function tensorView(layout: Layout): View {
  const { shape, modes } = layout;
  return shape.length === 1 ? vectorView(layout) : { shape, modes, order: null };
}

/** A row for each label of mode `rowMode`, and a column for each combination of the others. */
export function matrixView({ shape, modes, names }: Layout, rowMode: number): View {
  const otherIndices = [...shape.keys()].filter((k) => k !== rowMode);
  const others = otherIndices.map((k) => modes[k]);
  const toWorking = transposedOrder(shape, [rowMode, ...otherIndices]);
  return {
    shape: [shape[rowMode], names.length / shape[rowMode]],
    modes: [modes[rowMode], { name: joinedName(others), labels: Object.freeze(joinedLabels(others)) }],
    order: rowMode === 0 ? null : { toWorking, toOriginal: invertOrder(toWorking) },
  };
}

/** Rows of N values, moved from the user's order of assets to the view's. */
export function inViewOrder({ order }: View, rows: Float64Array): Float64Array {
  return pickColumns(rows, order?.toWorking ?? null);
}
