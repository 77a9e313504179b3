import { escape } from './escape';
import type { PageTable, TableViews } from './section';

const DEEPEST_TINT = 0.45;

/** The bars of one table share a scale and a zero. */
function barCells(values: readonly number[]): string[] {
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  const share = (length: number): string => `${((100 * length) / (high - low || 1)).toFixed(1)}%`;
  return values.map(
    (value) =>
      `<td class="bar"><span${value < 0 ? ' class="negative"' : ''} style="margin-left:${share(Math.min(0, value) - low)};width:${share(Math.abs(value))}"></span></td>`,
  );
}

function tintStyle(tint = 0): string {
  const opacity = (DEEPEST_TINT * Math.abs(tint)).toFixed(2);
  return tint === 0 ? '' : ` style="background:rgb(${tint > 0 ? '31 111 178' : '196 61 75'}/${opacity})"`;
}

function contentHtml({ header, rows, nameColumns = 1, note, bars, tints }: PageTable): string {
  const row = (tag: string, cells: readonly string[], bar: string, ownTints?: readonly number[]): string => {
    const each = cells.map(
      (cell, c) =>
        `<${tag}${c < nameColumns ? ' class="name"' : tintStyle(ownTints?.[c - nameColumns])}>${escape(cell)}</${tag}>`,
    );
    return `<tr>${each.toSpliced(nameColumns, 0, bar).join('')}</tr>`;
  };
  const drawn = barCells(bars ?? []);
  const head =
    header.length > 0 ? `<thead>${row('th', header, bars ? '<th class="bar"></th>' : '')}</thead>` : '';
  const body = rows.map((cells, r) => row('td', cells, drawn.at(r) ?? '', tints?.[r])).join('\n');
  return `<div class="parts"><table${tints ? ' class="tinted"' : ''}>${head}<tbody>${body}</tbody></table></div>${note ? `<p class="note">${escape(note)}</p>` : ''}`;
}

export function tableHtml(table: PageTable): string {
  // The columns set the width to ask for, so that tables share a row only where each has room.
  const columns = (table.rows.at(0) ?? []).length + (table.bars ? 2 : 0);
  return `<div class="table" style="--columns:${columns}"><h3>${escape(table.title)}</h3>${contentHtml(table)}</div>`;
}

export function tableViewsHtml({ views }: TableViews): string {
  const each = views.map(
    ({ name, table }, place) =>
      `<div class="view" data-name="${escape(name)}"${place > 0 ? ' hidden' : ''}><h3>${escape(table.title)}</h3>${contentHtml(table)}</div>`,
  );
  return `<div class="table views">${each.join('\n')}</div>`;
}
