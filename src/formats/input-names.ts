import { basename, resolve } from 'node:path';
import { isUrl, shownPath } from '../base/url.js';
import { ownPath } from './lent-rasters.js';

/** For a map or a model to record. Folders are left out: they differ between machines, and may be private. */
export function inputNames(paths: readonly string[]): string[] {
  return [...new Set(paths.map(ownPath).map((path) => basename(isUrl(path) ? shownPath(path) : resolve(path))))];
}
