// While a scan is inside an archive, its members stand in for files, under ARCHIVE/member. So every reader and its
// search for sidecars works there as in a folder. This holds for one thread, and nothing is written.
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../base/errors.js';

/** Of one raster with the files beside it. */
const MOST_HELD_BYTES = 2 ** 28;

export interface MountedFile {
  size: number;
  /** Gives a ByteSource. That type's file imports this one. */
  open(): { path: string; size: number; read(byteOffset: number, target: Uint8Array): Promise<void>; close(): void };
  /** All of it, while it is held for a reader that cannot wait. */
  bytes?: Buffer;
}

interface Mount {
  files: Map<string, MountedFile>;
  folders: Map<string, Set<string>>;
  held: MountedFile[];
}

/** The innermost archive is first. */
const mounts: Mount[] = [];
let holdCount = 0;

export function mountedFile(path: string): MountedFile | undefined {
  return mounts[0]?.files.get(resolve(path));
}

/** The names in a folder of the archive. Undefined if `folder` is none. */
export function mountedNames(folder: string): string[] | undefined {
  const names = mounts[0]?.folders.get(resolve(folder));
  return names && [...names];
}

/** Takes the place of a time of change: it differs for another member of the same name and size. */
export function mountedStamp(): number {
  return holdCount;
}

/** Reads the members among `paths` into memory, the first ones first, as far as the limit allows. */
export async function holdMounted(paths: readonly string[]): Promise<void> {
  holdCount++;
  for (const file of paths.map(mountedFile)) {
    if (!file || file.bytes) continue;
    const { held } = mounts[0];
    if (held.reduce((total, { size }) => total + size, file.size) > MOST_HELD_BYTES) continue;
    const bytes = Buffer.alloc(file.size);
    const source = file.open();
    await source.read(0, bytes).finally(() => source.close());
    file.bytes = bytes;
    held.push(file);
  }
}

export function releaseMounted(): void {
  for (const file of mounts[0].held.splice(0)) file.bytes = undefined;
}

/** All the bytes of a member that is held. Undefined if `path` is no member. */
export function mountedBytes(path: string): Buffer | undefined {
  const file = mountedFile(path);
  if (!file || file.bytes) return file?.bytes;
  const problem = `${basename(path)} is read only from memory inside an archive, where the limit is 256 MiB`;
  throw new InputError('too-large', `${problem}. Unpack the archive, and scan the folder.`);
}

/** Mounts `members`, by their paths in the archive at `root`, for the time of `work`. */
export async function withMounted<T>(
  root: string,
  members: Iterable<[name: string, file: MountedFile]>,
  work: () => Promise<T>,
): Promise<T> {
  const top = resolve(root);
  const mount: Mount = { files: new Map(), folders: new Map(), held: [] };
  const { files, folders } = mount;
  for (const [name, file] of members) {
    files.set(join(top, name), file);
    for (let path = join(top, name); path.length > top.length; path = dirname(path)) {
      const names = folders.get(dirname(path)) ?? new Set<string>();
      folders.set(dirname(path), names.add(basename(path)));
    }
  }
  mounts.unshift(mount);
  try {
    return await work();
  } finally {
    mounts.shift();
  }
}
