import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withFile } from '../../base/errors.js';

/** Decoded pixels in a temporary file. It has no name, so it is gone once it is closed, however the process ends. */
export class Spill {
  private readonly descriptor: number;
  private readonly places = new Map<string, [byteOffset: number, byteLength: number]>();
  private end = 0;

  constructor() {
    this.descriptor = withFile('write', tmpdir(), () => {
      const folder = mkdtempSync(join(tmpdir(), 'landsift-spill-'));
      const descriptor = openSync(join(folder, 'pixels'), 'w+');
      rmSync(folder, { recursive: true, force: true });
      return descriptor;
    });
  }

  has(key: string): boolean {
    return this.places.has(key);
  }

  put(key: string, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; )
      done += withFile('write', tmpdir(), () =>
        writeSync(this.descriptor, bytes, done, bytes.length - done, this.end + done),
      );
    this.places.set(key, [this.end, bytes.length]);
    this.end += bytes.length;
  }

  /** Fills the start of `target` with what was put under the key. */
  get(key: string, target: Uint8Array): void {
    const [byteOffset, byteLength] = this.places.get(key) as [number, number];
    withFile('read', tmpdir(), () => readSync(this.descriptor, target, 0, byteLength, byteOffset));
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
