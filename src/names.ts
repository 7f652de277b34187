/** The positions of `name` among `names`: those spelt exactly so, or else those that differ only in case and spacing. */
export function matchName(names: readonly string[], name: string): number[] {
  const positionsBy = (key: (text: string) => string): number[] =>
    names.flatMap((candidate, index) => (key(candidate) === key(name) ? [index] : []));
  const exact = positionsBy((text) => text);
  return exact.length > 0 ? exact : positionsBy((text) => text.normalize().trim().replace(/\s+/g, ' ').toLowerCase());
}
