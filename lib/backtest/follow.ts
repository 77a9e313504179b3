// Takes the windows' results in order, and moves every portfolio's ledger on through them.
import type { Lanes } from '../parallel/lanes';
import type { Follower } from '../parallel/run-batch';
import type { Account } from './account';
import type { WindowOutcome } from './forecasts';
import { identityOf } from './identity';
import type { Plan } from './plan';
import type { TradeTask, WindowResult } from './window-task';
import { refitsIn, rowsOf } from './windows';

/** `accounts` has one account for each portfolio in the plan's `forecasted`. */
export function followerOf(plan: Plan, accounts: readonly Account[]): Follower {
  const [{ spec }, { values }, refits] = [plan, plan.series, refitsIn(plan.spec)];
  const strategies = accounts.flatMap(({ setup }, p) => (setup.strategy ? p : []));

  /**
   * Moves portfolio `p` through the windows from `first` on. In `results`, each model that a rule has traded by is
   * replaced with its outcome.
   */
  async function advance(p: number, first: number, results: WindowResult[], lanes: Lanes): Promise<void> {
    const account = accounts[p];
    const windowAt = (i: number): TradeTask['windows'][number] | null => {
      const [result, refit] = [results.at(i), refits[first + i]];
      return result && 'model' in result
        ? { model: result.model, rows: rowsOf(spec, values, refit), rebalances: refit.rebalances[p] }
        : null;
    };
    for (let i = 0; i < results.length; i++) {
      const window = windowAt(i);
      if (window && account.setup.strategy) {
        await account.ask(window.rebalances, window);
        continue;
      }
      if (window) {
        const windows = [window];
        for (let next; (next = windowAt(i + windows.length));) windows.push(next);
        await account.runTo(window.rebalances[0]);
        const task = (): TradeTask => ({
          market: plan.market,
          fund: account.setup.fund,
          held: account.simulator.held,
          windows,
        });
        const outcomes = await lanes.run<WindowOutcome[]>(
          () => require.resolve('./trade-worker'),
          task,
          accounts.length,
          true,
        );
        results.splice(i, outcomes.length, ...outcomes);
      }
      await account.replay(refits[first + i].rebalances[p], results[i] as WindowOutcome);
    }
  }

  return {
    identity: strategies.length > 0 ? null : () => identityOf(plan),
    isPartial: (index) =>
      spec.inOrder[index] || strategies.some((p) => refits[index].rebalances[p].length > 0),
    async follow(first, given, lanes) {
      const byPortfolio = accounts.map((_, p) => (given as WindowResult[][]).map((results) => results[p]));
      await Promise.all(byPortfolio.map((results, p) => advance(p, first, results, lanes)));
      return given.map((_, i) => byPortfolio.map((results) => results[i]));
    },
  };
}
