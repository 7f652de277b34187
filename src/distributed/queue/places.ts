// Where a queued job's files lie, and which of them a worker may touch.

import { lstatSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { checkScheme, InputError } from '../../base/errors.js';
import { isUrl } from '../../base/url.js';
import { listed } from '../../base/wording.js';
import { dataFileOf } from '../../formats/envi/files.js';
import { filesForGdal } from '../../formats/gdal/recognise.js';
import { absolute, isFolder, isWithin } from '../../formats/output-file.js';
import { sidecarCandidates } from '../../formats/sidecar-paths.js';
import { fileOf } from '../../formats/variable-path.js';
import { digestOf } from '../shards/map-part.js';

const PARTS_FOLDER = /^\..*\.[\da-f]{32}\.parts$/;

/** Scenes' long names often differ only at their ends. */
function shortName(name: string): string {
  return name.length > 60 ? `${name.slice(0, 28)}-${digestOf(name)}` : name;
}

/** Beside the output, which is where all machines can write. */
export function partsFolderOf(output: string, job: string): string {
  return join(dirname(resolve(output)), `.${shortName(basename(output))}.${job}.parts`);
}

/** Also those that abandoned runs left for that output. */
export function removeParts(output: string): void {
  const folder = dirname(resolve(output));
  for (const name of readdirSync(folder)) {
    const path = join(folder, name);
    const isOwn = PARTS_FOLDER.test(name) && path === partsFolderOf(output, name.split('.').at(-2) ?? '');
    if (isOwn) rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** With every link followed. What does not exist keeps its name. */
function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
  }
}

function exists(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch {
    return false;
  }
}

export class Roots {
  private readonly given: readonly string[];
  private readonly folders: string[];
  private readonly urls: URL[];

  /** Folders, or the starts of URLs. */
  constructor(roots: readonly string[]) {
    if (roots.length === 0)
      throw new InputError('bad-option', 'A worker needs --root, the folder under which it may read and write.');
    const bad = roots.find((root) => (isUrl(root) ? !URL.canParse(root) : !isFolder(root)));
    if (bad !== undefined)
      throw new InputError(
        'not-found',
        `--root ${bad} is not a folder or a URL. Check the path, and that its drive is mounted.`,
      );
    for (const url of roots.filter(isUrl)) checkScheme(url);
    this.given = roots.map(absolute);
    this.folders = roots.filter((root) => !isUrl(root)).map((root) => realPathOf(resolve(root)));
    this.urls = roots.filter(isUrl).map((root) => new URL(root));
  }

  /** Whether the name alone lies under a root, wherever its links lead. */
  names(path: string): boolean {
    return isUrl(path)
      ? this.holds(path)
      : isAbsolute(path) && [...this.given, ...this.folders].some((root) => isWithin(root, path));
  }

  /** The first of a raster's files that lies outside: itself, or one beside it that reading it would open. */
  escapeOf(raster: string): string | undefined {
    const path = fileOf(raster);
    if (!this.holds(path)) return path;
    if (isUrl(path)) return undefined;
    const outside = (files: readonly string[]): string | undefined =>
      files.find((file) => exists(file) && !this.holds(file));
    const besideOf = (file: string): string[] => [
      file,
      `${file}.ovr`,
      ...Object.values(sidecarCandidates(file)).flat(),
    ];
    return (
      outside([path, raster].flatMap(besideOf)) ??
      outside(enviDataOf(path).flatMap(besideOf)) ??
      outside(filesForGdal(path))
    );
  }

  checkRaster(path: string): void {
    const escaped = this.escapeOf(path);
    if (escaped !== undefined) throw this.refusal(escaped);
  }

  /** A worker writes nowhere but in a folder of parts. `inputs` are the files that it will read there. */
  checkPartsFolder(folder: string, inputs: readonly string[]): void {
    if (isUrl(folder) || ![folder, ...inputs].every((path) => this.holds(path))) throw this.refusal(folder);
    if (!PARTS_FOLDER.test(basename(realPathOf(folder))))
      throw new InputError('bad-task', `${folder} is not a folder of parts, so the worker does not write there.`);
  }

  refusal(path: string): InputError {
    return new InputError(
      'outside-root',
      `${path} lies outside the worker's --root (${listed(this.given)}), or leads out of it. Start the workers with a root that holds it.`,
    );
  }

  private holds(path: string): boolean {
    if (!isUrl(path))
      return (
        isAbsolute(path) && path === resolve(path) && this.folders.some((folder) => isWithin(folder, realPathOf(path)))
      );
    // A server may decode a path before it resolves the dots in it.
    if (!URL.canParse(path) || /\\|%2f|%5c|\/(\.|%2e){1,2}(\/|$)/i.test(path.split(/[?#]/)[0])) return false;
    const url = new URL(path);
    return this.urls.some(
      ({ origin, pathname }) => url.origin === origin && `${url.pathname}/`.startsWith(pathname.replace(/\/?$/, '/')),
    );
  }
}

function enviDataOf(path: string): string[] {
  try {
    return /\.hdr$/i.test(path) ? [dataFileOf(path)] : [];
  } catch {
    // Opening it will say what is wrong.
    return [];
  }
}
