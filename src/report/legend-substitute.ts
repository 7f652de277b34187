// TeraScan's rules for a line of a legend: %name is an attribute's value, \% is a percent sign, and \ alone is blank.

const NAME_START = /^[\p{L}_][\p{L}\p{N}_]*/u;
const NAME_GOES_ON = /^[\p{L}\p{N}_]/u;

/** Metadata names can hold spaces and hyphens, so the longest known name wins. Letter case does not matter. */
function nameAtStart(text: string, names: readonly string[]): string | undefined {
  const matches = names.filter(
    (name) =>
      text.slice(0, name.length).toLowerCase() === name.toLowerCase() && !NAME_GOES_ON.test(text.slice(name.length)),
  );
  return matches.sort((a, b) => b.length - a.length)[0];
}

/** An attribute without a value stays as it was written, and is listed in `unknown`. Values are not read again. */
export function substitute(line: string, attributes: ReadonlyMap<string, string>): { text: string; unknown: string[] } {
  if (line === '\\') return { text: '', unknown: [] };
  const names = [...attributes.keys()].filter((name) => name !== '' && attributes.get(name) !== '');
  const unknown: string[] = [];
  const expand = (afterPercent: string): string => {
    const name = nameAtStart(afterPercent, names);
    if (name) return attributes.get(name) + afterPercent.slice(name.length);
    unknown.push(...(NAME_START.exec(afterPercent) ?? []));
    return `%${afterPercent}`;
  };
  const pieces = line.split('\\%').map((piece) => {
    const [start, ...rest] = piece.split('%');
    return start + rest.map(expand).join('');
  });
  return { text: pieces.join('%'), unknown };
}
