// What `diagnose` found, as tables.
import { counted } from '../../base/errors';
import { fixed, pValue, type Table } from '../../base/table';
import type { Diagnosis } from '../../model/diagnosis/diagnose';
import type { TestResult } from '../../statistics/distributions';
import { largestOf } from '../largest';

const LEVEL = 0.05;

function summaryTable({
  parameterCount,
  aic,
  bic,
  ljungBox: box,
  constantCorrelation: test,
  notes,
}: Diagnosis): Table {
  const rejected = (tests: readonly (TestResult | null)[]): string => {
    const made = tests.filter((one) => one !== null);
    return `${made.filter(({ pValue: p }) => p < LEVEL).length} of ${made.length}`;
  };
  return {
    title: 'Diagnostics',
    header: [],
    rows: [
      ['parameters', fixed(parameterCount, 0)],
      ['AIC', fixed(aic, 2)],
      ['BIC', fixed(bic, 2)],
      ['assets with autocorrelated residuals', rejected(box.residuals)],
      ['assets with autocorrelated squares', rejected(box.squares)],
      [`constant correlation${test ? `, χ²(${test.lags})` : ''}`, fixed(test?.statistic, 2)],
      ['  p', pValue(test?.pValue)],
    ],
    note: [
      'Lower AIC and BIC are better. The assets are counted at the 5% level, so chance alone gives one in twenty.',
      ...(test
        ? [`A small p says that the correlations move, in the ${counted(test.dates, 'period')} with no gap.`]
        : []),
      ...notes,
    ].join(' '),
  };
}

function ljungBoxTable({ names, ljungBox: { lags, residuals, squares } }: Diagnosis): Table {
  const worst = (i: number): number => Math.max(residuals[i]?.statistic ?? 0, squares[i]?.statistic ?? 0);
  const { shown, note } = largestOf(
    names.map((_, i) => worst(i)),
    'asset',
    '--json has all.',
    { zeros: true, superlative: 'worst' },
  );
  return {
    title: `Ljung-Box tests of the standardised residuals, with ${counted(lags, 'lag')}`,
    header: ['asset', 'residuals', 'p', 'squares', 'p'],
    rows: shown.map((i) => [
      names[i],
      ...[residuals[i], squares[i]].flatMap((test) => [fixed(test?.statistic, 2), pValue(test?.pValue)]),
    ]),
    ...(note && { note }),
  };
}

export function diagnosticsTables(diagnosis: Diagnosis): Table[] {
  return [summaryTable(diagnosis), ljungBoxTable(diagnosis)];
}
