// The rarer vector formats. GDAL copies a layer into a GeoPackage in its own memory, which is then read like any other.
import { basename } from 'node:path';
import * as z from 'zod/mini';
import { InputError, type Notify, warning } from '../base/errors.js';
import { counted, listed, quoted } from '../base/wording.js';
import { checkWholeFileSize } from '../formats/byte-source.js';
import { type Gdal, loadGdal, parseGdalJson } from '../formats/gdal/gdal.js';
import { diskFile, type LentFiles } from '../formats/gdal/lend-files.js';
import { sum } from '../math/matrix.js';
import { type Feature, hasVertices, type Layer } from './features.js';
import { openGeoPackage } from './geopackage.js';
import { companionOf, type FileStore, type StoredLayer } from './vector-file.js';
import { COMPANIONS } from './vector-formats.js';
import { ZipStore } from './zip-store.js';

const DRIVERS = {
  FlatGeobuf: 'FlatGeobuf',
  'File Geodatabase': 'OpenFileGDB',
  MapInfo: 'MapInfo File',
  GML: 'GML',
  GPX: 'GPX',
};

type GdalFormat = keyof typeof DRIVERS;

const COPY_FLAGS = [
  ...['-f', 'GPKG', '-nln', 'copy', '-nlt', 'GEOMETRY', '-unsetFid', '-resolveDomains', '-forceNullable'],
  // The copy's own columns must not take the name of a field.
  ...['-lco', 'FID=landsift_key', '-lco', 'GEOMETRY_NAME=landsift_shape', '-lco', 'SPATIAL_INDEX=NO'],
];

const CATALOG_QUERY = 'SELECT FID AS number, Name FROM GDB_SystemCatalog';

const summarySchema = z.object({
  layers: z.array(
    z.object({ name: z.string(), geometryFields: z.array(z.unknown()), featureCount: z.optional(z.number()) }),
  ),
});

type LayerSummary = z.infer<typeof summarySchema>['layers'][number];

/** The files by the names that GDAL gets, and the name that it is to open. */
async function filesOf(path: string, format: GdalFormat, store: FileStore): Promise<[LentFiles, string]> {
  const isFolder = format === 'File Geodatabase';
  // GDAL knows a geodatabase by its folder's extension, which a zip may lack.
  const main = isFolder ? 'data.gdb' : basename(path);
  const paths = isFolder
    ? store.namesIn(path).map((name) => `${path}/${name}`)
    : [path, ...(COMPANIONS[format] ?? []).flatMap((extension) => companionOf(path, extension, store) ?? [])];
  if (store instanceof ZipStore) checkWholeFileSize(path, sum(paths.map((each) => store.sizeOf(each))));
  const files: LentFiles = {};
  for (const each of paths) {
    const name = isFolder ? `${main}/${basename(each)}` : basename(each);
    files[name] = store instanceof ZipStore ? await store.read(each) : diskFile(each);
  }
  return [files, main];
}

function listLayers(gdal: Gdal, dataset: number): LayerSummary[] {
  const options = gdal.call('GDALVectorInfoOptionsNew', ['-json', '-so', '-noextent'], 0);
  const text = gdal.takeText(gdal.call('GDALVectorInfo', dataset, options));
  gdal.call('GDALVectorInfoOptionsFree', options);
  return summarySchema.parse(parseGdalJson(text)).layers;
}

/** Undefined if GDAL fails, as its messages then tell. */
function copyLayer(gdal: Gdal, dataset: number, choice: string[], target: string): Uint8Array | undefined {
  const options = gdal.call('GDALVectorTranslateOptionsNew', [...COPY_FLAGS, ...choice], 0);
  const sources = gdal.call('malloc', 4);
  gdal.module.HEAPU32[sources / 4] = dataset;
  const copy = gdal.call('GDALVectorTranslate', target, 0, 1, sources, options, 0);
  gdal.call('free', sources);
  gdal.call('GDALVectorTranslateOptionsFree', options);
  if (!copy) return undefined;
  gdal.call('GDALClose', copy);
  return gdal.module.FS.readFile(target);
}

/** GDAL takes a cut .mif for whole. Its table's rows and its last line tell. */
async function isCutMif(path: string, store: FileStore, features: readonly Feature[]): Promise<boolean> {
  const end = (await store.read(path)).subarray(-64).toString('latin1');
  const last = features.at(-1)?.geometry;
  const lacksLastShape = last !== undefined && !hasVertices(last) && !last.hasLines && !/none\W*$/i.test(end);
  const table = companionOf(path, 'mid', store);
  const text = table ? (await store.read(table)).toString('latin1') : '';
  const lines = text.replace(/"[^"]*"/g, '""').split(/[\r\n]/);
  const rowCount = lines.filter((line) => /[^\s\p{Cc}]/u.test(line)).length;
  return lacksLastShape || /[\d.-]$/.test(end) || features.length < rowCount;
}

/** Some of GDAL's messages name only the line of its source code that met the fault. */
function plainMessage(text: string): string {
  return text.replace(/Error occurred in \S+ at line \d+/, 'it is damaged or cut short').replace(/\.$/, '');
}

export async function openWithGdal(
  path: string,
  format: GdalFormat,
  store: FileStore,
  notify?: Notify,
): Promise<StoredLayer[]> {
  const purpose = `Reading ${path} (${format})`;
  loadGdal(purpose);
  const [files, main] = await filesOf(path, format, store);
  const damaged = (problem: string): InputError =>
    new InputError('bad-vector', `${path} cannot be read as ${format}: ${problem}. Copy or export it again, whole.`);
  const told = new Set<string>();

  /** GDAL goes on after many an error, with fewer shapes. So any error is the end. */
  function withDataset<T>(work: (gdal: Gdal, dataset: number, folder: string) => T | undefined): T {
    const gdal = loadGdal(purpose);
    gdal.takeMessages();
    const result = gdal.withFiles(files, (folder) => {
      const options = format === 'GML' ? ['DOWNLOAD_SCHEMA=NO'] : [];
      const dataset = gdal.open(`${folder}/${main}`, 'vector', [DRIVERS[format]], options);
      if (!dataset) return undefined;
      const value = work(gdal, dataset, folder);
      gdal.call('GDALClose', dataset);
      return value;
    });
    const messages = gdal.takeMessages().map(({ isError, text }) => ({ isError, text: plainMessage(text) }));
    const error = messages.find(({ isError }) => isError);
    if (error || result === undefined) throw damaged(error?.text ?? 'GDAL does not take it for one');
    const fresh = [...new Set(messages.map(({ text }) => text))].filter((text) => !told.has(text));
    if (fresh.length > 0) notify?.(warning('gdal-warning', `${path}: GDAL warns: ${listed(fresh, 3)}.`));
    for (const text of fresh) told.add(text);
    return result;
  }

  /** `choice` is a layer's name or a query, as ogr2ogr takes them. */
  async function copyOf(choice: string[]): Promise<Layer> {
    const bytes = withDataset((gdal, dataset, folder) => copyLayer(gdal, dataset, choice, `${folder}/landsift.gpkg`));
    const [copy] = await openGeoPackage(path, bytes);
    const { crs, fields, features } = await copy.read();
    // The first field is the copy's own key.
    for (const { values } of features) values.shift();
    return { path, crs, fields: fields.slice(1), features };
  }

  /** GDAL passes over a geodatabase's table whose file is gone, and another might then be taken for the only one. */
  async function missingTables(): Promise<StoredLayer[]> {
    const present = store.namesIn(path).map((name) => name.toLowerCase());
    const catalog = await copyOf(['-sql', CATALOG_QUERY]);
    return catalog.features.flatMap(({ values: [number, title] }) => {
      const name = String(title);
      const file = `a${Number(number).toString(16).padStart(8, '0')}.gdbtable`;
      if (name.startsWith('GDB_') || present.includes(file)) return [];
      return { name, format, read: () => Promise.reject(damaged(`it lacks ${file}, which holds ${quoted(name)}`)) };
    });
  }

  async function read({ name, featureCount = 0 }: LayerSummary): Promise<Layer> {
    const layer = await copyOf([name]);
    const { features } = layer;
    if (features.length < featureCount)
      throw damaged(`it lists ${counted(featureCount, 'feature')}, but holds ${features.length}`);
    if (/\.mif$/i.test(path) && (await isCutMif(path, store, features))) throw damaged('it is cut short');
    return layer;
  }

  // Every GPX file has five layers, whatever it holds.
  const layers = withDataset(listLayers).filter(
    ({ geometryFields, featureCount }) => geometryFields.length > 0 && !(format === 'GPX' && featureCount === 0),
  );
  const missing = format === 'File Geodatabase' ? await missingTables() : [];
  return [...layers.map((layer) => ({ name: layer.name, format, read: () => read(layer) })), ...missing];
}
