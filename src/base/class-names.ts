// When two spellings name one class, and when one code has two names.
import { listed, quoted } from './wording.js';

/** What one input calls its codes. */
export interface Legend {
  /** The input, as a message names it. */
  source: string;
  names: Iterable<readonly [code: number, name: string]>;
}

interface Meaning {
  name: string;
  source: string;
}

const MOST_NAMES_SHOWN = 4;
/** Anywhere else than between letters, these may be a sign or a prime. */
const JOINERS = /(?<=[\p{L}\p{M}]\s*)[-–&'’](?=\s*\p{L})/gu;
const SEPARATORS = /[\s_.,:;/()]+/g;

/** A name without case, spacing and the punctuation between words. Signs, digits and what parts digits all stay. */
export function looseName(name: string): string {
  const text = name.normalize().trim().replace(/\s+/g, ' ').toLowerCase();
  if (!/\p{L}/u.test(text)) return text;
  const words = text.replace(JOINERS, ' ');
  return words.replace(SEPARATORS, (run: string, at: number) => {
    const precedesDigit = /\d/.test(words.charAt(at + run.length));
    if (precedesDigit && /\d/.test(words.charAt(at - 1))) return run.replaceAll('_', ' ');
    // A decimal mark, as in "depth .5".
    return precedesDigit && /[.,]$/.test(run) ? '.' : '';
  });
}

function describeMeanings(meanings: readonly Meaning[]): string {
  const [{ source: first }] = meanings;
  if (meanings.every(({ source }) => source === first))
    return `${meanings.map(({ name }) => quoted(name)).join(' and ')} in ${first}`;
  return meanings.map(({ name, source }) => `${quoted(name)} in ${source}`).join(' and ');
}

/** Such as `Code 1 is "water" in a.tif and "forest" in b.tif`. Undefined if the legends agree. */
export function describeTwoNames(legends: readonly Legend[]): string | undefined {
  const meaningsByCode = new Map<number, Map<string, Meaning>>();
  for (const { source, names } of legends) {
    for (const [code, name] of names) {
      if (name === '' || name === String(code)) continue;
      const meanings = meaningsByCode.get(code) ?? new Map<string, Meaning>();
      const key = looseName(name);
      if (!meanings.has(key)) meanings.set(key, { name, source });
      meaningsByCode.set(code, meanings);
    }
  }
  const clashes = [...meaningsByCode].filter(([, meanings]) => meanings.size > 1).sort(([a], [b]) => a - b);
  if (clashes.length === 0) return undefined;
  const [[code, meanings], ...others] = clashes;
  const first = `Code ${code} is ${describeMeanings([...meanings.values()].slice(0, MOST_NAMES_SHOWN))}`;
  if (others.length === 0) return first;
  const codes = listed(others.map(([other]) => other));
  return `${first}; the names of ${others.length === 1 ? 'code' : 'codes'} ${codes} differ too`;
}
