// A JP2 file is placed by a tiny GeoTIFF in a box (GeoJP2) or, as Sentinel-2's are, by GML (GMLJP2).
import type { ByteSource } from '../byte-source.js';
import { DamageError, readRange } from '../faults.js';
import type { Grid } from '../raster-file.js';
import { readDirectories } from '../tiff/directory.js';
import { readGrid } from '../tiff/georeference.js';
import { movedTransform, transformOf } from '../transform.js';
import { epsgInName } from '../wkt.js';
import { type Box, readBoxes } from './boxes.js';

const GEOJP2_UUID = 'b14bf8bd083d4b43a5ae8cd7d5a6ce03';
const MAX_GML_BYTES = 2 ** 24;

async function fromGeoJp2(source: ByteSource, boxes: readonly Box[], size: Grid): Promise<Grid | undefined> {
  for (const { type, start, end } of boxes) {
    if (type !== 'uuid' || (await readRange(source, start, 16, 'a box')).toString('hex') !== GEOJP2_UUID) continue;
    const tiff: ByteSource = {
      ...source,
      size: end - start - 16,
      read: (at, target) => source.read(start + 16 + at, target),
    };
    for await (const directory of readDirectories(tiff)) return readGrid(directory, size.width, size.height);
  }
  return undefined;
}

async function findGml(source: ByteSource, boxes: readonly Box[], depth = 0): Promise<string | undefined> {
  for (const { type, start, end } of boxes) {
    let text: string | undefined;
    if (type === 'asoc' && depth < 3) text = await findGml(source, await readBoxes(source, start, end), depth + 1);
    if (type === 'xml ' && end - start < MAX_GML_BYTES)
      text = (await readRange(source, start, end - start, 'a box')).toString();
    if (text?.includes('RectifiedGrid')) return text.replace(/\0.*$/s, '');
  }
  return undefined;
}

async function fromGml(source: ByteSource, boxes: readonly Box[], size: Grid): Promise<Grid | undefined> {
  const text = await findGml(source, boxes);
  if (!text) return undefined;
  const { parseXml, descendantsNamed } = await import('../xml-tree.js');
  let grid: ReturnType<typeof parseXml> | undefined;
  try {
    [grid] = descendantsNamed(parseXml(text), 'RectifiedGrid');
  } catch {
    throw new DamageError(source.path, 'bad-structure', 'the GML that places it is not well-formed');
  }
  if (!grid) return undefined;
  const [point] = descendantsNamed(grid, 'Point');
  const vectors = [point?.children[0], ...descendantsNamed(grid, 'offsetVector')];
  const name = [point, grid, ...vectors].map((element) => element?.attributes.srsName).find(Boolean) ?? '';
  const epsg = epsgInName(name);
  const pairs = vectors.map((element) =>
    (element?.text.trim() ?? '')
      .split(/[\s,]+/)
      .slice(0, 2)
      .map(Number),
  );
  // GML follows the CRS's own axis order. Where that is north first, a north-up image has its steps crossed.
  const isNorthFirst = pairs.length === 3 && Math.abs(pairs[1][1]) > Math.abs(pairs[1][0]);
  const [origin, across = [], down = []] = isNorthFirst ? pairs.map((pair) => pair.toReversed()) : pairs;
  const atCentre = transformOf([origin[0], across[0], down[0], origin[1], across[1], down[1]]);
  return atCentre && { ...size, transform: movedTransform(atCentre, -0.5, -0.5), crs: epsg ? { epsg } : undefined };
}

export async function jp2Grid(source: ByteSource, boxes: readonly Box[], size: Grid): Promise<Grid> {
  const geoJp2 = await fromGeoJp2(source, boxes, size);
  return geoJp2?.transform ? geoJp2 : ((await fromGml(source, boxes, size)) ?? geoJp2 ?? size);
}
