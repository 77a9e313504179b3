import { TdccError } from '../base/errors';
import { combine, filled } from '../linalg/vectors';
import { clamp, type Polytope, ROW_TOLERANCE } from './polytope';
import { project } from './projection';
import { Segments } from './segments';

/**
 * A point of the polytope near `start`, or null if it is empty: the nearest, where no row bends. The limits of
 * `elasticRows` widen by the least `stretch` that leaves a point.
 */
export function feasiblePoint(
  polytope: Polytope,
  start: Float64Array,
  curvatures = filled(polytope.size, 1),
  elasticRows: readonly number[] = [],
): { point: Float64Array; stretch: number } | null {
  if (polytope.bounds.lower.some((least, i) => least > polytope.bounds.upper[i])) return null;
  const base = start.map((value, i) => clamp(value, polytope.bounds, i));
  const [segments, rows] = [Segments.of(polytope), polytope.rowsAt(base)];
  const { lower, upper } = polytope.limits;
  // To use a far segment before a near one overstates the rows that bend, and so does no harm.
  const found = project({
    segments,
    wanted: segments.gather(combine(1, start, -1, base)),
    curvatures: segments.gather(curvatures),
    room: segments.roomFrom(base),
    limits: { lower: combine(1, lower, -1, rows), upper: combine(1, upper, -1, rows) },
    tolerance: ROW_TOLERANCE,
    elasticRows,
  });
  if (found === 'conflict') return null;
  if (found === 'stalled')
    throw new TdccError(
      'NO_CONVERGENCE',
      'No weights within the limits were found, though there may be some. Loosen a limit that is only just met.',
    );
  return { point: segments.moved(base, found.step), stretch: found.stretch };
}
