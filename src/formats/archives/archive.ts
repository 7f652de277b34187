import type { ByteSource } from '../byte-source.js';

export interface ArchiveFile {
  /** Once it is unpacked. */
  size: number;
  /** Whether it is read from a temporary copy. */
  isUnpacked: boolean;
  /** All of a small file. */
  read(): Promise<Uint8Array>;
  /** The caller closes it. */
  open(): Promise<ByteSource>;
}

/** The files of an archive, by their paths in it. It holds nothing open. */
export type Archive = Map<string, ArchiveFile>;

/** A member's path with single slashes between its parts. Undefined if it climbs out of the archive. */
export function memberName(stored: string): string | undefined {
  const parts = stored.split(/[/\\]/).filter((part) => part !== '' && part !== '.');
  return parts.length === 0 || parts.includes('..') ? undefined : parts.join('/');
}
