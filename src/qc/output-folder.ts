// The folder into which a table job writes its files and its report.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, type Notice, type Notify, warning } from '../base/errors.js';
import { listed } from '../base/wording.js';
import { checkOutputs, makeFolder, writingOutputs } from '../formats/output-file.js';
import type { Report } from '../report/report.js';

export const REPORT_NAME = 'report.html';
const CHARACTERS_PER_WRITE = 2 ** 20;

export interface FolderOptions {
  /** The folder for the outputs. It is made if need be. */
  output: string;
  overwrite?: boolean;
  signal?: AbortSignal;
  onNotice?: Notify;
}

/** Whole, or as lines or other pieces that are made as they are written. Undefined if this run has no such file. */
export type Content = string | Uint8Array | Iterable<string> | undefined;

export class OutputFolder {
  readonly warnings: Notice[] = [];
  private readonly options: FolderOptions;
  private inputs: readonly string[] = [];

  constructor(options: FolderOptions) {
    this.options = options;
  }

  /** Passes a notice on, and keeps warnings for the report. */
  readonly notify: Notify = (notice) => {
    if (notice.level === 'warning') this.warnings.push(notice);
    this.options.onNotice?.(notice);
  };

  pathOf(name: string): string {
    return join(this.options.output, name);
  }

  /** Refuses, before the work, files that could not be written after it. Bad input then leaves no empty folder. */
  check(names: readonly string[], inputs: readonly string[]): void {
    const { output, overwrite } = this.options;
    this.inputs = inputs;
    if (/\.(csv|html?|xlsx|docx|png|json)$/i.test(output) && !existsSync(output))
      throw new InputError(
        'bad-option',
        `-o is a folder here, and ${output} looks like a file. Leave out its extension.`,
      );
    if (!existsSync(output)) return;
    makeFolder(output);
    checkOutputs(
      names.map((name) => this.pathOf(name)),
      inputs,
      overwrite,
    );
  }

  /** As HTML, with the warnings so far. Its foot links to the files that hold its numbers. */
  async page(report: Omit<Report, 'data'>, dataNames: readonly string[]): Promise<string> {
    return (await import('../report/html.js')).renderPage(report, this.warnings, dataNames);
  }

  /**
   * All appear, or none. Gives their paths. A file that this run does not have may be the user's own, and stays,
   * unless the folder `isDataset`, which must be whole.
   */
  async write(files: Readonly<Record<string, Content>>, { isDataset = false } = {}): Promise<string[]> {
    const { output, signal } = this.options;
    makeFolder(output);
    this.check(Object.keys(files), this.inputs);
    await writingOutputs(async (create) => {
      for (const [name, content] of Object.entries(files)) {
        if (content === undefined && !isDataset) continue;
        const file = create(this.pathOf(name));
        if (content === undefined) file.withdraw();
        for (const piece of piecesOf(content ?? '')) {
          file.write(piece);
          // A signal is heard only between turns of the event loop.
          await new Promise(setImmediate);
          signal?.throwIfAborted();
        }
        file.close();
      }
    });
    const leftovers = Object.keys(files).filter((name) => files[name] === undefined && existsSync(this.pathOf(name)));
    if (leftovers.length > 0)
      this.notify(
        warning('outputs-outdated', `${output} still has ${listed(leftovers)}, which this run did not write.`),
      );
    return Object.keys(files).flatMap((name) => (files[name] === undefined ? [] : this.pathOf(name)));
  }
}

function* piecesOf(content: NonNullable<Content>): Generator<string | Uint8Array> {
  if (typeof content === 'string' || content instanceof Uint8Array) return yield content;
  let piece = '';
  for (const text of content) {
    piece += text;
    if (piece.length < CHARACTERS_PER_WRITE) continue;
    yield piece;
    piece = '';
  }
  yield piece;
}
