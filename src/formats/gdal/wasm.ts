// Starts gdal3.js, the optional WebAssembly build of GDAL and PROJ. Its own wrapper is not used: that starts only
// asynchronously, finds its files from the working folder, and gives GDAL the user's folders to write in.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const PACKAGE = 'gdal3.js';
const SCRIPT = `${PACKAGE}/build/package/gdal3WebAssembly.js`;
const BINARY = `${PACKAGE}/dist/package/gdal3WebAssembly`;

const SETTINGS = {
  PROJ_LIB: '/usr/share/proj',
  GDAL_DATA: '/usr/share/gdal',
  // GDAL would fall silent after a thousand messages.
  CPL_MAX_ERROR_REPORTS: '-1',
  GDAL_CACHEMAX: '32',
};

export interface FileNode {
  usedBytes: number;
  stream_ops: {
    llseek: unknown;
    read(stream: unknown, heap: Int8Array, at: number, byteLength: number, byteOffset: number): number;
  };
}

/** Emscripten's file system, which lies in memory. */
export interface FileSystem {
  mkdirTree(path: string): void;
  writeFile(path: string, content: string | Uint8Array): void;
  readFile(path: string): Uint8Array;
  readdir(path: string): string[];
  unlink(path: string): void;
  rmdir(path: string): void;
  isDir(mode: number): boolean;
  lookupPath(path: string): { node: FileNode & { mode: number } };
}

/** Emscripten's module. The heap's views are replaced when it grows, so they must not be kept. */
export interface WasmModule {
  FS: FileSystem;
  HEAPU8: Uint8Array;
  HEAPU32: Uint32Array;
  HEAPF64: Float64Array;
  UTF8ToString(pointer: number): string;
  [name: `_${string}`]: (...values: number[]) => number;
}

const load = createRequire(import.meta.url);

export function hasGdal(): boolean {
  if (process.env.LANDSIFT_GDAL === '0') return false;
  try {
    return load.resolve(SCRIPT) !== '';
  } catch {
    return false;
  }
}

/** `log` gets each line that GDAL prints. */
export function startModule(log: (line: string) => void): WasmModule {
  const settings = {
    print: log,
    printErr: log,
    preRun: [({ ENV }: { ENV: object }) => Object.assign(ENV, SETTINGS)],
    getPreloadedPackage: () => new Uint8Array(readFileSync(load.resolve(`${BINARY}.data`))).buffer,
    instantiateWasm(imports: WebAssembly.Imports, done: (instance: WebAssembly.Instance) => void) {
      const compiled = new WebAssembly.Module(readFileSync(load.resolve(`${BINARY}.wasm`)));
      const instance = new WebAssembly.Instance(compiled, imports);
      done(instance);
      return instance.exports;
    },
  };
  // With both files at hand, Emscripten fills in the settings before it returns.
  load(SCRIPT)(settings);
  return settings as unknown as WasmModule;
}
