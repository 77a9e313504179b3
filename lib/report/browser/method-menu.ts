const menus: { menu: HTMLSelectElement; show: (chosen: number) => void }[] = [];

/** Every menu lists the same methods, and they move together. */
export function methodMenu(names: readonly string[], show: (chosen: number) => void): HTMLSelectElement {
  const menu = document.createElement('select');
  menu.append(...names.map((name) => new Option(name)));
  menu.setAttribute('aria-label', 'Method');
  menu.addEventListener('change', () => {
    const chosen = menu.selectedIndex;
    for (const other of menus) other.show((other.menu.selectedIndex = chosen));
  });
  menus.push({ menu, show });
  return menu;
}
