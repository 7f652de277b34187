// A JP2 file is placed by a tiny GeoTIFF in a box (GeoJP2) or, as Sentinel-2's are, by GML (GMLJP2).

import type { Notice } from '../../base/errors.js';
import type { ByteSource } from '../byte-source.js';
import { readRange } from '../faults.js';
import type { Grid } from '../raster-file.js';
import { readDirectories } from '../tiff/directory.js';
import { readGrid } from '../tiff/georeference.js';
import { type Box, readBoxes } from './boxes.js';
import type { Documents } from './gml.js';

const GEOJP2_UUID = 'b14bf8bd083d4b43a5ae8cd7d5a6ce03';
const MAX_GML_BYTES = 2 ** 24;

async function fromGeoJp2(source: ByteSource, boxes: readonly Box[], size: Grid): Promise<Grid | undefined> {
  const grids: Grid[] = [];
  for (const { type, start, end } of boxes) {
    if (type !== 'uuid' || (await readRange(source, start, 16, 'a box')).toString('hex') !== GEOJP2_UUID) continue;
    const tiff: ByteSource = {
      ...source,
      size: end - start - 16,
      read: (at, target) => source.read(start + 16 + at, target),
    };
    const { value: directory } = await readDirectories(tiff).next();
    if (directory) grids.push(readGrid(directory, size.width, size.height));
  }
  return grids.find(({ crs }) => crs) ?? grids[0];
}

/** A box without a label goes by its place. */
async function addDocuments(source: ByteSource, boxes: readonly Box[], documents: Documents, depth = 0): Promise<void> {
  let label: string | undefined;
  for (const { type, start, end } of boxes) {
    if (type === 'asoc' && depth < 3)
      await addDocuments(source, await readBoxes(source, start, end), documents, depth + 1);
    if ((type !== 'lbl ' && type !== 'xml ') || end - start > MAX_GML_BYTES) continue;
    const text = (await readRange(source, start, end - start, 'a box')).toString();
    // Some writers end a text with a zero byte, and some each line.
    if (type === 'lbl ') label = text.replaceAll('\0', '');
    else documents.set(label ?? String(start), text.replace(/\0[^>]*$/, '').replaceAll('\0', '\n'));
  }
}

export async function jp2Grid(source: ByteSource, boxes: readonly Box[], size: Grid, notices: Notice[]): Promise<Grid> {
  const geoJp2 = await fromGeoJp2(source, boxes, size);
  if (geoJp2?.controlPoints || (geoJp2?.transform && geoJp2.crs)) return geoJp2;
  const documents: Documents = new Map();
  await addDocuments(source, boxes, documents);
  const gml = documents.size > 0 && (await (await import('./gml.js')).gmlGrid(source.path, documents, size, notices));
  if (!gml) return geoJp2 ?? size;
  return { ...gml, transform: geoJp2?.transform ?? gml.transform, crs: gml.crs ?? geoJp2?.crs, rpcs: geoJp2?.rpcs };
}
