// A backtest's part of the page: what it earned, what it held, and how good its forecasts were.
import type { Backtest } from '../../backtest/backtest';
import { displayLayout, withDisplayNames } from '../display-names';
import type { PageTable, Section } from '../page/section';
import { activeGroupTable, activeTables } from './active-tables';
import { activeFigures, breachFigures, growthFigures, riskFigure, universeFigures } from './figures';
import { backtestOpening } from './opening';
import {
  backtestHeadline,
  backtestWarnings,
  forecastTables,
  leagueTables,
  PLAIN,
  resultName,
} from './tables';
import { weightRows } from './weight-figures';
import { yearlyTable } from './yearly-returns';

const SMALL_TABLE = { columns: 4, rows: 12 };

/** The backtest with the names to show. Its groups give their modes by place, since the modes' names have changed. */
function forDisplay(backtest: Backtest): Backtest {
  const groups = backtest.groups.map((group) =>
    'mode' in group && typeof group.mode === 'string'
      ? { ...group, mode: backtest.modes.findIndex(({ name }) => name === group.mode) }
      : group,
  );
  return { ...backtest, ...displayLayout(backtest), groups };
}

function isSmall({ header, rows }: PageTable): boolean {
  return header.length <= SMALL_TABLE.columns && rows.length <= SMALL_TABLE.rows;
}

export function backtestSection(given: Backtest): Section {
  const backtest = forDisplay(given);
  const [growth, drawdown] = growthFigures(backtest);
  const views = backtest.results.flatMap((result) => {
    const table = activeGroupTable(result, backtest);
    return table ? { name: resultName(result, backtest), table } : [];
  });
  const years = [yearlyTable(backtest)].filter((table) => table !== null);
  return {
    title: 'Backtest',
    opening: backtestOpening(backtest),
    rows: [
      [growth],
      ...activeTables(backtest).map((table) => [table]),
      activeFigures(backtest),
      views.length > 0 ? [{ views }] : [],
      ...leagueTables(backtest, PLAIN).map((table) => [table]),
      // A long table goes last, where it hides nothing.
      [drawdown, ...years.filter(isSmall)],
      ...weightRows(backtest),
      universeFigures(backtest),
      [riskFigure(backtest)],
      breachFigures(backtest),
      ...forecastTables(backtest).map((table) => [table]),
      years.filter((table) => !isSmall(table)),
    ],
    settings: backtestHeadline(backtest),
    warnings: backtestWarnings(given).map((message) => withDisplayNames(message, given)),
  };
}
