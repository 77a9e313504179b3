// The parameters of many GARCH models, as an array for each name.
import type { Values } from '../../common/parameters';

export type GarchName = 'omega' | 'a' | 'b';

/** A model without g has none. */
export type GarchValues = Values<GarchName> & { readonly g?: Float64Array };
