import { combine, filled } from '../linalg/vectors';
import { clamp, type Polytope, ROW_TOLERANCE } from './polytope';
import { type NoStep, project, type Projection } from './projection';
import { Segments } from './segments';

/**
 * A point of the polytope near `start`: the nearest, where no row bends. The limits of `elasticRows` widen by the
 * least `stretch` that leaves a point.
 */
export function feasiblePoint(
  polytope: Polytope,
  start: Float64Array,
  {
    curvatures = filled(polytope.size, 1),
    ...rest
  }: Partial<Pick<Projection, 'curvatures' | 'elasticRows' | 'mostRows'>> = {},
): { point: Float64Array; stretch: number } | NoStep {
  if (polytope.bounds.lower.some((least, i) => least > polytope.bounds.upper[i])) return 'conflict';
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
    ...rest,
  });
  return typeof found === 'string'
    ? found
    : { point: segments.moved(base, found.step), stretch: found.stretch };
}
