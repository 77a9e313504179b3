// A table that is too wide is set as several, one under another, each with the names and some of the columns.
import { methodMenu } from './method-menu';
import type { Draw } from './theme';

function withColumns(whole: HTMLTableElement, keeps: (column: number) => boolean): HTMLTableElement {
  const part = whole.cloneNode(true) as HTMLTableElement;
  for (const row of part.rows) [...row.cells].forEach((cell, c) => keeps(c) || row.removeChild(cell));
  return part;
}

export function fittedTable(host: HTMLElement): Draw {
  const whole = host.firstElementChild as HTMLTableElement;
  const cells = [...(whole.rows.item(0)?.cells ?? [])];
  const names = cells.filter((cell) => cell.classList.contains('name')).length;
  // A bar stays with the number after it.
  const first = cells.some((cell) => cell.classList.contains('bar')) ? names + 1 : names;
  const numbers = cells.length - first;
  const fitsIn = (count: number): boolean => {
    const partOf = (column: number): number => Math.floor((Math.max(0, column - first) * count) / numbers);
    host.replaceChildren(
      ...Array.from({ length: count }, (_, part) =>
        withColumns(whole, (c) => c < names || partOf(c) === part),
      ),
    );
    return host.scrollWidth <= host.clientWidth;
  };
  const fits = (): boolean => [...Array(numbers).keys()].some((more) => fitsIn(1 + more));
  return () => {
    host.classList.remove('squeezed');
    if (fits()) return;
    // Only a very long name is left to blame, and a name may be broken.
    host.classList.add('squeezed');
    fits();
  };
}

/** Shows the table of the chosen method, with the menu under its title. */
export function offerViews(host: HTMLElement, onChange: () => void): void {
  const views = [...host.querySelectorAll<HTMLElement>('.view')];
  if (views.length < 2) return;
  const show = (chosen: number): void => {
    const focused = document.activeElement === menu;
    views.forEach((view, v) => (view.hidden = v !== chosen));
    views[chosen].firstElementChild?.after(menu);
    if (focused) menu.focus();
    onChange();
  };
  const menu = methodMenu(
    views.map((view) => view.dataset.name ?? ''),
    show,
  );
  show(0);
}
