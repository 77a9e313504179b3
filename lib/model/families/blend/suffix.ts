// +blend: the mean of a method's covariance and that of static-nls.
import { DenseCovariance } from '../../../covariance/dense';
import { combine } from '../../../linalg/vectors';
import type { Shape } from '../../../series/shape';
import type { Method, Suffix } from '../family';
import { staticCovariance } from '../static/family';
import { type WithMatrix, withMatrix } from '../with-matrix';

function blended<P, S>(plain: Method<P, S>, shape: Shape): Method<WithMatrix<P>, S> {
  return {
    ...withMatrix(plain, shape, 'parameters.staticCovariance'),
    constrainsVariances: (variances) =>
      plain.constrainsVariances?.(variances) ??
      'Half of a blend is static-nls, which pulls every variance toward their mean. Leave out +blend, or use factor.',

    fit(sample, given) {
      const { parameters, state, diagnostics } = plain.fit(sample, given);
      const { matrix, warnings } = staticCovariance(sample, 'nls');
      const ofPlain = diagnostics.warnings.map((warning) =>
        warning.code === 'MISFIT'
          ? { ...warning, message: `Of the plain ${plain.base} fit, before the blend: ${warning.message}` }
          : warning,
      );
      return {
        parameters: { plain: parameters, matrix },
        state,
        diagnostics: { ...diagnostics, warnings: [...ofPlain, ...warnings] },
      };
    },

    dynamics(parameters, context) {
      const dynamics = plain.dynamics(parameters.plain, context);
      const fixed = new DenseCovariance(parameters.matrix);
      const { draw } = dynamics;
      return {
        modes: dynamics.modes,
        degreesOfFreedom: dynamics.degreesOfFreedom,
        // The blend mixes two independent draws, so that no period needs a factor of its matrix.
        draw:
          draw &&
          ((state, noise) => {
            const { residual, next } = draw(state, noise);
            return { residual: combine(Math.SQRT1_2, residual, Math.SQRT1_2, fixed.draw(noise, 1)), next };
          }),
        start: () => dynamics.start(),
        step: (state, residual) => dynamics.step(state, residual),
        risk(state, horizon) {
          const risk = dynamics.risk(state, horizon);
          return {
            ...risk,
            covariance: () =>
              new DenseCovariance(combine(0.5, risk.covariance().toDense(), 0.5, parameters.matrix)),
          };
        },
      };
    },
  };
}

export const BLEND: Suffix = {
  name: 'blend',
  appliesTo: 'any but static, ensemble and factor',
  whyNot: 'which is static already',
  wrap: blended,
};
