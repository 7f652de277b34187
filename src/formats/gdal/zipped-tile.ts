import { InputError } from '../../base/errors.js';
import { shownPath } from '../../base/url.js';
import { openArchive } from '../archives/open-archive.js';
import type { ByteSource } from '../byte-source.js';

/** The one SRTM tile in a zip. The caller closes it. */
export async function openZippedTile(path: string): Promise<ByteSource> {
  const tiles = [...(await openArchive(path))].filter(([name]) => /(^|\/)[^./][^/]*\.hgt$/i.test(name));
  if (tiles.length === 1) return tiles[0][1].open();
  throw new InputError(
    'not-a-raster',
    `${shownPath(path)} holds ${tiles.length} .hgt files, where one is needed. Unpack it, and give the files in it.`,
  );
}
