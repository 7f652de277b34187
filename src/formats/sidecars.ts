// What lies beside a raster and describes it. As in GDAL, .aux.xml overrides the file, which overrides a world file.

import { basename, dirname, join } from 'node:path';
import { InputError, messageOf, warning } from '../base/errors.js';
import { readWholeFile } from './byte-source.js';
import { isFile } from './output-file.js';
import type { Grid, RasterFile } from './raster-file.js';
import { parseRpcFile } from './rpcs.js';
import { inBothCases, sidecarCandidates, withoutExtension } from './sidecar-paths.js';
import { decodeText } from './text.js';
import { movedTransform, transformOf } from './transform.js';
import { crsFromText } from './wkt.js';

/** The files around a raster: on disk, or in its archive. */
export interface Neighbours {
  has(path: string): boolean;
  read(path: string): Promise<Uint8Array>;
}

const ON_DISK: Neighbours = { has: isFile, read: async (path) => readWholeFile(path) };

/** Other programs keep their projects in .prj files. */
const PRJ_START = /^\s*([a-z_]+\s*\[|[a-z]+:\S+\s*$|\+?(proj|init)=|\+\w|projection\s|wgs ?84\s*$|<(\w+:)?\w+CRS\b)/i;
const ERDAS_ENTRIES = ['Map_Info', 'Projection', 'ProjectionX', 'MapToPixelXForm', 'Eimg_NonInitializedValue'];

function applyWorldFile({ grid }: RasterFile, text: string): void {
  const numbers = text
    .trim()
    .split(/\s+/)
    .slice(0, 6)
    .map((line) => Number(line.replace(',', '.')));
  const [a, c, b, d, x, y] = numbers;
  const transform = transformOf([x, a, b, y, c, d]);
  if (!transform) throw new Error('it does not hold the six numbers of a grid');
  // A world file places the centre of the first pixel.
  grid.transform = movedTransform(transform, -0.5, -0.5);
}

async function gridByGdal(file: RasterFile, paths: string[], neighbours: Neighbours): Promise<Grid> {
  const sidecars = new Map<string, Uint8Array>();
  for (const path of paths.filter(neighbours.has)) sidecars.set(path, await neighbours.read(path));
  return (await import('./gdal/stand-in.js')).gridBySidecars(file.path, file.grid, sidecars);
}

async function applyTab(file: RasterFile, path: string, text: string, neighbours: Neighbours): Promise<void> {
  // A MapInfo table of the same name may be one of shapes.
  if (!/^\s*type\s+"?raster/im.test(text)) return;
  const { transform, controlPoints, crs } = await gridByGdal(file, [path], neighbours);
  if (!transform && !controlPoints) throw new Error('it has no control points');
  Object.assign(file.grid, { transform, controlPoints, crs: file.grid.crs ?? crs });
}

async function applyDimapRpcs(file: RasterFile, path: string, neighbours: Neighbours): Promise<void> {
  // The product's description says where in the whole image a tile lies.
  const description = join(dirname(path), basename(path).replace(/^RPC/, 'DIM'));
  const { rpcs } = await gridByGdal(file, [path, description], neighbours);
  if (!rpcs) throw new Error('it holds no RPCs');
  file.grid.rpcs = rpcs;
}

async function applyErdasAux(file: RasterFile, bytes: Uint8Array, neighbours: Neighbours): Promise<void> {
  // Most hold only statistics and overviews, for which GDAL need not start.
  const content = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (!content.includes('EHFA_HEADER_TAG') || !ERDAS_ENTRIES.some((name) => content.includes(`${name}\0`))) return;
  const isBeside = (name: string): boolean => neighbours.has(join(dirname(file.path), basename(name)));
  (await import('./gdal/erdas-aux.js')).applyErdasAux(file, bytes, isBeside);
}

function applyPrj({ grid }: RasterFile, text: string): void {
  if (!PRJ_START.test(text)) throw new Error('it is not WKT, a code, a PROJ string or an ArcInfo projection');
  grid.crs = crsFromText(text);
}

export async function applySidecars(file: RasterFile, neighbours = ON_DISK): Promise<void> {
  const candidates = sidecarCandidates(file.path);
  const { grid } = file;
  const useBytes = async (paths: string[], apply: (bytes: Uint8Array, path: string) => unknown): Promise<void> => {
    const path = paths.find(neighbours.has);
    if (!path) return;
    if (neighbours === ON_DISK && !file.sidecars.includes(path)) file.sidecars.push(path);
    try {
      await apply(await neighbours.read(path), path);
    } catch (error) {
      const cause = messageOf(error).replace(/\.$/, '');
      const remedy = error instanceof InputError ? '' : ' Mend it or remove it.';
      file.notices.push(warning('bad-sidecar', `${path} cannot be read, and is ignored: ${cause}.${remedy}`));
    }
  };
  const use = (paths: string[], apply: (text: string, path: string) => unknown): Promise<void> =>
    useBytes(paths, (bytes, path) => apply(decodeText(bytes), path));
  const isPlaced = (): boolean => Boolean(grid.transform ?? grid.controlPoints);

  if (!isPlaced()) await use(candidates.tab, (text, path) => applyTab(file, path, text, neighbours));
  if (!isPlaced()) await use(candidates.world, (text) => applyWorldFile(file, text));
  await use(candidates.dimap, (_, path) => applyDimapRpcs(file, path, neighbours));
  await use(candidates.rpc, (text) => {
    grid.rpcs = parseRpcFile(text);
  });
  // GDAL has read it already for its own formats, and never reads it beside an .aux.xml.
  if (file.image.storage.kind !== 'gdal' && !candidates.aux.some(neighbours.has))
    await useBytes(candidates.erdas, (bytes) => applyErdasAux(file, bytes, neighbours));
  await use(candidates.aux, async (text) => (await import('./pam/apply.js')).applyAuxXml(file, text));
  // A Shapefile of the same name has a .prj too, which need not be the raster's.
  if (isPlaced() && !grid.crs && !inBothCases([withoutExtension(file.path)], ['.shp']).some(neighbours.has))
    await use(candidates.prj, (text) => applyPrj(file, text));
  // A sidecar has made up for it.
  if (grid.crs) file.notices = file.notices.filter(({ code }) => code !== 'unsupported-crs');
}
