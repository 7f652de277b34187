// Calls into GDAL's C API. Each thread starts its own copy on first need, which takes about half a second.
import { InputError, messageOf } from '../../base/errors.js';
import { type Folder, type LentFiles, lendFiles } from './lend-files.js';
import { hasGdal, startModule, type WasmModule } from './wasm.js';

export interface GdalMessage {
  isError: boolean;
  text: string;
}

/** A text or a list of texts is copied into GDAL's memory for the time of the call. */
type Argument = number | string | readonly string[];

const OPEN_FLAGS = { raster: 0x02, vector: 0x04, verboseError: 0x40 };

let running: Gdal | undefined;

/** Where it has no number, GDAL writes words that JSON does not have. */
export function parseGdalJson(text: string): unknown {
  return JSON.parse(text.replaceAll(/"(?:[^"\\]|\\.)*"|-?Infinity|NaN/g, (word) => (word[0] === '"' ? word : 'null')));
}

export class Gdal {
  private messages: GdalMessage[] = [];
  readonly module: WasmModule = startModule((line) => this.log(line));

  constructor() {
    this.call('GDALAllRegister');
  }

  private log(line: string): void {
    const [start, level] = /^(ERROR|Warning) \d+: /.exec(line) ?? [];
    const text = line.slice(start?.length).replaceAll(/\/lent\/\d+\//g, '');
    const last = this.messages.at(-1);
    if (level || !last) this.messages.push({ isError: level === 'ERROR', text });
    else last.text += ` ${text}`;
  }

  /** What GDAL has complained of since this was last asked. */
  takeMessages(): GdalMessage[] {
    return this.messages.splice(0);
  }

  private copyIn(value: Argument, taken: number[]): number {
    if (typeof value === 'number') return value;
    const pointers = typeof value === 'string' ? [] : value.map((text) => this.copyIn(text, taken));
    const bytes =
      typeof value === 'string' ? Buffer.from(`${value}\0`) : new Uint8Array(Uint32Array.from([...pointers, 0]).buffer);
    const pointer = this.module._malloc(bytes.length);
    taken.push(pointer);
    this.module.HEAPU8.set(bytes, pointer);
    return pointer;
  }

  /** If GDAL crashes, as it may on a damaged file, this throws `gdal-failed`, and the next `loadGdal` starts afresh. */
  call(name: string, ...values: Argument[]): number {
    const taken: number[] = [];
    try {
      const result = this.module[`_${name}`](...values.map((value) => this.copyIn(value, taken)));
      for (const pointer of taken) this.module._free(pointer);
      return result;
    } catch (error) {
      this.retire();
      if (error instanceof InputError) throw error;
      throw new InputError('gdal-failed', `GDAL failed in ${name} (${messageOf(error)}). Check the input files.`);
    }
  }

  /** The text that a call has given, which is then freed. */
  takeText(pointer: number): string {
    const text = this.module.UTF8ToString(pointer);
    this.module._free(pointer);
    return text;
  }

  lend(files: LentFiles): Folder {
    return lendFiles(this.module.FS, files);
  }

  /** Lends the files for the time of `work`, which gets their folder. */
  withFiles<T>(files: LentFiles, work: (folder: string) => T): T {
    const folder = this.lend(files);
    try {
      return work(folder.path);
    } finally {
      folder.close();
    }
  }

  /** A dataset, for `GDALClose` to close, or 0 if none of the drivers opens it. */
  open(path: string, kind: 'raster' | 'vector', drivers: readonly string[], options: readonly string[] = []): number {
    return this.call('GDALOpenEx', path, OPEN_FLAGS[kind] | OPEN_FLAGS.verboseError, drivers, options, 0);
  }

  /** What `gdalinfo -json` prints of a raster, to be parsed by the caller. */
  info(dataset: number, flags: readonly string[] = []): unknown {
    const options = this.call('GDALInfoOptionsNew', ['-json', ...flags], 0);
    const text = this.takeText(this.call('GDALInfo', dataset, options));
    this.call('GDALInfoOptionsFree', options);
    return parseGdalJson(text);
  }

  /** The next `loadGdal` starts afresh. */
  retire(): void {
    if (running === this) running = undefined;
  }

  isRetired(): boolean {
    return running !== this;
  }
}

/** `purpose` starts the message, as in "Reading scene.img, an ERDAS Imagine raster,". */
export function missingGdal(purpose: string): InputError {
  return new InputError(
    'needs-gdal',
    `${purpose} needs the optional package gdal3.js, which is not there. Install landsift again, with --include=optional.`,
  );
}

export function loadGdal(purpose: string): Gdal {
  if (!hasGdal()) throw missingGdal(purpose);
  running ??= new Gdal();
  return running;
}
