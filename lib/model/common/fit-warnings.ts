// The warnings that a fit gives about itself.
import { listOf, type Warning } from '../../base/errors';

const MISFIT_FOR_WARNING = 1.25;

export function warrantsWarning(misfit: number | null): misfit is number {
  return misfit !== null && misfit > MISFIT_FOR_WARNING;
}

export function misfitWarnings(misfit: number | null): Warning[] {
  if (!warrantsWarning(misfit)) return [];
  const message =
    `The misfit is ${misfit.toFixed(2)}, where 1 means that the model holds. These returns do not correlate as a product of ` +
    'one correlation for each mode, as happens when they all follow one market. Portfolios from this model can be ' +
    'much riskier than they need be, and riskier than it predicts. Use the method factor, or ensemble, which are made for such returns.';
  return [{ code: 'MISFIT', message }];
}

/** Warns of the `subjects` whose search stopped short. */
export function convergenceWarnings(subjects: readonly string[]): Warning[] {
  if (subjects.length === 0) return [];
  const message = `The search did not converge for ${listOf(subjects)}, so the best point found is used. Look for outliers, or use more periods.`;
  return [{ code: 'NOT_CONVERGED', message }];
}
