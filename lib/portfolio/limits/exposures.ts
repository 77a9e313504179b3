// Limits on Σ values · w, such as a style's score or beta.
import * as v from 'valibot';
import { expected } from '../../base/errors';
import { checkLimit, LIMITS } from '../../base/limits';
import { fields, flag, text } from '../../base/options';
import type { Range } from '../../optimize/polytope';
import { EXPOSURE } from '../../series/roles';
import { type Values, valuesOn } from '../../series/timeline';
import { anyNumber, type LimitKind, needBenchmark, rangeFrom, rangeText, rowConstraint } from './limit';
import type { StatedExposure } from './sums';

const BETA = 'beta';

const exposure = fields({
  name: v.optional(text),
  values: v.unknown(),
  min: v.optional(anyNumber),
  max: v.optional(anyNumber),
  active: v.optional(flag),
});

export interface KeptExposure extends Range {
  readonly name: string;
  readonly values: Values | typeof BETA;
  readonly active?: boolean;
}

export const exposures: LimitKind<
  v.InferOutput<typeof exposure>[],
  KeptExposure[],
  readonly StatedExposure[]
> = {
  schema: v.array(exposure, 'an array'),
  unset: [],

  read(all, reading) {
    checkLimit(all.length, LIMITS.groups, 'exposures', 'The portfolio', 'Limit fewer.');
    const kept = all.map(({ name, values, active, ...range }, e): KeptExposure => {
      const where = `exposures[${e}]`;
      const subject = name === undefined ? where : `${where} (${name})`;
      if (active) needBenchmark(reading, subject);
      if (typeof values === 'string' && values !== BETA)
        throw expected(`"${BETA}", or numbers by asset,`, `${where}.values`, values);
      return {
        name: name ?? (values === BETA ? BETA : where),
        values: values === BETA ? BETA : reading.reader.values(values, subject, EXPOSURE),
        ...rangeFrom(range, subject),
        ...(active && { active }),
      };
    });
    return kept.length > 0 ? kept : undefined;
  },

  constraints: (all, setting) =>
    all.flatMap(({ name, values, ...range }) => {
      const own = values === BETA ? setting.betas() : valuesOn(values, setting.row);
      if (own === null) return [];
      const entries = [...own.keys()].filter((i) => own[i] !== 0);
      return rowConstraint(
        name.startsWith('exposures[') ? name : `${name} in exposures`,
        { entries, coefficients: entries.map((i) => own[i]), ...range },
        setting,
      );
    }),

  state: (all) => all.map(({ values, ...rest }) => rest),
  words: (all) => all.map(({ name, ...range }) => `${name} ${rangeText(range, String)}`),
};
