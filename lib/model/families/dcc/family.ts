// The paper's model on the tensor (tdcc), on one of its unfoldings (mdcc1, mdcc2, …) or on the flat vector (vdcc).
import type { Table } from '../../../base/table';
import { sum } from '../../../linalg/vectors';
import type { Layout } from '../../../series/layout';
import { entryCount, type Shape } from '../../../series/shape';
import type { Variances } from '../../common/settings';
import { type Shrinkage, SHRINKAGES } from '../../common/shrinkage';
import { matrixView, tensorView, vectorView } from '../../common/view';
import { DCC } from '../../correlation/dcc/dcc';
import { GARCH } from '../../volatility/garch/garch';
import {
  checkMatrixSize,
  type Context,
  type Description,
  type Family,
  type Method,
  type NamedMethod,
} from '../family';
import type { FieldReader, SavedFields } from '../saved-fields';
import type { SharedFits } from '../shared-fits';
import { dccTables, describeDcc } from './describe';
import { DccDynamics, type DccParts, type DccState, KRONECKER_ASSEMBLY } from './dynamics';
import { type DccFit, fitDcc } from './fit';
import { readGivenDcc } from './given';
import { loadDcc, saveDcc } from './saved';
import type { DccEstimates, DccSpecification } from './specification';

export const DEFAULT_PARTS: DccParts = { volatility: GARCH, recursion: DCC, student: false };

export class DccMethod implements Method<DccEstimates, DccState> {
  readonly name: string;
  readonly base: string;
  readonly takesComposite: boolean;
  readonly refusesComposite: string | undefined;
  readonly parameterCount: number | undefined;

  constructor(
    { name, base }: NamedMethod,
    readonly specification: DccSpecification,
  ) {
    this.name = name;
    this.base = base;
    const { shape, shrinkage, volatility, recursion, student } = specification;
    this.refusesComposite = recursion.refusesComposite;
    this.takesComposite = shape.length === 1 && !recursion.refusesComposite;
    const ofModes = shape.map((size) =>
      size > 1 ? recursion.parameters.length + (size * (size - 1)) / 2 : 0,
    );
    // A shrunk intercept has fewer free values than it has elements, and nobody can say how many.
    this.parameterCount =
      shrinkage === 's'
        ? entryCount(shape) * volatility.parameters.length + sum(ofModes) + Number(student)
        : undefined;
  }

  constrainsVariances(variances: Variances): string | null {
    return variances === 'separable' && this.specification.shape.length > 1
      ? 'Separable variances are a product of one number for each label. Set variances (--variances) to entrywise, or use factor.'
      : null;
  }

  fit(sample: SharedFits, given?: object): DccFit {
    return fitDcc(this, sample, given && readGivenDcc(this.specification, given, sample.series.names));
  }

  dynamics(
    estimates: DccEstimates,
    { layout, meanSquares, variances }: Context,
    assemble = KRONECKER_ASSEMBLY[variances],
  ): DccDynamics {
    return new DccDynamics(
      this.specification,
      this.specification.viewOf(layout),
      estimates,
      meanSquares,
      assemble,
    );
  }

  save(estimates: DccEstimates, state: DccState): SavedFields {
    return saveDcc(this.specification, estimates, state);
  }

  load(saved: FieldReader): { parameters: DccEstimates; state: DccState } {
    return loadDcc(this.specification, saved);
  }

  describe(estimates: DccEstimates, layout: Layout): Partial<Description> {
    return describeDcc(this.specification, estimates, layout);
  }

  tables(estimates: DccEstimates, layout: Layout): Table[] {
    return dccTables(this.specification, estimates, layout);
  }
}

function viewNamed(stem: string, shape: Shape): Pick<DccSpecification, 'shape' | 'viewOf'> {
  if (stem === 'tdcc') return { shape, viewOf: tensorView };
  if (stem === 'vdcc') return { shape: [entryCount(shape)], viewOf: vectorView };
  const rowMode = Number(stem.slice('mdcc'.length)) - 1;
  return {
    shape: [shape[rowMode], entryCount(shape) / shape[rowMode]],
    viewOf: (layout) => matrixView(layout, rowMode),
  };
}

/** The stems mdcc1, mdcc2, …, one for each mode. A vector has no unfolding, and so has none. */
export function matrixStems(order: number): string[] {
  return order > 1 ? Array.from({ length: order }, (_, k) => `mdcc${k + 1}`) : [];
}

export const DCC_FAMILY: Family = {
  names: (order) =>
    ['tdcc', ...matrixStems(order), 'vdcc'].flatMap((stem) => SHRINKAGES.map((end) => `${stem}-${end}`)),

  method(name, shape) {
    const [stem, shrinkage] = name.base.split('-') as [string, Shrinkage];
    const view = viewNamed(stem, shape);
    checkMatrixSize(Math.max(...view.shape), name);
    return new DccMethod(name, { ...DEFAULT_PARTS, ...view, stem, shrinkage });
  },
};
