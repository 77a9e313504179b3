// A user's own weights, in the order of the assets or by name.
import { WEIGHTS } from '../series/by-asset';

/** A weight for each asset, or an object of weights by name, in which an absent asset has 0. They need not sum to 1. */
export type Weights = ArrayLike<number> | Readonly<Record<string, number>>;

/**
 * Weights with a gross exposure above this are amounts of money, or in percent.
 * @internal
 */
export const LARGEST_GROSS_FRACTION = 50;

/** @internal */
export const GIVEN_WEIGHTS = { ...WEIGHTS, code: 'INVALID_INPUT' as const };
