// The content of a saved model: the fields that every model has, and those that its method adds.
import * as v from 'valibot';
import { decodeDoubles, encodeDoubles } from '../../base/encoding';
import type { WarningCode } from '../../base/errors';
import { fields, finite, flag, integer, oneOf, parse, positive, text } from '../../base/options';
import { stacked } from '../../linalg/matrices';
import { isoDate } from '../../series/calendar';
import { SHORTEST_HALT } from '../../series/halts';
import { layoutSchema } from '../../series/layout';
import { rowOf } from '../../series/shape';
import { MISSING_POLICIES } from '../../series/source';
import { UNITS } from '../../series/unit';
import { type Activity, noActivity, type Universe } from '../../series/universe';
import { MEAN_KINDS, VARIANCES } from '../common/settings';
import {
  type FieldPath,
  type FieldReader,
  oneForEach,
  type SavedFields,
  savedNumbers,
} from '../families/saved-fields';
import { parseMethod } from '../methods';
import type { ModelData, SeenRow } from './model-data';

type Section = Record<string, unknown>;

/** Version 1 has these fields in every file. A method that has no use for one leaves it as it is here. */
const BLANKS: SavedFields = {
  'parameters.dcc': null,
  'parameters.matrixGarch': null,
  'parameters.core': null,
  'parameters.staticCovariance': null,
  'diagnostics.garchStatuses': [],
  'diagnostics.modeStatuses': [],
  'diagnostics.standardErrors': null,
  'state.variances': [],
  'state.matrices': [],
};

function plain(value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plain(item)]));
}

/** What a file with no field `trading` means: no missing returns, and few zeros. */
function usualTrading({
  lastRow,
  repeats,
}: Omit<Activity, 'absences'>): Universe & Pick<Activity, 'absences'> {
  return {
    keepsMissing: false,
    haltLengths: repeats.map(() => SHORTEST_HALT),
    modelled: repeats.map(() => 1),
    absences: repeats.map((count, i) => (lastRow[i] === 0 ? Math.max(0, count - SHORTEST_HALT + 1) : 0)),
  };
}

/** The body of a saved model, as JSON values that share nothing with the model. */
export function writeBody(data: ModelData): object {
  const { ofMethod, universe, ...parameters } = data.parameters;
  const activity = data.state.activity ?? noActivity(data.layout.names.length);
  const trading = plain({ ...universe, absences: activity.absences });
  const isUsual = JSON.stringify(trading) === JSON.stringify(plain(usualTrading(activity)));
  const { likelihood, misfit, logLikelihood, warnings } = data.diagnostics;
  const { recent } = data.history;
  const method = parseMethod(parameters.method, data.layout.shape);
  const own = Object.entries({ ...BLANKS, ...method.save(ofMethod, data.state.ofMethod) });
  const ownIn = (section: string): Section =>
    Object.fromEntries(
      own
        .filter(([path]) => path.startsWith(`${section}.`))
        .map(([path, value]) => [path.slice(section.length + 1), value]),
    );
  return plain({
    ...data,
    parameters: { ...parameters, ...ownIn('parameters') },
    diagnostics: { likelihood, misfit, ...ownIn('diagnostics'), logLikelihood, warnings },
    state: { ...ownIn('state'), lastRow: activity.lastRow },
    history: {
      ...data.history,
      ...(recent && {
        recent: {
          dates: recent.map(({ date }) => date),
          returns: encodeDoubles(stacked(recent.map(({ returns }) => returns))),
        },
      }),
      repeats: activity.repeats,
    },
    ...(!isUsual && { trading }),
  }) as object;
}

// Any code passes, so that a model from a later release is not called damaged for a new kind of warning.
const warning = fields({ code: text as v.GenericSchema<WarningCode>, message: text });
const section = v.record(text, v.unknown(), 'an object');

/** The schema of all that can be checked before the shape and the method are known. */
export const sectionsSchema = fields({
  layout: layoutSchema,
  unit: oneOf(UNITS),
  parameters: section,
  diagnostics: section,
  state: section,
  history: fields({
    length: integer(1),
    lastDate: v.nullable(isoDate),
    lastKnownDate: v.optional(isoDate),
    doubts: v.optional(v.array(warning, 'an array')),
    recent: v.optional(v.unknown()),
    repeats: v.unknown(),
  }),
  trading: v.optional(v.unknown()),
  origin: v.optional(
    fields({
      prices: flag,
      logReturns: flag,
      column: v.nullable(text),
      table: integer(1),
      periodsPerYear: v.nullable(finite),
      currency: v.optional(text),
      barMinutes: v.optional(positive),
      missing: v.optional(oneOf(MISSING_POLICIES)),
    }),
  ),
});

/** Checks one value, and names it by its whole path in a message. */
function parseAt<T>(path: string, value: unknown, schema: v.GenericSchema<unknown, T>): T {
  return parse(v.object({ [path]: schema }), { [path]: value }, 'the model')[path];
}

function seenRows(width: number): v.GenericSchema<unknown, SeenRow[]> {
  return v.pipe(
    fields({ dates: v.array(isoDate, 'an array'), returns: v.pipe(text, v.transform(decodeDoubles)) }),
    v.check(
      ({ dates, returns }) => returns.length === dates.length * width,
      `${width} returns for each date`,
    ),
    v.transform(({ dates, returns }) =>
      dates.map((date, t) => ({ date, returns: rowOf(returns, t, width) })),
    ),
  );
}

export function readBody({ trading, ...sections }: v.InferOutput<typeof sectionsSchema>): ModelData {
  const { layout, history } = sections;
  const unread = new Map<string, unknown>(
    (['parameters', 'diagnostics', 'state'] as const).flatMap((name) =>
      Object.entries(sections[name]).map(([key, value]) => [`${name}.${key}`, value] as const),
    ),
  );
  const saved: FieldReader = (path, schema) => {
    const value = parseAt(path, unread.get(path), schema);
    unread.delete(path);
    return value;
  };

  const forEachEntry = savedNumbers(layout.names.length);
  const method = parseMethod(saved('parameters.method', text), layout.shape);
  const own = method.load(saved, layout);
  const mean = saved(
    'parameters.mean',
    fields({ kind: oneOf(MEAN_KINDS), center: forEachEntry, coefficients: v.unknown() }),
  );
  const coefficients = oneForEach(mean.kind === 'tar' ? layout.shape : [], (n) => savedNumbers(n * n));
  const seen = {
    lastRow: saved('state.lastRow', forEachEntry),
    repeats: parseAt('history.repeats', history.repeats, forEachEntry),
  };
  const tradingSchema = fields({
    keepsMissing: flag,
    haltLengths: forEachEntry,
    modelled: forEachEntry,
    absences: forEachEntry,
  });
  const { absences, ...universe } =
    trading === undefined ? usualTrading(seen) : parseAt('trading', trading, tradingSchema);
  const data = {
    ...sections,
    parameters: {
      method: method.name,
      variances: saved('parameters.variances', oneOf(VARIANCES)),
      mean: {
        ...mean,
        coefficients: parseAt('parameters.mean.coefficients', mean.coefficients, coefficients),
      },
      meanSquares: saved('parameters.meanSquares', forEachEntry),
      universe,
      ofMethod: own.parameters,
    },
    diagnostics: {
      likelihood: saved('diagnostics.likelihood', oneOf(['full', 'composite'])),
      misfit: saved('diagnostics.misfit', v.nullable(finite)),
      logLikelihood: saved(
        'diagnostics.logLikelihood',
        fields({ volatility: finite, correlation: finite, total: finite }),
      ),
      warnings: saved('diagnostics.warnings', v.array(warning, 'an array')),
    },
    state: { ofMethod: own.state, activity: { ...seen, absences } },
    history: {
      length: history.length,
      lastDate: history.lastDate,
      ...(history.lastKnownDate && { lastKnownDate: history.lastKnownDate }),
      ...(history.recent !== undefined && {
        recent: parseAt('history.recent', history.recent, seenRows(layout.names.length)),
      }),
      ...(history.doubts && { doubts: history.doubts }),
    },
  };
  for (const [path, value] of unread) {
    if (JSON.stringify(value) !== JSON.stringify(BLANKS[path as FieldPath]))
      throw new Error(`it has ${path}, which ${method.name} does not use`);
  }
  return data;
}
