// Windows take over one another's tables, and nothing may carry over in them.
const { fitSync, tensorSeries } = require('../..');
const { Workspace } = require('../../dist/linalg/workspace');
const { rowsOf } = require('../support/numbers');
const { simulated } = require('../support/series');

test('a table goes to the next window only, and only if it is large enough', () => {
  const workspace = new Workspace();
  const lend = (...counts) => {
    const tables = counts.map((count) => workspace.table(count));
    workspace.recycle();
    return tables;
  };
  const first = lend(100, 100);
  expect(first[0].buffer).not.toBe(first[1].buffer);
  const outside = new Workspace().table(100);
  const second = lend(60, 101, 100);
  expect(second.map(({ length }) => length)).toEqual([60, 101, 100]);
  expect(second[0].buffer).toBe(first[0].buffer);
  expect(new Set([...first, outside, ...second].map(({ buffer }) => buffer)).size).toBe(5);
});

test("an entry's GARCH is the same in any batch, and after any other fit", () => {
  const wide = simulated([30, 40], 60);
  const { garch } = fitSync(wide);
  const rows = rowsOf(wide.values, 1200);
  const parameters = ({ omega, a, b, status }) => [omega, a, b, status];
  for (const first of [0, 500, 1160]) {
    const few = tensorSeries(rows.map((row) => Array.from(row.slice(first, first + 40))));
    const alone = fitSync(few, { method: 'vdcc-nls' });
    expect(alone.garch.map(parameters)).toEqual(garch.slice(first, first + 40).map(parameters));
  }
});
