// The files of a raster, as GDAL is to see them.

import { statSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import { InputError, withFile } from '../../base/errors.js';
import type { ByteSource } from '../byte-source.js';
import { mountedFile, mountedStamp } from '../mounted.js';
import { GDAL_FORMATS, type GdalFormat, type GdalFormatKey } from './raster-formats.js';
import type { GdalStorage, StoredFile } from './raster-storage.js';
import { companionsOf, partnerOf } from './recognise.js';

function storedFile(path: string): StoredFile {
  const mounted = mountedFile(path);
  if (mounted) return { path, byteOffset: 0, byteLength: mounted.size, modifiedMs: mountedStamp() };
  const { size, mtimeMs } = withFile('read', path, () => statSync(path));
  return { path, byteOffset: 0, byteLength: size, modifiedMs: mtimeMs };
}

/** The source must be on this machine. */
export function wholeFileOf({ path, member }: ByteSource): StoredFile {
  if (!member) return storedFile(path);
  const { byteOffset, byteLength } = member;
  return { ...storedFile(member.unpackedTo ?? member.archive), byteOffset, byteLength };
}

function filesOf(source: ByteSource, key: GdalFormatKey): Pick<GdalStorage, 'files' | 'name'> {
  const { path, member } = source;
  if (member) return { name: basename(path), files: { [basename(path)]: wholeFileOf(source) } };
  const root = resolve(dirname(path), key === 'arcInfo' ? '..' : '.');
  const nameOf = (file: string): string => relative(root, file).replaceAll('\\', '/');
  const paths = [...companionsOf(path, key), path];
  return { name: nameOf(path), files: Object.fromEntries(paths.map((each) => [nameOf(each), storedFile(each)])) };
}

export function storageOf(source: ByteSource, key: GdalFormatKey): GdalStorage {
  const { path, remote, member } = source;
  const { name, drivers, partner, decodes }: GdalFormat = GDAL_FORMATS[key];
  if (remote && !member?.unpackedTo) {
    throw new InputError(
      'local-only',
      `${path} is in the ${name} format, which is not read from URLs. Download it with the files beside it, and give its path.`,
    );
  }
  if (member && (partner || key === 'arcInfo')) {
    throw new InputError(
      'unsupported',
      `${path} is in the ${name} format, which takes several files and is not read from archives. Unpack the archive.`,
    );
  }
  if (partner && !partnerOf(path, partner)) {
    throw new InputError(
      'not-found',
      `${path} cannot be read without its ${partner} file, which is not beside it. Fetch or copy that too.`,
    );
  }
  if (key === 'srtm' && !/^[NS]\d\d[EW]\d{3}/i.test(basename(path))) {
    throw new InputError(
      'unsupported',
      `${path} cannot be placed: only its name says where an SRTM tile lies. Give it its name back, such as N45E007.hgt.`,
    );
  }
  return { kind: 'gdal', drivers, options: [], decodes, ...filesOf(source, key) };
}
