// Looks at files and folders to tell what they are. What cannot be read is reported where it is read in earnest.
import { closeSync, openSync, readdirSync, readSync } from 'node:fs';
import { mountedFile, mountedNames } from './mounted.js';

/** A folder may allow its files to be read, and still not be listed. */
export function namesIn(folder: string): string[] {
  try {
    return mountedNames(folder) ?? readdirSync(folder);
  } catch {
    return [];
  }
}

/** The start of a file, or nothing if it cannot be read. */
export function headOf(path: string, byteCount: number): Buffer {
  const held = mountedFile(path)?.bytes;
  if (held) return held.subarray(0, byteCount);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const bytes = Buffer.alloc(byteCount);
    return bytes.subarray(0, readSync(descriptor, bytes));
  } catch {
    return Buffer.alloc(0);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
