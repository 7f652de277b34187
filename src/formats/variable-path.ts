// FILE:VARIABLE names one variable of a NetCDF or HDF5 file. Every job loads this, so it must load no reader.
import { existsSync } from 'node:fs';
import { isUrl } from '../base/url.js';

const EXTENSIONS = 'nc[34]?|cdf|netcdf|h5|hdf5|he5';
export const NETCDF_EXTENSION = new RegExp(`\\.(${EXTENSIONS})$`, 'i');
const AFTER_EXTENSION = new RegExp(`^(.*\\.(?:${EXTENSIONS})):(.+)$`, 'is');
/** A shell may have taken the quotes off. */
const GDAL_SPELLING = /^(?:NETCDF|HDF5):(?:"(.+)"(?::(.+))?|(.+))$/is;

export interface VariablePath {
  file: string;
  /** With its groups, as in "Grid/rain". */
  variable?: string;
}

function named(file: string, variable: string | undefined): VariablePath {
  return { file, variable: variable?.replaceAll('\\', '/').replace(/^\/+/, '') };
}

function splitUrl(url: string): VariablePath {
  const [, start, path, query] = /^([^/]*\/+[^/?#]*)([^?#]*)(.*)$/s.exec(url) ?? [];
  const [, file, variable] = AFTER_EXTENSION.exec(path ?? '') ?? [];
  return file ? named(start + file + query, variable) : { file: url };
}

/** A file whose own name has a colon is taken whole. */
export function splitVariable(path: string): VariablePath {
  if (!path.includes(':')) return { file: path };
  const [, quotedFile, quotedVariable, bare] = GDAL_SPELLING.exec(path) ?? [];
  if ((quotedFile || bare) && !existsSync(path)) return bare ? splitVariable(bare) : named(quotedFile, quotedVariable);
  if (isUrl(path)) return splitUrl(path);
  if (existsSync(path)) return { file: path };
  // A single letter is a Windows drive.
  for (let colon = path.lastIndexOf(':'); colon > 1; colon = path.lastIndexOf(':', colon - 1)) {
    const file = path.slice(0, colon);
    if (existsSync(file) && colon + 1 < path.length) return named(file, path.slice(colon + 1));
  }
  const [, file, variable] = AFTER_EXTENSION.exec(path) ?? [];
  return file ? named(file, variable) : { file: path };
}

/** The file that a raster's path leads to. */
export function fileOf(path: string): string {
  return splitVariable(path).file;
}

export function joinVariable({ file, variable }: VariablePath): string {
  if (variable === undefined) return file;
  const name = variable.includes('/') ? `/${variable}` : variable;
  return isUrl(file) && !NETCDF_EXTENSION.test(file) ? `NETCDF:"${file}":${name}` : `${file}:${name}`;
}

/** The same variable, if one is named, of another file. */
export function withFileOf(path: string, change: (file: string) => string): string {
  const { file, variable } = splitVariable(path);
  return joinVariable({ file: change(file), variable });
}
