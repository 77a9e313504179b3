// A small cache that forgets what was used longest ago.

export class Recent<Item> {
  /** The cached items, with the most recently used first. */
  #items: Item[] = [];

  constructor(private readonly capacity: number) {}

  get items(): readonly Item[] {
    return this.#items;
  }

  find(test: (item: Item) => boolean): Item | undefined {
    const place = this.#items.findIndex(test);
    if (place > 0) this.#items.unshift(...this.#items.splice(place, 1));
    return place < 0 ? undefined : this.#items[0];
  }

  add(item: Item): Item {
    if (this.#items.unshift(item) > this.capacity) this.#items.pop();
    return item;
  }

  /** Tests the items from the most recent to the oldest, and forgets those that fail. */
  keep(test: (item: Item, place: number) => boolean): void {
    this.#items = this.#items.filter(test);
  }
}
