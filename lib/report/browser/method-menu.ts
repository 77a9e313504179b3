const menus: { menu: HTMLSelectElement; names: readonly string[]; show: (chosen: number) => void }[] = [];

/** The menus move together. One that lacks the chosen method stays as it is. */
export function methodMenu(names: readonly string[], show: (chosen: number) => void): HTMLSelectElement {
  const menu = document.createElement('select');
  menu.append(...names.map((name) => new Option(name)));
  menu.setAttribute('aria-label', 'Method');
  menu.addEventListener('change', () => {
    const name = names[menu.selectedIndex];
    for (const other of menus)
      if (other.names.includes(name)) other.show((other.menu.selectedIndex = other.names.indexOf(name)));
  });
  menus.push({ menu, names, show });
  return menu;
}
