// The colours and names of a class map's picture.
import { InputError } from '../../base/errors.js';
import { formatCount, rounded } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import { chooseColors, rgbOf } from '../../models/colors.js';
import { Canvas } from '../../report/legend-canvas.js';
import type { Thumbnail } from './shrink.js';
import type { Subject } from './subject.js';

export interface DrawnClass {
  code: number;
  /** The code as text, if the map has no name for it. */
  name: string;
  /** As "#rrggbb". */
  color: string;
}

/** For maps without a colour table. More values than this are measurements, not classes. */
const MAX_PLAIN_CLASSES = 4096;
const SPARE_COLOR_COUNT = 256;

export function codesIn({ planes: [plane] }: Thumbnail, { scene: { reference: file } }: Subject): Set<number> {
  const most = Math.max(MAX_PLAIN_CLASSES, file.palette?.length ?? 0);
  const codes = new Set<number>();
  for (const code of plane) {
    if (Number.isNaN(code) || codes.has(code)) continue;
    if (Number.isInteger(code) && codes.size < most) {
      codes.add(code);
      continue;
    }
    const found = Number.isInteger(code)
      ? `more than ${formatCount(most)} different values`
      : `the value ${rounded(code, 7)}`;
    throw new InputError(
      'not-classes',
      `${file.path} holds ${found}, so it is no class map. Draw it without --as-classes, or group its values with raster reclass.`,
    );
  }
  return codes;
}

/** Every class that the map names, and every other code that is seen, in order of code. */
export function listClasses(seen: ReadonlySet<number>, { scene }: Subject): DrawnClass[] {
  const file = scene.reference;
  const { classNames, palette } = file;
  const named = [...classNames.keys()].filter((code) => code !== scene.bands[0].nodata).sort((a, b) => a - b);
  const byName = chooseColors(named.map((code) => classNames.get(code) ?? ''));
  const colors = new Map(named.map((code, index) => [code, byName[index]]));
  // These follow the code alone, so that two maps of the same classes can be compared.
  const spare = chooseColors(range(SPARE_COLOR_COUNT).map(String));
  return [...new Set([...named, ...seen])]
    .sort((a, b) => a - b)
    .map((code) => {
      const own = palette?.[code] && `#${Buffer.from(palette[code]).toString('hex')}`;
      const color = own ?? colors.get(code) ?? (spare.at(code % SPARE_COLOR_COUNT) as string);
      return { code, name: classNames.get(code) ?? String(code), color };
    });
}

export function drawClasses(thumbnail: Thumbnail, classes: readonly DrawnClass[]): Canvas {
  const canvas = new Canvas(thumbnail);
  const pixels = new Map(classes.map(({ code, color }) => [code, Uint8Array.of(...rgbOf(color), 255)]));
  const [plane] = thumbnail.planes;
  for (let i = 0; i < plane.length; i++) {
    const pixel = pixels.get(plane[i]);
    if (pixel) canvas.rgba.set(pixel, 4 * i);
  }
  return canvas;
}
