// What the readers of all vector formats take and give.
import { readdirSync } from 'node:fs';
import { basename, dirname, extname } from 'node:path';
import { withFile } from '../base/errors.js';
import { readWholeFile } from '../formats/byte-source.js';
import type { TableOptions } from '../table/options.js';
import type { Layer } from './features.js';

/** `sheet`, `decimal` and `coordinateColumns` are for a table of points. `encoding` is also for a Shapefile. */
export interface VectorOptions extends TableOptions {
  /** The layer, for a file that has several. For KML, a folder. */
  layer?: string;
  /** The CRS of the shapes, in place of any that their file names: an EPSG code, WKT, or the path of a .prj file. */
  labelsCrs?: string | number;
  /** The columns of a table that hold x and y, or longitude and latitude. By default they are found by name. */
  coordinateColumns?: readonly string[];
}

export const VECTOR_OPTIONS = ['layer', 'labelsCrs', 'coordinateColumns', 'sheet', 'decimal', 'encoding'] as const;

export function vectorOptionsOf(options: VectorOptions): VectorOptions {
  const { layer, labelsCrs, coordinateColumns, sheet, decimal, encoding } = options;
  return { layer, labelsCrs, coordinateColumns, sheet, decimal, encoding };
}

export interface StoredLayer {
  name: string;
  format: string;
  read(): Promise<Layer>;
  /** Layers that lie within it, as a KML file's folders do. They are read alone only when asked for by name. */
  parts?: StoredLayer[];
}

/** Where files lie: on disk, or in a zip archive, whose members' paths go on from its own. */
export interface FileStore {
  /** Of the files directly in the folder. */
  namesIn(folder: string): string[];
  read(path: string): Promise<Buffer>;
}

export const DISK: FileStore = {
  namesIn: (folder) => withFile('read', folder, () => readdirSync(folder)),
  read: async (path) => readWholeFile(path),
};

export function stemOf(path: string): string {
  return basename(path, extname(path));
}

/** The file beside `path` that differs from it only in its extension, or failing that also in letter case. */
export function companionOf(path: string, extension: string, store: FileStore): string | undefined {
  const wanted = `${stemOf(path)}.${extension}`;
  const names = store.namesIn(dirname(path)).filter((name) => name.toLowerCase() === wanted.toLowerCase());
  const name = names.find((each) => stemOf(each) === stemOf(path)) ?? names[0];
  return name && path.slice(0, -basename(path).length) + name;
}
