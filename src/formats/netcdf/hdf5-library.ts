// The HDF5 library, as WebAssembly. It sees no file of the machine, only the sources that are lent to it, so a link
// to another file leads nowhere. On a damaged file it may print, trap or loop for ever, and none of that gets out.
import { createRequire } from 'node:module';
import { createContext, Script } from 'node:vm';
import type { Module } from 'h5wasm';
import { InputError, messageOf } from '../../base/errors.js';
import { roundUp } from '../../math/integers.js';
import type { ByteSource, Span } from '../byte-source.js';
import { DamageError, unsupported } from '../faults.js';
import type { FileSystem } from '../gdal/wasm.js';

export type Hdf5 = typeof Module;

/** A fault is thrown through the library, which leaks a little each time. */
const MOST_MISSES = 200;
const MOST_SECONDS = 60;
const PAGE_BYTES = 2 ** 18;
const KEPT_BYTES = 2 ** 25;

/** Emscripten's number for EIO. */
const IO_ERROR = 29;

interface Failures {
  ErrnoError: new (code: number) => Error;
}

interface Instance {
  hdf5: Hdf5;
  missCount: number;
  isSpoilt: boolean;
}

let current: Promise<Instance> | undefined;
let lentCount = 0;

async function start(): Promise<Instance> {
  const { default: create }: { default: (options: object) => Promise<Hdf5> } = createRequire(import.meta.url)(
    '#data/hdf5.cjs',
  );
  const hdf5 = await create({ noInitialRun: true, print() {}, printErr() {} });
  hdf5.activate_throwing_error_handler();
  return { hdf5, missCount: 0, isSpoilt: false };
}

const sandbox = createContext({ work: undefined });
const callWork = new Script('work()');

/** Only a script's time limit can stop WebAssembly that does not return. */
function withTimeLimit<Result>(work: () => Result): Result {
  sandbox.work = work;
  try {
    return callWork.runInContext(sandbox, { timeout: 1000 * MOST_SECONDS });
  } finally {
    sandbox.work = undefined;
  }
}

/** The library throws its whole stack of faults, of which the last is the cause. */
function faultOf(path: string, what: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  // h5wasm asks for every type in little-endian order, which some types do not allow.
  if (/H5Tset_order\(\)/.test(messageOf(error)))
    return unsupported(path, `a big-endian type in ${what}`, 'h5repack --native');
  const cause = [...messageOf(error).matchAll(/\(\): (.*)/g)].at(-1)?.[1] ?? 'a fault in its structure';
  return new DamageError(path, 'bad-structure', `HDF5 cannot read ${what} (${cause})`);
}

export class Hdf5File {
  private readonly source: ByteSource;
  private readonly isTimed: boolean;
  private opened?: { instance: Instance; name: string; id?: bigint };
  private fetched: { start: number; bytes: Uint8Array }[] = [];
  /** The library cannot wait for bytes. So their read fails, and the work is done again once they are there. */
  private misses: Span[] = [];

  constructor(source: ByteSource, isTimed: boolean) {
    this.isTimed = isTimed;
    this.source = source;
  }

  /** Runs `work`, maybe more than once. `what` is the part of the file that it reads, for a message. */
  async run<Result>(what: string, work: (hdf5: Hdf5, id: bigint) => Result): Promise<Result> {
    this.forget();
    for (;;) {
      current ??= start();
      const instance = await current;
      if (instance.isSpoilt) continue;
      try {
        const attempt = (): Result => work(instance.hdf5, this.idIn(instance));
        const result = this.isTimed ? withTimeLimit(attempt) : attempt();
        if (this.misses.length === 0) return result;
      } catch (error) {
        if (this.misses.length === 0 || ++instance.missCount > MOST_MISSES) {
          instance.isSpoilt = true;
          current = undefined;
        }
        if (this.misses.length === 0) throw faultOf(this.source.path, what, error);
      }
      await this.fetch(this.misses.splice(0)[0]);
    }
  }

  close(): void {
    const { opened } = this;
    this.opened = undefined;
    this.fetched = [];
    if (!opened || opened.instance.isSpoilt) return;
    const { instance, id, name } = opened;
    try {
      if (id !== undefined) instance.hdf5.close_file(id);
      instance.hdf5.FS.unlink(name);
    } catch {
      instance.isSpoilt = true;
      current = undefined;
    }
  }

  private idIn(instance: Instance): bigint {
    if (this.opened?.instance !== instance) this.opened = { instance, name: this.lend(instance.hdf5) };
    this.opened.id ??= instance.hdf5.open(this.opened.name, instance.hdf5.H5F_ACC_RDONLY, false, -1, -1);
    return this.opened.id;
  }

  private lend(hdf5: Hdf5): string {
    const files = hdf5.FS as unknown as FileSystem;
    const name = `/lent-${lentCount++}`;
    files.writeFile(name, '');
    const { node } = files.lookupPath(name);
    node.usedBytes = this.source.size;
    node.stream_ops = {
      llseek: node.stream_ops.llseek,
      read: (_stream, heap, at, byteLength, byteOffset) => {
        const count = Math.max(0, Math.min(byteLength, this.source.size - byteOffset));
        if (count === 0 || this.readNow(byteOffset, new Uint8Array(heap.buffer, at, count))) return count;
        throw new (hdf5.FS as unknown as Failures).ErrnoError(IO_ERROR);
      },
    };
    return name;
  }

  private readNow(byteOffset: number, target: Uint8Array): boolean {
    if (this.source.readNow) {
      this.source.readNow(byteOffset, target);
      return true;
    }
    const end = byteOffset + target.length;
    const held = this.fetched.findLast(({ start, bytes }) => start <= byteOffset && end <= start + bytes.length);
    if (held) target.set(held.bytes.subarray(byteOffset - held.start, end - held.start));
    else this.misses.push([byteOffset, target.length]);
    return held !== undefined;
  }

  private async fetch([byteOffset, byteLength]: Span): Promise<void> {
    const start = byteOffset - (byteOffset % PAGE_BYTES);
    const end = Math.min(this.source.size, roundUp(byteOffset + byteLength, PAGE_BYTES));
    const bytes = new Uint8Array(end - start);
    await this.source.read(start, bytes);
    this.fetched.push({ start, bytes });
  }

  /** Keeps only the bytes that were fetched last. */
  private forget(): void {
    let byteCount = 0;
    const last = this.fetched.findLastIndex(({ bytes }) => {
      byteCount += bytes.length;
      return byteCount > KEPT_BYTES;
    });
    this.fetched.splice(0, last + 1);
  }
}
