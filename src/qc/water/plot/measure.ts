// The width of text in the plots' font. Letters are measured once each, since a plot may have thousands of labels.
import { shortened } from '../../../report/chart-parts.js';
import { drawRows, type Font } from '../../../report/text.js';

/** In ems. */
export type Measure = (text: string) => number;

const FONT: Font = { height: 200, style: 'plain' };
const ALWAYS_MEASURED = '0123456789.+-−e…';

const advances = new Map<string, number>();

/** An accent stays with its letter. */
function lettersOf(text: string): string[] {
  return text.match(/.\p{M}{0,8}/gsu) ?? [];
}

/** Drawn text is cropped to its ink, so the bars show how far it advances. */
async function widthBetweenBars(text: string): Promise<number> {
  const { value: row } = await drawRows(`|${text}|`, FONT, Number.POSITIVE_INFINITY).next();
  return row.width / FONT.height;
}

let barsWidth: number | undefined;

/** It knows the letters of `texts`, and those of numbers. */
export async function measureFor(texts: Iterable<string>): Promise<Measure> {
  barsWidth ??= await widthBetweenBars('');
  for (const text of [ALWAYS_MEASURED, ...texts]) {
    for (const letter of lettersOf(text))
      if (!advances.has(letter)) advances.set(letter, (await widthBetweenBars(letter)) - barsWidth);
  }
  return (text) => lettersOf(text).reduce((sum, letter) => sum + (advances.get(letter) ?? 1), 0);
}

/** Cuts out as much of the middle as it takes to stay within `mostEms`. */
export function fitted(text: string, mostEms: number, measure: Measure): string {
  let result = shortened(text);
  for (let count = [...result].length - 1; count >= 3 && measure(result) > mostEms; count--)
    result = shortened(text, count);
  return result;
}
