/** Groups come in the order of their first items. Node.js 20 lacks Map.groupBy. */
export function groupedBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

let alphabet: Intl.Collator | undefined;

/** Alphabetical, by case only where nothing else differs, and the same on every machine. */
export function compareNames(a: string, b: string): number {
  alphabet ??= new Intl.Collator('en');
  return alphabet.compare(a, b);
}

export function alphabetical(names: Iterable<string>): string[] {
  return [...names].sort(compareNames);
}
