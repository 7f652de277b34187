// The files of a zip archive, read into memory as they are needed. Nothing is unpacked to disk.
import { posix } from 'node:path';
import { InputError } from '../base/errors.js';
import { groupedBy } from '../base/lists.js';
import { listed } from '../base/wording.js';
import type { Archive } from '../formats/archives/archive.js';
import { openArchive } from '../formats/archives/open-archive.js';
import { checkWholeFileSize } from '../formats/byte-source.js';
import { isClutter } from '../raster/products/names.js';
import type { FileStore } from './vector-file.js';
import { formatOf } from './vector-formats.js';

/** Beside other files, JSON and GML more likely describe those. */
export function mayBeMetadata(path: string): boolean {
  return /\.(json|gml)$/i.test(path);
}

export class ZipStore implements FileStore {
  /** Of its files, without those that file managers add. */
  readonly paths: string[];
  private readonly path: string;
  private readonly archive: Archive;
  private readonly folders: Map<string, string[]>;

  constructor(path: string, archive: Archive) {
    this.path = path;
    this.archive = archive;
    this.paths = [...archive.keys()]
      .filter((name) => !name.split('/').some(isClutter))
      .map((name) => `${path}/${name}`);
    this.folders = groupedBy(this.paths, posix.dirname);
  }

  namesIn(folder: string): string[] {
    return (this.folders.get(folder) ?? []).map((path) => posix.basename(path));
  }

  sizeOf(path: string): number {
    return this.archive.get(this.nameOf(path))?.size ?? 0;
  }

  async read(path: string): Promise<Buffer> {
    const file = this.archive.get(this.nameOf(path));
    if (!file) throw new InputError('not-found', `${path} is missing from its archive. Make the archive again.`);
    checkWholeFileSize(path, file.size);
    const bytes = await file.read();
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Of its vector files and geodatabases. */
  vectorPaths(): string[] {
    const geodatabases = [...this.folders.keys()].filter((folder) =>
      this.namesIn(folder).includes('a00000001.gdbtable'),
    );
    const files = this.paths.filter((path) => !['table', 'zip', 'KMZ', undefined].includes(formatOf(path)));
    return [...files, ...geodatabases].sort();
  }

  /** Those of them that are offered as layers. There is at least one. */
  datasets(): string[] {
    const found = this.vectorPaths();
    const first = found.filter((path) => !mayBeMetadata(path));
    if (found.length > 0) return first.length > 0 ? first : found;
    const names = listed(
      this.paths.map((path) => this.nameOf(path)),
      5,
    );
    throw new InputError(
      'no-vector',
      `${this.path} holds no Shapefile or other vector file that is read from a zip. It has: ${names || 'nothing'}. ` +
        'Unpack it, and give the file that you mean.',
    );
  }

  private nameOf(path: string): string {
    return path.slice(this.path.length + 1);
  }
}

export async function openZipStore(path: string): Promise<ZipStore> {
  return new ZipStore(path, await openArchive(path));
}
