/** The positions of `name` among `names`: those spelt exactly so, or else those that differ only in case and spacing. */
export function matchName(names: readonly string[], name: string): number[] {
  const positionsBy = (key: (text: string) => string): number[] =>
    names.flatMap((candidate, index) => (key(candidate) === key(name) ? [index] : []));
  const exact = positionsBy((text) => text);
  return exact.length > 0 ? exact : positionsBy((text) => text.normalize().trim().replace(/\s+/g, ' ').toLowerCase());
}

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++)
      row.push(Math.min(above[j] + (a[i] === b[j] ? 0 : 1), above[j + 1] + 1, row[j] + 1));
    above = row;
  }
  return above[b.length];
}

/** The name that was most likely meant, if any is near enough to be a slip. */
export function nearestName(names: readonly string[], given: string): string | undefined {
  const distances = names.map((name) => editDistance(name.toLowerCase(), given.toLowerCase()));
  const least = Math.min(...distances);
  return least <= given.length / 2 ? names[distances.indexOf(least)] : undefined;
}
