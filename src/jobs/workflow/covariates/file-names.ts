import { shownPath } from '../../../base/url.js';
import { absolute } from '../../../formats/output-file.js';

/** Each file's name, with as many of its folders as tell it from the others: "dem.tif", but "geo/k.tif" and "rad/k.tif". */
export function distinctNames(paths: readonly string[]): Map<string, string> {
  const places = [...new Set(paths.map(absolute))];
  const partsOf = (place: string): string[] => shownPath(place).split(/[/\\]/);
  const tailOf = (place: string, length: number): string => partsOf(place).slice(-length).join('/');
  const nameOf = (place: string): string => {
    let namesakes = places;
    for (let length = 1; length <= partsOf(place).length; length++) {
      namesakes = namesakes.filter((other) => tailOf(other, length) === tailOf(place, length));
      if (namesakes.length === 1) return tailOf(place, length);
    }
    // URLs may differ in their queries alone.
    return `${tailOf(place, 1)} (${namesakes.indexOf(place) + 1})`;
  };
  return new Map(paths.map((path) => [path, nameOf(absolute(path))]));
}
