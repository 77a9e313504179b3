// The parameters of many GARCH models, as an array for each name.
import type { Values } from '../../common/parameters';

export type GarchName = 'omega' | 'a' | 'b';

/** Each asset's parameters. Only a GJR model has g. */
export type GarchValues = Values<GarchName> & { readonly g?: Float64Array };
