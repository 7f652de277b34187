// GDAL sees no folder of the machine. It gets single files, to read only, in a folder of its own memory.

import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { posix } from 'node:path';
import { withFile } from '../../base/errors.js';
import { mountedBytes, mountedFile } from '../mounted.js';
import type { FileSystem } from './wasm.js';

/** Bytes that are fetched as GDAL asks for them. */
export interface LentFile {
  size: number;
  /** Gives the number of bytes read. */
  read(byteOffset: number, target: Uint8Array): number;
  /** Called when GDAL asks for bytes after the last. */
  onEnd?(): void;
  close?(): void;
}

/** By their paths in the folder. */
export type LentFiles = Record<string, string | Uint8Array | LentFile>;

export interface Folder {
  /** As GDAL knows it. What GDAL writes here stays in memory. */
  path: string;
  close(): void;
}

/** A file on disk, which is opened only if GDAL reads it. */
export function diskFile(path: string): LentFile {
  const mounted = mountedFile(path);
  if (mounted) return { size: mounted.size, read: (start, target) => mountedBytes(path)?.copy(target, 0, start) ?? 0 };
  let descriptor: number | undefined;
  return {
    size: withFile('read', path, () => statSync(path).size),
    read: (byteOffset, target) =>
      withFile('read', path, () => {
        descriptor ??= openSync(path, 'r');
        return readSync(descriptor, target, 0, target.length, byteOffset);
      }),
    close() {
      if (descriptor !== undefined) closeSync(descriptor);
      descriptor = undefined;
    },
  };
}

const isLent = (content: LentFiles[string]): content is LentFile => typeof content === 'object' && 'read' in content;

function lend(files: FileSystem, path: string, file: LentFile): void {
  files.writeFile(path, '');
  const { node } = files.lookupPath(path);
  node.usedBytes = file.size;
  node.stream_ops = {
    llseek: node.stream_ops.llseek,
    read(_stream, heap, at, byteLength, byteOffset) {
      const count = Math.min(byteLength, file.size - byteOffset);
      if (byteLength > 0 && count <= 0) file.onEnd?.();
      return count > 0 ? file.read(byteOffset, new Uint8Array(heap.buffer, at, count)) : 0;
    },
  };
}

function remove(files: FileSystem, path: string): void {
  if (files.isDir(files.lookupPath(path).node.mode)) {
    const names = files.readdir(path).filter((name) => name !== '.' && name !== '..');
    for (const name of names) remove(files, `${path}/${name}`);
    files.rmdir(path);
  } else {
    files.unlink(path);
  }
}

let folderCount = 0;

export function lendFiles(files: FileSystem, contents: LentFiles): Folder {
  const folder = `/lent/${++folderCount}`;
  files.mkdirTree(folder);
  for (const [name, content] of Object.entries(contents)) {
    const path = posix.join(folder, posix.join('/', name));
    files.mkdirTree(posix.dirname(path));
    if (isLent(content)) lend(files, path, content);
    else files.writeFile(path, content);
  }
  return {
    path: folder,
    close() {
      remove(files, folder);
      for (const file of Object.values(contents).filter(isLent)) file.close?.();
    },
  };
}
