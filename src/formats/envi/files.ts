// An ENVI raster is a file of raw pixels, with any extension or none, and a text header beside it.
import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { InputError, withFile } from '../../errors.js';
import { isFile } from '../output-file.js';
import { sidecarCandidates } from '../sidecars.js';

const DATA_EXTENSIONS = ['', '.img', '.dat', '.bsq', '.bil', '.bip', '.raw', '.bin', '.envi'];

export function headerOf(path: string): string | undefined {
  return sidecarCandidates(path).header.find(isFile);
}

/** Files such as scene.prj share the header's stem too, so the extension must be a usual one or be in its name. */
export function isEnviData(path: string): boolean {
  const [whole, wholeInCapitals, ...byStem] = sidecarCandidates(path).header;
  return [whole, wholeInCapitals, ...(DATA_EXTENSIONS.includes(extname(path).toLowerCase()) ? byStem : [])].some(
    isFile,
  );
}

export function findDataFile(headerPath: string): string | undefined {
  const stem = headerPath.slice(0, -'.hdr'.length);
  return DATA_EXTENSIONS.flatMap((extension) => [stem + extension, stem + extension.toUpperCase()]).find(isFile);
}

export function dataFileOf(headerPath: string): string {
  withFile('read', headerPath, () => statSync(headerPath));
  const path = findDataFile(headerPath);
  if (path) return path;
  throw new InputError(
    'not-found',
    `${headerPath} has no data file of the same name beside it. Name the data file itself.`,
  );
}
