// Gives an asset with little or no history that of another.
import { listOf, quote, TdccError } from '../../base/errors';
import { finderOf } from '../../series/names';
import { type Panel, withMoreColumns } from '../panel/panel';

/** Fills in the rows before the asset's first value. Prices are scaled to meet it, so that they give the proxy's returns. */
function backfill({ values, width }: Panel, asset: number, proxy: number, arePrices: boolean): void {
  const isKnown = (at: number): boolean => (arePrices ? values[at] > 0 : !Number.isNaN(values[at]));
  let start = 0;
  while (start < values.length && !isKnown(start + asset)) start += width;
  let meeting = start;
  while (meeting >= 0 && !isKnown(meeting + proxy)) meeting -= width;
  const scale = arePrices && start < values.length ? values[start + asset] / values[meeting + proxy] : 1;
  for (let at = 0; at < start; at += width)
    values[at + asset] = isKnown(at + proxy) ? scale * values[at + proxy] : NaN;
}

/** Works in place, unless assets are added. A proxy may have a proxy of its own. */
export function withProxies(
  given: Panel,
  proxies: Readonly<Record<string, string>>,
  arePrices: boolean,
): Panel {
  const refuse = (message: string): never => {
    throw new TdccError('INVALID_OPTION', message);
  };
  const findGiven = finderOf(given.names ?? refuse('proxies need assets with names. Add a header.'));
  const panel = withMoreColumns(
    given,
    Object.keys(proxies).filter((name) => findGiven(name) === undefined),
    NaN,
  );
  const { names = [] } = panel;
  const find = finderOf(names);
  const columnOf = (name: string): number =>
    find(name) ??
    refuse(
      `proxies names ${quote(name)}, which is none of the assets (${listOf(names.map(quote), 3)}). Add its history, or choose another.`,
    );
  const pending = new Map(Object.entries(proxies).map(([name, proxy]) => [columnOf(name), columnOf(proxy)]));
  while (pending.size > 0) {
    const ready = [...pending].filter(([, proxy]) => !pending.has(proxy));
    if (ready.length === 0)
      refuse(
        `proxies go round in a circle, among ${listOf([...pending.keys()].map((i) => quote(names[i])))}. Let one of them keep its own history.`,
      );
    for (const [asset, proxy] of ready) {
      backfill(panel, asset, proxy, arePrices);
      pending.delete(asset);
    }
  }
  return panel;
}
