// Tells a broker's history of trades from the positions that it is set beside.
import { MARKET_VALUE_HEADING, WEIGHT_HEADING } from '../../series/roles';
import { isValue } from '../table/records';
import { filled } from '../table/row-kinds';
import type { Section } from './sections';

const KIND_HEADING =
  /^((transaction|trans|activity|order)[\W_]*(type|code)?|b(uy)?[\W_]*s(ell)?|transaktion|vorgang)$/i;
// Positions may have these too.
const LOOSE_KIND_HEADING = /^(type|side|action)$/i;
const OPINION_HEADING = /rating|recommend|consensus|signal|view|name/i;
const DATE_HEADING = /^(trade|transaction|activity|run|process|settle\w*)?[\W_]*(date|time|datum)$/i;
const EXECUTION_HEADING =
  /^((order|trade|transaction)[\W_]*(id|no|number|ref\w*)|net[\W_]*amount|proceeds)$/i;
const TRANSACTION =
  /^(you |market |limit |stop )?(buy|bought|sell|sold|purchase|sale|reinvest\w*|kauf|verkauf)\b|^dividend$/i;
const CODED_TRANSACTION = /^([bs]|bot|sld|dividend\b.*)$/i;
const HISTORY_TITLE = /\b(trades|transactions?|activity|history|dividends|orders|umsätze|transaktionen)\b/i;

export function headingsOf({ header, lines }: Section): readonly string[] {
  const isHeader = (cells: readonly string[]): boolean => filled(cells).length > 1 && !cells.some(isValue);
  return (header ?? lines.find(({ cells }) => isHeader(cells)))?.cells ?? [];
}

/** Whether the table's columns prove it to be a history of trades. */
export function listsTransactions(section: Section): boolean {
  const headings = headingsOf(section);
  const isHeaded = (pattern: RegExp): boolean => headings.some((heading) => pattern.test(heading));
  const holds = (c: number, pattern: RegExp): boolean =>
    section.lines.some(({ cells }) => cells !== headings && pattern.test(cells[c] ?? ''));
  // Positions may have a trade date for each lot, but then they say what each is worth now.
  const isDated = isHeaded(DATE_HEADING);
  const mayBeHistory = isDated && !isHeaded(WEIGHT_HEADING) && !isHeaded(MARKET_VALUE_HEADING);
  if (mayBeHistory && isHeaded(EXECUTION_HEADING)) return true;
  return headings.some((heading, c) => {
    if (KIND_HEADING.test(heading)) return holds(c, TRANSACTION) || (isDated && holds(c, CODED_TRANSACTION));
    if (LOOSE_KIND_HEADING.test(heading))
      return (isDated || headings.includes('trade')) && holds(c, TRANSACTION);
    return mayBeHistory && !OPINION_HEADING.test(heading) && holds(c, TRANSACTION);
  });
}

/** A title proves less, since a portfolio may be called Dividends. It only decides between tables. */
export function seemsHistory(section: Section): boolean {
  return listsTransactions(section) || HISTORY_TITLE.test(section.title);
}
