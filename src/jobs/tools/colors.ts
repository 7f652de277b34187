// The colours that a copy keeps: each band's colour interpretation, and a palette.
import { isDeepStrictEqual } from 'node:util';
import { type Notify, warning } from '../../base/errors.js';
import { counted, listed } from '../../base/wording.js';
import { colorOf, RGB } from '../../formats/band-colors.js';
import type { Band } from '../../formats/raster-file.js';
import { canHoldColors, type TiffDescription } from '../../formats/tiff/writer.js';
import type { FileBand } from '../../raster/bands.js';
import type { Raster } from '../../raster/scene.js';

type Coloured = Pick<TiffDescription, 'dataType' | 'bandNames' | 'hasAlpha' | 'colors' | 'nodata'> & {
  origins?: readonly FileBand[];
};

/** A last band of alpha would mask all the others. */
function isFalseAlpha(origins: readonly FileBand[], bandCount: number, hasAlpha?: boolean): boolean {
  const last = origins[bandCount - 1];
  return bandCount > 1 && !hasAlpha && last !== undefined && colorOf(last.file, last.index) === 'alpha';
}

/** `items` are GDAL's metadata for each band, where the TIFF's own tags cannot say it. */
export function bandColors(
  origins: readonly FileBand[],
  bandCount: number,
  hasAlpha: boolean,
): { isRgb: boolean; items: Band['metadata'][] } {
  const colors = origins.map(({ file, index }) => colorOf(file, index));
  if (hasAlpha || isFalseAlpha(origins, bandCount, hasAlpha)) colors.pop();
  const isRgb = RGB.every((color, position) => colors[position] === color);
  const items = colors.map((color, position): Band['metadata'] => {
    const isTagged = isRgb && position < RGB.length;
    return color && !isTagged ? { COLORINTERP: color[0].toUpperCase() + color.slice(1) } : {};
  });
  return { isRgb, items };
}

/** `sources` are all the files that the output's values come from, and `origins` the bands of the first tile. */
export function warnOfLostColors(output: Coloured, sources: readonly Raster[], notify: Notify): void {
  const { origins = [], bandNames, hasAlpha, colors } = output;
  if (origins.length === 0) return;
  const warn = (message: string): void => notify(warning('colors-dropped', message));
  const kept = colors && canHoldColors(output) ? origins[0].file.palette : undefined;
  const lost = sources.filter(({ palette }) => palette && !isDeepStrictEqual(palette, kept?.slice(0, palette.length)));
  if (lost.length > 0) {
    const cause = kept
      ? `It has that of ${origins[0].file.path}, in which a value may have another colour.`
      : 'A GeoTIFF has one only for a single band of uint8 or uint16, and takes it from the first raster.';
    const paths = [...new Set(lost.map(({ path }) => path))];
    warn(`The output does not keep the palette of ${listed(paths, 3)}. ${cause}`);
  }
  const [{ file: first }] = origins;
  const opaqueCount = kept && first.transparentValues?.filter((value) => value !== output.nodata).length;
  if (opaqueCount) {
    const problem = `The palette of ${first.path} has transparency for ${counted(opaqueCount, 'value')}, which a GeoTIFF's cannot hold`;
    warn(`${problem}. --nodata makes one value transparent.`);
  }
  const other = sources.find(({ otherColorModel }) => otherColorModel);
  if (other) warn(`The output has the values of ${other.path}, but not its colour model (${other.otherColorModel}).`);
  if (isFalseAlpha(origins, bandNames.length, hasAlpha))
    warn(
      `The alpha band of ${origins.at(-1)?.file.path} becomes a plain band, as it would mask other files' bands too.`,
    );
}
