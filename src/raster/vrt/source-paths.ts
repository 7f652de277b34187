// From the name that a VRT gives a source to its path or URL.

import { lstatSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve, win32 } from 'node:path';
import { InputError, withFile } from '../../base/errors.js';
import { isUrl, shownPath } from '../../base/url.js';
import { quoted } from '../../base/wording.js';
import { joinVariable, splitVariable } from '../../formats/variable-path.js';
import { unsupported } from './elements.js';
import type { VrtSource } from './parse-sources.js';

const WEB = /^https?:\/\//i;
/** Such as GPKG:file.gpkg:tiles or vrt://file.tif?bands=1. A single letter is a Windows drive. */
const SUBDATASET = /^([A-Z][A-Z\d_]+|vrt):/;

/** The source is on the VRT's own host, so it gets the same password and query, as a token for a folder needs. */
function besideUrl(url: string, name: string): string {
  const [, folder, query = ''] = /^([^?#]*\/)[^/?#]*(\?[^#]*)?/.exec(url) ?? [];
  const rootLength = folder.indexOf('/', folder.indexOf('//') + 2) + 1;
  // A URL without a path has no slash after its host.
  const root = rootLength > 0 ? folder.slice(0, rootLength) : `${url.split(/[?#]/)[0]}/`;
  const parts = folder.slice(root.length).split('/').slice(0, -1);
  for (const part of name.split('/')) {
    if (part === '..') parts.pop();
    else if (part !== '.' && part !== '') parts.push(part.replace(/[\s?#]|%(?![\da-f]{2})/gi, encodeURIComponent));
  }
  return root + parts.join('/') + query;
}

/** As for GDAL, names count from where the VRT really is, and not from a link to it. */
function besideFile(path: string, name: string): string {
  return withFile('read', path, () => {
    if (lstatSync(path).isSymbolicLink()) return join(dirname(realpathSync(path)), name);
    const plain = join(dirname(path), name);
    if (!name.split('/').includes('..')) return plain;
    const real = join(realpathSync(dirname(path)), name);
    return real === resolve(plain) ? plain : real;
  });
}

/** `vrt` is the path or the whole URL of the VRT. */
export function sourcePath(vrt: string, source: VrtSource): string {
  if (!/^(NETCDF|HDF5):/.test(source.name)) return filePath(vrt, source);
  const { file, variable } = splitVariable(source.name);
  return joinVariable({ file: filePath(vrt, { ...source, name: file }), variable });
}

function filePath(vrt: string, { name, isRelative, place }: VrtSource): string {
  const shown = shownPath(vrt);
  const url = name.replace(/^\/vsicurl\//, '');
  if (WEB.test(url)) return url;
  const [system] = /^\/vsi\w+/.exec(name) ?? [];
  if (system || isUrl(name)) {
    const kind = system ? `GDAL's ${system}` : name.slice(0, name.indexOf('/') + 2);
    throw new InputError(
      'unsupported-vrt',
      `${shown}${place} is read through ${kind}, and landsift reads only files and http(s) URLs. ` +
        'Build the VRT from unpacked files or /vsicurl/ URLs, or write it as a GeoTIFF with gdal_translate.',
    );
  }
  const [, driver] = SUBDATASET.exec(name) ?? [];
  if (driver) throw unsupported(shown, place, `is a subdataset (${driver}:)`);

  const isBeside = isRelative && !isAbsolute(name) && !win32.isAbsolute(name);
  // A VRT that was built on Windows has its separators.
  const relative = name.replaceAll('\\', '/');
  if (!isUrl(vrt)) return isBeside ? besideFile(vrt, relative) : name;
  if (isBeside) return besideUrl(vrt, relative);
  throw new InputError(
    'local-in-remote',
    `${shown}${place} names the local file ${quoted(name)}, which a VRT at a URL may not do. ` +
      'Give its sources URLs, or names with relativeToVRT="1".',
  );
}
