// The temporary files that hold what cannot be read in place. Every job loads this, so it must load no reader.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

/** Fills the file at `path`, and gives up soon after `signal` aborts. */
export type Unpack = (path: string, signal: AbortSignal) => Promise<void>;

class Store {
  /** Only its owner may enter it. */
  private readonly folder = mkdtempSync(join(resolve(tmpdir()), 'landsift-unpacked-'));
  private readonly files = new Map<string, Promise<string>>();
  private readonly closing = new AbortController();
  private fileCount = 0;

  constructor() {
    process.on('exit', this.remove);
  }

  file(key: string, unpack: Unpack): Promise<string> {
    const file = this.files.get(key) ?? this.fill(key, unpack);
    this.files.set(key, file);
    return file;
  }

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.allSettled(this.files.values());
    if (this.remove()) process.off('exit', this.remove);
  }

  private async fill(key: string, unpack: Unpack): Promise<string> {
    // No name from an archive ever reaches the file system.
    const path = join(this.folder, String(++this.fileCount));
    try {
      await unpack(path, this.closing.signal);
      return path;
    } catch (error) {
      this.files.delete(key);
      rmSync(path, { force: true });
      throw error;
    }
  }

  /** Windows may still hold a file. That is no reason to fail a job that is done, and the exit tries again. */
  private readonly remove = (): boolean => {
    try {
      rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
      return true;
    } catch {
      return false;
    }
  };
}

let store: Store | undefined;
let userCount = 0;

/** Runs a job that may read archives. What is unpacked is kept while any such job runs, and is then removed. */
export async function usingArchives<T>(work: () => Promise<T>): Promise<T> {
  userCount++;
  try {
    return await work();
  } finally {
    if (--userCount === 0) {
      const ended = store;
      store = undefined;
      await ended?.close();
    }
  }
}

/** The path of the file that `unpack` fills. It is filled once for each `key`. */
export function unpackedFile(key: string, unpack: Unpack): Promise<string> {
  store ??= new Store();
  return store.file(key, unpack);
}
