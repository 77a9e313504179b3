// In `tdcc risk`, cash in a foreign currency is a holding whose returns are those of the exchange rate.
import { listOf } from '../base/errors';
import type { NamedHoldings } from '../io/by-asset/portfolios';
import { cashName } from '../series/exchange';
import { priceHistoryOf, type TensorSeries } from '../series/tensor-series';
import type { FileFlags } from './asset-files';
import { tell } from './output';
import { pricedFiles, type PriceFlags } from './share-prices';

/** The series with an asset for each foreign currency in which the holdings have cash. */
export async function withCashAssets(
  series: TensorSeries,
  files: readonly string[],
  holdings: string,
  flags: PriceFlags & FileFlags & { portfolios?: string[] },
): Promise<TensorSeries> {
  if (flags.exchangeRates === undefined) return series;
  // The holdings are read again once there is a model, and all is said of them then.
  const input = { files, names: series.names, series, isQuiet: true };
  const { assetFiles } = await pricedFiles(input, series.unit, flags);
  const codes = await assetFiles.foreignCashIn(holdings, flags.portfolios);
  if (codes.length === 0) return series;
  tell(`The cash in ${listOf(codes)} is an asset too, which has the risk of its exchange rate.`);
  return priceHistoryOf(series).withCash(codes);
}

/** Moves foreign cash to the assets that stand for it, and warns where the model has none. */
export function withCashHeld(holdings: NamedHoldings, names: readonly string[]): NamedHoldings {
  const weights = holdings.weights.slice();
  const riskless: string[] = [];
  for (const [code, weight] of holdings.foreignCash) {
    const asset = names.indexOf(cashName(code));
    if (asset < 0) riskless.push(code);
    else weights[asset] += weight;
  }
  const message = `The model has no asset for cash in ${listOf(riskless)}, so that counts as riskless. Give the prices in place of the model.`;
  const warnings =
    riskless.length > 0
      ? [...holdings.warnings, { code: 'RISKLESS_CASH' as const, message }]
      : holdings.warnings;
  return { ...holdings, weights, warnings };
}
