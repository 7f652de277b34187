// Finds the product in a zip or tar archive.
import { posix } from 'node:path';
import { InputError } from '../../base/errors.js';
import { groupedBy } from '../../base/lists.js';
import { shownPath } from '../../base/url.js';
import { listed } from '../../base/wording.js';
import type { ArchiveFile } from '../../formats/archives/archive.js';
import { openArchive } from '../../formats/archives/open-archive.js';
import { applyBandColors } from '../../formats/band-colors.js';
import { closing } from '../../formats/byte-source.js';
import { JP2_EXTENSION, readRaster, TIFF_EXTENSION } from '../../formats/open-raster.js';
import { applySidecars, type Neighbours } from '../../formats/sidecars.js';
import { ARCHIVE, isClutter, metadataAmong } from './names.js';
import { checkMetadataSize, type Metadata, type ProductFile, spellingAmong } from './product-file.js';

function metadataNames(names: readonly string[]): string[] {
  const visible = names.filter((name) => !name.split('/').some(isClutter));
  return [...groupedBy(visible, posix.dirname)].flatMap(([folder, paths]) => {
    const found = metadataAmong(paths.map((path) => posix.basename(path)));
    return found.map((name) => posix.join(folder, name));
  });
}

function onlyMetadata(path: string, names: readonly string[]): string {
  const found = metadataNames(names);
  if (found.length === 1) return found[0];
  if (found.length > 1) {
    throw new InputError(
      'several-products',
      `${path} holds ${found.length} products (${listed(found, 3)}). Unpack it, and give one of them, or their folder with --each.`,
    );
  }
  const inner = names.filter((name) => ARCHIVE.test(name));
  const cause =
    inner.length > 0 ? `it holds other archives (${listed(inner, 3)})` : 'it has no MTD_MSIL*.xml or *_MTL.txt';
  throw new InputError(
    'not-a-product',
    `${path} is not a Sentinel-2 or Landsat product: ${cause}. Unpack it, and give the files in it.`,
  );
}

function memberFile(path: string, member: ArchiveFile, neighbours: Neighbours): ProductFile {
  return {
    path,
    async read() {
      checkMetadataSize(path, member.size);
      return member.read();
    },
    async open() {
      const file = await closing(await member.open(), readRaster);
      await applySidecars(file, neighbours);
      applyBandColors(file);
      return file;
    },
  };
}

export async function metadataInArchive(given: string): Promise<Metadata & { isUnpacked: boolean }> {
  const path = shownPath(given);
  const archive = await openArchive(given);
  const files = new Map<string, ProductFile>();
  const fileAt = (each: string): ProductFile | undefined => files.get(each.slice(path.length + 1));
  const neighbours: Neighbours = {
    has: (each) => fileAt(each) !== undefined,
    read: (each) => (fileAt(each) as ProductFile).read(),
  };
  for (const [name, member] of archive) files.set(name, memberFile(`${path}/${name}`, member, neighbours));
  const names = [...files.keys()];
  const metadataName = onlyMetadata(path, names);
  const isImage = (name: string): boolean => TIFF_EXTENSION.test(name) || JP2_EXTENSION.test(name);
  return {
    file: files.get(metadataName) as ProductFile,
    async find(parts) {
      const name = spellingAmong(names, posix.join(posix.dirname(metadataName), ...parts));
      return name === undefined ? undefined : files.get(name);
    },
    isUnpacked: [...archive].some(([name, { isUnpacked }]) => isUnpacked && isImage(name)),
  };
}
