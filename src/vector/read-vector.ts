// The one door to shapes, in any format. Each format's reader is loaded on need.
import { existsSync, statSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { checkLocal, InputError, note, warning, withFile } from '../base/errors.js';
import { flagOf } from '../base/flags.js';
import { matchName } from '../base/names.js';
import { shownPath } from '../base/url.js';
import { listed, quoted } from '../base/wording.js';
import { isFolder } from '../formats/output-file.js';
import { describeCrs, isPlainlySameCrs } from '../raster/crs.js';
import { parseCrs } from '../raster/parse-crs.js';
import type { Layer } from './features.js';
import { companionOf, DISK, type FileStore, type StoredLayer, stemOf, type VectorOptions } from './vector-file.js';
import { COMPANIONS, formatOf, SHAPE_FORMATS } from './vector-formats.js';

export function hasVectorExtension(path: string): boolean {
  return formatOf(shownPath(path)) !== undefined;
}

/** Every file that reading `path` may open. */
export function vectorPaths(path: string): string[] {
  const format = formatOf(path);
  if (!format || !existsSync(path)) return [path];
  if (isFolder(path)) return [path, ...DISK.namesIn(path).map((name) => join(path, name))];
  return [path, ...(COMPANIONS[format] ?? []).flatMap((extension) => companionOf(path, extension, DISK) ?? [])];
}

async function openZip(path: string, options: VectorOptions): Promise<StoredLayer[]> {
  const { openZipStore } = await import('./zip-store.js');
  const store = await openZipStore(path);
  const layers: StoredLayer[] = [];
  const members = new Map<StoredLayer, string>();
  for (const member of store.datasets()) {
    for (const layer of await openIn(store, member, options)) {
      layers.push(layer);
      members.set(layer, member.slice(path.length + 1));
    }
  }
  return layers.map((layer) => {
    if (layers.every((other) => other === layer || other.name !== layer.name)) return layer;
    const member = members.get(layer) as string;
    return { ...layer, name: stemOf(member) === layer.name ? member : `${member}/${layer.name}` };
  });
}

async function openIn(store: FileStore, path: string, options: VectorOptions): Promise<StoredLayer[]> {
  const isFolderInZip = store !== DISK && store.namesIn(path).length > 0;
  // Any other name is tried as GeoJSON, as a pipe has no extension.
  const format = isFolderInZip ? 'File Geodatabase' : (formatOf(path) ?? 'GeoJSON');
  const only = (read: () => Promise<Layer>): StoredLayer[] => [{ name: stemOf(path), format, read }];
  switch (format) {
    case 'Shapefile':
      return only(async () => (await import('./shapefile.js')).readShapefile(path, store, options));
    case 'GeoJSON':
      return only(async () =>
        (await import('./geojson.js')).readGeoJson(path, options.onNotice, await store.read(path)),
      );
    case 'table':
      return only(async () => (await import('./point-table.js')).readPointTable(path, options));
    case 'GeoPackage':
      return (await import('./geopackage.js')).openGeoPackage(path, await store.read(path));
    case 'KML':
    case 'KMZ':
      return [await (await import('./kml-file.js')).openKml(path, store, options.onNotice)];
    case 'zip':
      return openZip(path, options);
    default:
      return (await import('./gdal-vector.js')).openWithGdal(path, format, store, options.onNotice);
  }
}

/** The layers of a file, of which there is at least one. */
export async function openVector(path: string, options: VectorOptions): Promise<StoredLayer[]> {
  checkLocal('read', path);
  if (/^\.(tiff?|jp2|img)$/i.test(extname(path)))
    throw new InputError('bad-vector', `${path} is a raster, and shapes are needed. Give ${SHAPE_FORMATS}.`);
  withFile('read', path, () => statSync(path));
  const layers = await openIn(DISK, path, options);
  if (layers.length === 0) throw new InputError('bad-vector', `${path} has no vector layer. Check the path.`);
  return layers;
}

export function chooseLayer(path: string, layers: readonly StoredLayer[], wanted: string | undefined): StoredLayer {
  if (wanted === undefined && layers.length === 1) return layers[0];
  const parts = layers.flatMap((layer) => layer.parts ?? []);
  const choices = wanted === undefined ? layers : [...parts, ...layers];
  const names = choices.map(({ name }) => name);
  // A Shapefile in a zip may well be named with its folder or its extension.
  const spellings = wanted === undefined ? [] : [wanted, basename(wanted).replace(/\.shp$/i, '')];
  const [index] = spellings.flatMap((spelling) => matchName(names, spelling));
  if (index !== undefined) return choices[index];
  const problem = wanted === undefined ? 'has several layers' : `has no layer ${quoted(wanted)}`;
  const remedy = names.length > 1 ? `Pass --layer with one of: ${listed(names)}` : 'Leave out --layer';
  throw new InputError('no-such-layer', `${path} ${problem}. ${remedy}.`);
}

function tellOfUnused(path: string, format: string, options: VectorOptions): void {
  if (format === 'table') return;
  const unused = (['coordinateColumns', 'sheet', 'decimal', 'encoding'] as const).filter(
    (name) => options[name] !== undefined && !(name === 'encoding' && format === 'Shapefile'),
  );
  if (unused.length === 0) return;
  const flags = listed(unused.map(flagOf));
  options.onNotice?.(note('option-unused', `${path} is no table of points, so it is read without ${flags}.`));
}

export async function readLayer(stored: StoredLayer, options: VectorOptions): Promise<Layer> {
  const crs = options.labelsCrs === undefined ? undefined : await parseCrs(options.labelsCrs, '--labels-crs');
  const layer = await stored.read();
  tellOfUnused(layer.path, stored.format, options);
  if (!crs) return layer;
  if (layer.crs && !layer.isCrsAssumed && !isPlainlySameCrs(layer.crs, crs)) {
    const problem = `${layer.path} names its own CRS, ${describeCrs(layer.crs)}, but is read as ${describeCrs(crs)}`;
    options.onNotice?.(warning('crs-replaced', `${problem}. If its own is right, leave out --labels-crs.`));
  }
  return { ...layer, crs, isCrsAssumed: false };
}

export async function readVector(path: string, options: VectorOptions = {}): Promise<Layer> {
  const layers = await openVector(path, options);
  return readLayer(chooseLayer(path, layers, options.layer), options);
}
