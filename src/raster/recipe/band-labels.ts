// What the band labels of other programs say. GRASS and ArcGIS name a band for its file, as in "scene.3",
// "scene.tif\Band_3" or "scenec3", or for its sensor, as in "S2_8A".
import { parse } from 'node:path';
import { bandKey, type FileBand } from '../bands.js';

/** Importing a file replaces its punctuation. */
function plain(text: string): string {
  const lower = text.toLowerCase();
  // The pattern for all scripts is slow to compile and to run.
  return /^[ -~]*$/.test(lower) ? lower.replace(/[^a-z\d]+/g, '_') : lower.replace(/[^\p{L}\p{N}]+/gu, '_');
}

function labelsByFile({ file, index }: FileBand): string[] {
  const { name, base } = parse(file.path);
  const number = index + 1;
  const suffixes = [`.${number}`, `.Band_${number}`, `.Layer_${number}`, `c${number}`];
  if (file.bands.length === 1) suffixes.push('');
  return suffixes.flatMap((suffix) => [plain(name + suffix), plain(base + suffix)]);
}

/** The names of the bands that the labels mean, if each means one of its own: by its file, or by its last word. */
export function namesOfLabels(labels: readonly string[], bands: readonly FileBand[]): string[] | undefined {
  const known = [...new Set(bands)].map((band) => ({
    name: band.name,
    key: bandKey(band.name),
    labels: labelsByFile(band),
  }));
  const names = labels.flatMap((label) => {
    const whole = plain(label.replace(/@.*/, ''));
    const lastWord = bandKey(whole.slice(whole.lastIndexOf('_') + 1));
    const band = known.find((each) => each.labels.includes(whole)) ?? known.find(({ key }) => key === lastWord);
    return band?.name ?? [];
  });
  return new Set(names).size === labels.length ? names : undefined;
}

/** 4 for "B04", "L8_4" and "scene.4", 8.5 for "B8A", and NaN for a name that ends otherwise, or in a date. */
function bandNumber(name: string): number {
  const [, digits, letter] = /(?<!\d)(\d{1,3})(a?)$/i.exec(name) ?? [];
  return Number(digits) + (letter ? 0.5 : 0);
}

/** Whether two lists of names end in numbers that rise and fall in different places. */
export function areNumberedApart(first: readonly string[], second: readonly string[]): boolean {
  const [a, b] = [first.map(bandNumber), second.map(bandNumber)];
  // Numbers that repeat count within files or dates, so their order says nothing.
  if ([a, b].some((numbers) => numbers.some(Number.isNaN) || new Set(numbers).size < numbers.length)) return false;
  return a.some((_, i) => a.some((_, j) => a[i] < a[j] !== b[i] < b[j]));
}
