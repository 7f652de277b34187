// The values that a legend's %names stand for.

import { basename } from 'node:path';
import { InputError, type Notify, warning } from '../../base/errors.js';
import { listed } from '../../base/wording.js';
import { describePixelSize } from '../../raster/grid.js';
import { placeInfo } from '../../raster/place-info.js';
import { substitute } from '../../report/legend-substitute.js';
import type { Subject } from './subject.js';

export interface AttributeOptions {
  /** Values for the legend's %names, which add to the raster's metadata and override it. */
  attributes?: Readonly<Record<string, string | number>>;
  /** Compute %center_lat and %center_lon from the grid, even if the metadata has them. */
  trueCenter?: boolean;
}

type Entry = [name: string, value: string];

const HEMISPHERES = new Map([
  ['center_lat', 'NS'],
  ['center_lon', 'EW'],
]);

/** Writes a centre that is in decimal degrees as 3.7521°S. */
function formatted([name, value]: Entry): Entry {
  const hemispheres = HEMISPHERES.get(name.toLowerCase());
  if (!hemispheres || value.trim() === '' || !Number.isFinite(Number(value))) return [name, value];
  // Some grids count longitude from 0 to 360.
  const degrees = Number(value) > 180 ? Number(value) - 360 : Number(value);
  return [name, `${Math.abs(degrees).toFixed(4)}°${hemispheres[degrees < 0 ? 1 : 0]}`];
}

/** From TIFF's "1988:08:14 13:00:47", or the ISO 8601 of ENVI. */
function dateAndTime(metadata: Record<string, string>): Entry[] {
  const stamp = metadata['acquisition time'] ?? metadata.TIFFTAG_DATETIME ?? '';
  const [, date = '', time = ''] = /^(\d{4}[:-]\d\d[:-]\d\d)(?:[ T](\d\d:\d\d:\d\d))?/.exec(stamp) ?? [];
  return Object.entries({ date: date.replaceAll(':', '-'), time });
}

async function attributesOf(
  { scene }: Subject,
  options: AttributeOptions,
  notify: Notify,
): Promise<Map<string, string>> {
  const { path, grid, metadata } = scene.reference;
  const { crs, corners } = await placeInfo({ path, grid }, notify);
  const { latitude = null, longitude = null } = corners?.centre ?? {};
  if (options.trueCenter && latitude === null) {
    throw new InputError(
      'no-georeference',
      `${path} has no grid and CRS that place it on the Earth, so its centre is not known. Georeference it, or leave out --true-center.`,
    );
  }
  const centre = Object.entries({ center_lat: String(latitude ?? ''), center_lon: String(longitude ?? '') });
  const derived = {
    file: basename(path),
    width: String(grid.width),
    height: String(grid.height),
    bands: scene.bands.map(({ name }) => name).join(', '),
    crs: crs?.epsg ? `EPSG:${crs.epsg}` : (crs?.name ?? ''),
    pixel_size: grid.transform ? describePixelSize(grid.transform) : '',
  };
  const firstLast = scene.origins.toReversed();
  // From the weakest to the strongest.
  const sources: Entry[][] = [
    [...Object.entries(derived), ...dateAndTime(metadata), ...centre],
    ...firstLast.map(({ inProduct }) => Object.entries(inProduct?.product.facts ?? {})),
    ...firstLast.map(({ file, index }) => Object.entries(file.bands[index].metadata)),
    ...firstLast.map(({ file }) => Object.entries(file.metadata)),
    options.trueCenter ? centre : [],
    Object.entries(options.attributes ?? {}).map(([name, value]) => [name, String(value)]),
  ];
  const attributes = new Map<string, string>();
  for (const [name, value] of sources.flat().map(formatted))
    if (value !== '') attributes.set(name.toLowerCase(), value);
  return attributes;
}

/** The legend's lines as they are drawn. */
export async function expandLines(
  lines: readonly string[],
  subject: Subject,
  options: AttributeOptions,
  notify: Notify,
): Promise<string[]> {
  const attributes = await attributesOf(subject, options, notify);
  const expanded = lines.map((line) => substitute(line, attributes));
  const unknown = [...new Set(expanded.flatMap((line) => line.unknown))].map((name) => `%${name}`);
  if (unknown.length > 0) {
    notify(
      warning(
        'unknown-attribute',
        `${subject.scene.reference.path} has no value for ${listed(unknown)}, which the legend shows as written. ` +
          `Pass --attribute NAME=VALUE, or write \\% for a percent sign. It has: ${listed([...attributes.keys()])}.`,
      ),
    );
  }
  return expanded.map(({ text }) => text);
}
