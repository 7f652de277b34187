import { basename, resolve } from 'node:path';
import { isUrl, shownPath } from '../base/url.js';
import { ownPath } from './lent-rasters.js';
import { withFileOf } from './variable-path.js';

/** For a map or a model to record. Folders are left out: they differ between machines, and may be private. */
export function inputNames(paths: readonly string[]): string[] {
  const nameOf = (file: string): string => basename(isUrl(file) ? shownPath(file) : resolve(file));
  return [...new Set(paths.map((path) => withFileOf(ownPath(path), nameOf)))];
}
