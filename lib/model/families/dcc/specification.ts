// Which DCC method it is, and what a fit of it finds.
import type { Layout } from '../../../series/layout';
import type { Shape } from '../../../series/shape';
import type { Estimate } from '../../common/parameters';
import type { Shrinkage } from '../../common/shrinkage';
import type { View } from '../../common/view';
import type { DccCoefficients, DccParts } from './dynamics';

export interface DccSpecification extends DccParts {
  /** The method's name before its shrinkage, such as "mdcc2". */
  readonly stem: string;
  readonly shrinkage: Shrinkage;
  /** The shape of the view. */
  readonly shape: Shape;
  readonly viewOf: (layout: Layout) => View;
}

export interface DccEstimates extends DccCoefficients {
  readonly volatility: Estimate;
  readonly correlation: Estimate;
  readonly tails?: Estimate;
}
