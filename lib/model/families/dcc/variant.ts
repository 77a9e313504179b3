// A suffix that replaces one part of a DCC method.
import type { Suffix } from '../family';
import type { DccParts } from './dynamics';
import { DccMethod, DEFAULT_PARTS } from './family';

export function variant(name: string, parts: Partial<DccParts>): Suffix {
  return {
    name,
    appliesTo: 'a tdcc, mdcc or vdcc method',
    whyNot: "which is not fitted in DCC's two steps",
    wrap(method) {
      if (!(method instanceof DccMethod)) return null;
      const { specification, base } = method;
      if (parts.recursion && specification.recursion !== DEFAULT_PARTS.recursion)
        return `${base} has a recursion for the correlations already, and +${name} is another. Keep one of them`;
      if (parts.recursion?.refusesShrinkage && specification.shrinkage !== 's')
        return `+${name} takes no shrinkage, since ${parts.recursion.refusesShrinkage}. Use ${specification.stem}-s`;
      return new DccMethod({ name: method.name, base: `${base}+${name}` }, { ...specification, ...parts });
    },
  };
}
