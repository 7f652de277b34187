// What a copy keeps of its inputs besides their pixels.

import { basename } from 'node:path';
import { commonType, type DataType } from '../../../kernels/samples.js';
import type { Band } from '../../formats/raster-file.js';
import { type FileBand, isAlpha, isPositionalName, ROLE_KEY } from '../../raster/bands.js';
import { isClassMap } from '../../raster/legend.js';
import { flagsForQualityBand } from '../../raster/quality-bands.js';
import type { OpenScene } from '../../raster/recipe/open-scene.js';
import { roleNamed } from '../../raster/roles.js';
import { imagesOf, isPixelStep, type Scene, type SceneBand } from '../../raster/scene.js';
import { withUnits } from '../../raster/units.js';
import { bandColors } from './colors.js';
import { categoriesFor, type Meaning } from './run-tool.js';

/** A scene, with the bands of files that its first bands came from. */
export type Copied = Scene & Pick<OpenScene, 'origins'>;

/** Statistics may no longer hold. */
function bandItems({ name, role, units }: SceneBand, origin?: FileBand): Band['metadata'] {
  const items = Object.entries(origin?.file.bands[origin.index].metadata ?? {});
  const kept = Object.fromEntries(items.filter(([key]) => !key.startsWith('STATISTICS_')));
  return { ...withUnits(kept, units), ...(role && roleNamed(name) !== role && { [ROLE_KEY]: role }) };
}

/** Whether the scene has all bands of one file, in their order, and with their stored values. */
export function isWholeFile({ bands, origins }: Copied): boolean {
  const file = origins[0]?.file;
  const isInPlace = (origin: FileBand, position: number): boolean =>
    origin.file === file && origin.index === position && !isPixelStep(bands[position].image);
  return origins.length === bands.length && bands.length === file.bands.length && origins.every(isInPlace);
}

/** Names, colours, units and other metadata. */
export function inheritedMeaning(scene: Copied, dataType: DataType): Meaning {
  const { bands, origins, reference } = scene;
  const isOneFile =
    origins.length > 0 && origins.every(({ file, inProduct }) => file === origins[0].file && !inProduct);
  const isWhole = isWholeFile(scene);
  const { NODATA_VALUES: _joint, ...metadata } = reference.metadata;
  const nameOf = ({ name }: SceneBand, origin?: FileBand): string =>
    origin && (isOneFile || isPositionalName(name)) ? (origin.file.bands[origin.index].description ?? '') : name;
  const last = origins[bands.length - 1];
  const hasAlpha = isOneFile && bands.length > 1 && last !== undefined && isAlpha(last);
  const colors = bandColors(origins, bands.length, hasAlpha);
  const isIndexed = origins[0]?.index === 0 && !isPixelStep(bands[0].image) && bands.length === (hasAlpha ? 2 : 1);
  const palette = isIndexed ? origins[0].file.palette : undefined;
  return {
    dataType,
    bandNames: bands.map((band, position) => nameOf(band, origins[position])),
    bandMetadata: bands.map((band, position) => ({ ...bandItems(band, origins[position]), ...colors.items[position] })),
    metadata: isOneFile ? metadata : {},
    isRgb: colors.isRgb,
    hasAlpha,
    origins,
    colors: palette && new Map(palette.entries()),
    categories: isWhole && bands.length === 1 ? categoriesFor(reference.classNames, palette) : [],
  };
}

/** Computed values are float64, but float32 is enough for those that come from narrower types. */
export function inheritedType({ bands }: Scene): DataType {
  const typeOf = (band: SceneBand): DataType => {
    if (band.image.dataType !== 'float64') return band.image.dataType;
    return commonType(['float32', ...imagesOf({ bands: [band], masks: [] }).map(({ dataType }) => dataType)]);
  };
  return commonType(bands.map(typeOf));
}

/** The path of a class map or a quality band among the scene's bands, whose values must not be averaged. */
export function codedInput({ reference, origins }: Copied): string | undefined {
  if (isClassMap(reference)) return reference.path;
  const isCoded = ({ file }: FileBand): boolean =>
    isClassMap(file) || (file.bands.length === 1 && flagsForQualityBand(basename(file.path)) !== undefined);
  return origins.find(isCoded)?.file.path;
}
