// A look at a band's values, to tell what kind of band it is.
import { range } from '../../math/integers.js';
import { SAME_GRID } from '../alignment.js';
import type { InputBand } from '../bands.js';
import { SceneReader } from '../readers/scene-reader.js';

const CELL_SIDE = 256;
const CELLS_ACROSS = 4;

function cellsAlong(length: number): [start: number, length: number][] {
  if (length <= CELLS_ACROSS * CELL_SIDE) return [[0, length]];
  const cellCount = Math.floor(length / CELL_SIDE);
  return range(CELLS_ACROSS).map((cell) => [
    CELL_SIDE * Math.floor(((cell + 0.5) * cellCount) / CELLS_ACROSS),
    CELL_SIDE,
  ]);
}

/** How often each valid value occurs: in all of a small raster, or in patches across a large one. */
export async function probeValues({ file, index, nodata }: InputBand): Promise<Map<number, number>> {
  const counts = new Map<number, number>();
  const reader = new SceneReader([{ image: file.image, band: index, alignment: SAME_GRID, nodata }]);
  try {
    for (const [y, height] of cellsAlong(file.grid.height)) {
      for (const [x, width] of cellsAlong(file.grid.width)) {
        reader.moveTo({ x, y, width, height });
        const { bands, valid } = await reader.read({ x, y, width, height });
        countRuns(bands[0], valid, counts);
      }
    }
  } finally {
    reader.close();
  }
  return counts;
}

function countRuns(values: ArrayLike<number>, valid: Uint8Array | undefined, counts: Map<number, number>): void {
  for (let start = 0, end = 1; start < values.length; start = end++) {
    while (end < values.length && values[end] === values[start]) end++;
    if (valid?.[start] !== 0) counts.set(values[start], (counts.get(values[start]) ?? 0) + end - start);
  }
}

/** GDAL tags the fourth band of any 8-bit file as alpha, near infrared included. A true one is mostly opaque or clear. */
export async function looksLikeTransparency(band: InputBand): Promise<boolean> {
  const counts = await probeValues(band);
  let [opaque, visibleCount] = [0, 0];
  for (const [value, count] of counts) {
    opaque = Math.max(opaque, value);
    if (value !== 0) visibleCount += count;
  }
  return 2 * (counts.get(opaque) ?? 0) >= visibleCount;
}
