import { realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isUrl } from '../../base/url.js';

/** Gives a file the same path whichever links lead to its folder. A link to the file itself keeps its own name. */
export class RealPaths {
  /** Files come folder by folder, so one is enough to remember. */
  private last = { folder: '', real: '' };

  of(path: string): string {
    if (isUrl(path)) return path;
    const absolute = resolve(path);
    const folder = dirname(absolute);
    if (folder !== this.last.folder) this.last = { folder, real: realFolder(folder) };
    return join(this.last.real, basename(absolute));
  }
}

/** The folder need not exist: links are followed as far as they lead. */
export function realFolder(path: string): string {
  const absolute = resolve(path);
  try {
    return realpathSync.native(absolute);
  } catch {
    return dirname(absolute) === absolute ? absolute : join(realFolder(dirname(absolute)), basename(absolute));
  }
}
