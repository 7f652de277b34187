// Tells vector formats by their files' names.
import { closeSync, openSync, readSync } from 'node:fs';
import { extname } from 'node:path';
import { withFile } from '../base/errors.js';
import { isFile } from '../formats/output-file.js';

const FORMATS = {
  '.shp': 'Shapefile',
  '.gpkg': 'GeoPackage',
  '.geojson': 'GeoJSON',
  '.json': 'GeoJSON',
  '.kml': 'KML',
  '.kmz': 'KMZ',
  '.fgb': 'FlatGeobuf',
  '.gdb': 'File Geodatabase',
  '.tab': 'MapInfo',
  '.mif': 'MapInfo',
  '.gml': 'GML',
  '.gpx': 'GPX',
  '.zip': 'zip',
  '.shz': 'zip',
  '.csv': 'table',
  '.tsv': 'table',
  '.txt': 'table',
  '.xlsx': 'table',
  '.xls': 'table',
} as const;

export type VectorFormat = (typeof FORMATS)[keyof typeof FORMATS];

/** The extensions of the files that are read with a format's main file. */
export const COMPANIONS: Partial<Record<VectorFormat, string[]>> = {
  Shapefile: ['dbf', 'shx', 'prj', 'cpg'],
  MapInfo: ['dat', 'dbf', 'map', 'id', 'ind', 'mid'],
  GML: ['xsd', 'gfs'],
  table: ['prj'],
};

/** For messages. */
export const SHAPE_FORMATS = 'a Shapefile, GeoPackage, GeoJSON, KML, FlatGeobuf, File Geodatabase or table of points';

/** The start of a file on disk, as text. */
export function headOf(path: string, byteCount: number): string {
  return withFile('read', path, () => {
    const descriptor = openSync(path, 'r');
    try {
      const bytes = Buffer.alloc(byteCount);
      return bytes.toString('latin1', 0, readSync(descriptor, bytes));
    } finally {
      closeSync(descriptor);
    }
  });
}

export function formatOf(path: string): VectorFormat | undefined {
  const extension = extname(path).toLowerCase();
  // Text with tabs between its cells shares MapInfo's extension.
  if (extension === '.tab' && isFile(path) && !/!table/i.test(headOf(path, 64))) return 'table';
  return Object.hasOwn(FORMATS, extension) ? FORMATS[extension as keyof typeof FORMATS] : undefined;
}
