// What a VRT's sources say of themselves. gdalbuildvrt drops some of it, and keeps other parts only of the first tile.
import { type Notice, note, warning } from '../../base/errors.js';
import { counted, listed, quoted } from '../../base/wording.js';
import { isFile } from '../../formats/output-file.js';
import type { Raster } from '../scene.js';
import { AS_STORED, conversion, describeUnits, isScaled, type Units, unitsIn, withUnits } from '../units.js';
import type { VrtSource } from './parse-sources.js';
import type { Vrt, VrtBand } from './parse-vrt.js';
import { shrinkageOf } from './source-overviews.js';

type RasterOf = (source: VrtSource) => Raster;

/** The sources whose values stay as they are. */
function plainSources({ sources }: VrtBand): VrtSource[] {
  return sources.filter(({ scaling, isMask }) => !scaling && !isMask);
}

function agree(a: Units = AS_STORED, b: Units = AS_STORED): boolean {
  const { gain, shift } = conversion(a, b);
  return gain === 1 && shift === 0 && (a.unit === b.unit || !a.unit || !b.unit);
}

function described(units: Units | undefined): string {
  if (!units) return 'no scale or offset';
  return describeUnits(units) + (units.unit ? ` in ${quoted(units.unit)}` : '');
}

/** Gives the band its sources' units if it has none, and says where they disagree. */
function settleUnits(path: string, band: VrtBand, rasterOf: RasterOf): Notice[] {
  const all = plainSources(band).map((source) => {
    const file = rasterOf(source);
    return { path: file.path, units: unitsIn(file.bands[source.band].metadata) };
  });
  const first = all.find(({ units }) => units?.unit) ?? all.find(({ units }) => units);
  if (!first?.units) return [];
  const own = `${first.path} has ${described(first.units)}`;
  const other = all.find(({ units }) => !agree(units, first.units));
  if (other) {
    const problem = `${path} mixes values in different units: ${own}, but ${other.path} has ${described(other.units)}`;
    return [warning('units-mixed', `${problem}. Give the tiles themselves with --mosaic, which converts them.`)];
  }
  const { metadata } = band.facts;
  const declared = unitsIn(metadata);
  if (metadata.SCALE === undefined && metadata.OFFSET === undefined && all.length === band.sources.length) {
    band.facts.metadata = withUnits(metadata, { ...first.units, unit: declared?.unit ?? first.units.unit });
    const message = `${path} leaves out the scale and offset that its sources declare, so theirs are taken.`;
    return isScaled(first.units) ? [note('units-of-sources', message)] : [];
  }
  const keepsMeaning = agree(declared, first.units) || !isScaled(first.units);
  if (keepsMeaning && first.units.unit) metadata.UNITTYPE ??= first.units.unit;
  if (keepsMeaning) return [];
  const problem = `${path} declares ${described(declared)}, but its source ${own}`;
  return [warning('units-mixed', `${problem}. The VRT's are taken. If that is not meant, mend it.`)];
}

/** Gives a mosaic of class maps their names, if it has none. */
function settleLegend({ path, bands }: Vrt, rasterOf: RasterOf): Notice[] {
  if (bands.length > 1) return [];
  const names = new Map<number, string>();
  const notices: Notice[] = [];
  for (const file of new Set(plainSources(bands[0]).map(rasterOf))) {
    for (const [code, name] of file.bands.length === 1 ? file.classNames : []) {
      const earlier = names.get(code) ?? name;
      names.set(code, earlier);
      if (earlier === name) continue;
      const problem = `Code ${code} is ${quoted(name)} in ${file.path}, but ${quoted(earlier)} in an earlier tile`;
      const remedy = 'Give the tiles one legend with "landsift raster reclass"';
      notices.push(warning('code-twice', `${problem}, so ${path} mixes two classes. ${remedy}.`));
    }
  }
  if (bands[0].classNames.size === 0) bands[0].classNames = names;
  return notices.slice(0, 1);
}

function tellOfFiles({ path, bands, mask }: Vrt, rasterOf: RasterOf): Notice[] {
  const notices: Notice[] = [];
  const tell = (level: typeof note, code: string, sources: VrtSource[], fact: string, remedy: string): void => {
    const paths = [...new Set(sources.map((source) => rasterOf(source).path))];
    if (paths.length > 0)
      notices.push(level(code, `${path} ${fact} ${counted(paths.length, 'source')} (${listed(paths, 2)}). ${remedy}.`));
  };
  const all = bands.flatMap(({ sources }) => sources);
  const resized = all.filter((source) => {
    const { width, height } = rasterOf(source).grid;
    return (source.size?.[0] ?? width) !== width || (source.size?.[1] ?? height) !== height;
  });
  tell(
    warning,
    'source-changed',
    resized,
    'was built for another size of',
    'Its pixels may be misplaced: build it again',
  );
  const unmasked = bands
    .flatMap((band) => (band.mask || mask ? [] : plainSources(band)))
    .filter((source) => rasterOf(source).mask && !source.usesMask);
  tell(warning, 'mask-unused', unmasked, 'passes over the mask of', 'To use masks, give the files themselves');
  const shrunk = all.filter((source) => {
    const file = rasterOf(source);
    return shrinkageOf(source) > 1.6 && (file.format === 'JPEG 2000' || isFile(`${file.path}.ovr`));
  });
  tell(note, 'overviews-unused', shrunk, 'shrinks', 'landsift samples the full pixels, where GDAL may read overviews');
  return notices;
}

/** Adds to the VRT's bands what only their sources know, and gives what the user should be told. */
export function settleFacts(vrt: Vrt, rasterOf: RasterOf): Notice[] {
  const { path, bands } = vrt;
  for (const band of bands) {
    // Before 3.7 GDAL had no signed bytes, and gdalbuildvrt loses the mark that stood for them.
    const types = plainSources(band).map((source) => rasterOf(source).image.dataType);
    if (band.dataType === 'uint8' && types.length > 0 && types.every((type) => type === 'int8')) band.dataType = 'int8';
  }
  const ofUnits = bands.flatMap((band) => settleUnits(path, band, rasterOf));
  const distinct = new Map(ofUnits.map((notice) => [notice.message, notice]));
  return [...distinct.values(), ...settleLegend(vrt, rasterOf), ...tellOfFiles(vrt, rasterOf)];
}
