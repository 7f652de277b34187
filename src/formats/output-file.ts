// Outputs are written under a temporary name and renamed when complete, so nothing half-written ever looks finished.

import { closeSync, mkdirSync, openSync, renameSync, rmSync, type Stats, statSync, writeSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { checkLocal, InputError, type Notify, withFile } from '../base/errors.js';
import { isUrl } from '../base/url.js';
import { mountedFile } from './mounted.js';
import { type OutputFormat, refuseForeignName, warnOfForeignName } from './output-names.js';
import { fileOf, withFileOf } from './variable-path.js';

function statusOf(path: string): Stats | undefined {
  try {
    // Most sidecars are absent, and making an error for each would cost more than looking.
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isFolder(path: string): boolean {
  return statusOf(path)?.isDirectory() ?? false;
}

export function isFile(path: string): boolean {
  return mountedFile(path) !== undefined || (statusOf(path)?.isFile() ?? false);
}

/** 0 if it is no file. */
export function sizeOf(path: string): number {
  return mountedFile(path)?.size ?? (isFile(path) ? statSync(path).size : 0);
}

/** The same from any working folder. A URL stays as it is. */
export function absolute(path: string): string {
  return isUrl(path) ? path : withFileOf(path, (file) => (isUrl(file) ? file : resolve(file)));
}

export function isWithin(root: string, path: string): boolean {
  const route = relative(root, path);
  return route !== '..' && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}

/** Also true through links, and for another letter case where the file system ignores it. */
function isSameFile(a: string, b: string): boolean {
  if (resolve(a) === resolve(b)) return true;
  if (!isFile(a) || !isFile(b)) return false;
  const [first, second] = [a, b].map((path) => statSync(path, { bigint: true }));
  return first.ino !== 0n && first.ino === second.ino && first.dev === second.dev;
}

/** Refuses, before any work is done, outputs that cannot or must not be written. */
export function checkOutputs(
  outputs: readonly string[],
  inputs: readonly string[],
  overwrite = false,
  format?: OutputFormat,
  notify?: Notify,
): void {
  for (const [index, path] of outputs.entries()) {
    checkLocal('write', path);
    if (path === '' || path === '-')
      throw new InputError('bad-option', 'Outputs are files, never standard output. Give a file name.');
    if (inputs.some((input) => isSameFile(fileOf(input), path))) {
      throw new InputError(
        'output-is-input',
        `${path} is an input, and inputs are never overwritten. Choose another name.`,
      );
    }
    if (outputs.slice(0, index).some((other) => isSameFile(other, path))) {
      throw new InputError('output-twice', `Two outputs are both named ${path}. Give each its own name.`);
    }
    if (format) refuseForeignName(path, format);
    const status = statusOf(path);
    if ((status && !status.isFile()) || /[/\\]$/.test(path)) {
      throw new InputError('not-a-file', `Cannot write ${path}: it is a folder or a device. Give a file name.`);
    }
    if (status && !overwrite) {
      throw new InputError('output-exists', `${path} exists. Choose another name, or pass --overwrite.`);
    }
    if (!isFolder(dirname(path))) {
      throw new InputError(
        'not-found',
        `Cannot write ${path}: the folder ${dirname(path)} does not exist. Create it first.`,
      );
    }
    if (format) warnOfForeignName(path, format, notify);
  }
}

export function makeFolder(path: string): void {
  if (isFile(path))
    throw new InputError('not-a-folder', `${path} is a file, but a folder is needed for the outputs. Name a folder.`);
  withFile('write', path, () => mkdirSync(path, { recursive: true }));
}

export class OutputFile {
  readonly path: string;
  /** Where it is until it is published. */
  readonly temporaryPath: string;
  private descriptor: number | undefined;
  private end = 0;
  private isWithdrawn = false;

  constructor(path: string) {
    this.path = path;
    const tag = Math.floor(Math.random() * 2 ** 32)
      .toString(16)
      .padStart(8, '0');
    const temporaryName = `.${basename(path).slice(0, 60)}.${tag}.partial`;
    this.temporaryPath = join(dirname(path), temporaryName);
    this.descriptor = withFile('write', path, () => openSync(this.temporaryPath, 'wx'));
  }

  /** Writes at the end, or at `byteOffset`. Returns where the content starts. */
  write(content: Uint8Array | string, byteOffset = this.end): number {
    const { descriptor } = this;
    if (descriptor === undefined) throw new Error(`${this.path} is closed.`);
    const bytes = typeof content === 'string' ? Buffer.from(content) : content;
    for (let done = 0; done < bytes.length; ) {
      done += withFile('write', this.path, () =>
        writeSync(descriptor, bytes, done, bytes.length - done, byteOffset + done),
      );
    }
    this.end = Math.max(this.end, byteOffset + bytes.length);
    return byteOffset;
  }

  close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) withFile('write', this.path, () => closeSync(descriptor));
  }

  /** There is to be no such file: publishing then removes an older one of this name. */
  withdraw(): void {
    this.isWithdrawn = true;
  }

  publish(): void {
    withFile('write', this.path, () =>
      this.isWithdrawn ? rmSync(this.path, { force: true }) : renameSync(this.temporaryPath, this.path),
    );
  }

  discard(): void {
    try {
      this.close();
    } finally {
      rmSync(this.temporaryPath, { force: true });
    }
  }
}

/** A scratch file lies beside `path` while the work lasts, and is never published. */
export type CreateOutput = (path: string, isScratch?: boolean) => OutputFile;

/** Runs `work`, and gives the files it creates their names only if it succeeds. The first one created appears last. */
export async function writingOutputs<T>(work: (create: CreateOutput) => T | Promise<T>): Promise<T> {
  const files: OutputFile[] = [];
  const scratchFiles: OutputFile[] = [];
  try {
    const result = await work((path, isScratch) => {
      const file = new OutputFile(path);
      (isScratch ? scratchFiles : files).unshift(file);
      return file;
    });
    for (const file of files) file.close();
    for (const file of files) file.publish();
    return result;
  } finally {
    for (const file of [...files, ...scratchFiles]) file.discard();
  }
}
