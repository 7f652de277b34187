// Grouping, ordering and wording of lists.

import { groupedBy } from '../../base/lists.js';

/** Shares that differ only by the order of their sums are ties. */
const TIE_TOLERANCE = 1e-13;

/** The sets of items that share a key. */
export function duplicatesAmong<Item>(items: Iterable<Item>, keyOf: (item: Item) => string): Item[][] {
  return [...groupedBy(items, keyOf).values()].filter((group) => group.length > 1);
}

/** Largest first and NaN last. Ties keep their order. */
export function descending<Item>(items: readonly Item[], sizeOf: (item: Item) => number): Item[] {
  return items.toSorted((first, second) => {
    const [a, b] = [sizeOf(first), sizeOf(second)];
    if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
    return Math.abs(b - a) <= TIE_TOLERANCE * Math.abs(a) ? 0 : b - a;
  });
}

/** "1-5" and "8-9", from ascending whole numbers. */
export function runsOf(numbers: readonly number[]): string[] {
  if (numbers.some((number, index) => !Number.isInteger(number) || number <= numbers[index - 1]))
    throw new RangeError('Only ascending whole numbers form runs.');
  const starts = numbers.filter((number, index) => numbers[index - 1] !== number - 1);
  const ends = numbers.filter((number, index) => numbers[index + 1] !== number + 1);
  return starts.map((start, run) => (start === ends[run] ? String(start) : `${start}-${ends[run]}`));
}

/** "a, b and c", cut short after `limit` items. */
export function enumerated(items: readonly string[], limit = 20): string {
  const shown = items.length > limit ? [...items.slice(0, limit), `${items.length - limit} more`] : items;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}
