import { rmSync } from 'node:fs';
import { withFile } from '../base/errors.js';
import { type Category, formatAuxXml } from '../formats/aux-xml.js';
import { type CreateOutput, isFile, type OutputFile } from '../formats/output-file.js';
import type { EncodedTile } from '../formats/tiff/encode-tiles.js';
import { type TiffDescription, TiffWriter } from '../formats/tiff/writer.js';
import { writeCog } from './cog.js';
import type { JobOptions } from './job.js';

export interface CogOptions extends JobOptions {
  /** Write a cloud-optimised GeoTIFF, with overviews. */
  cog?: boolean;
}

/** Adds a colour table, and the class names, which are in the file as well as in its sidecar because that is easily lost. */
export function withLegend(description: TiffDescription, categories: readonly Category[]): TiffDescription {
  const names = Object.fromEntries(categories.map(({ value, name }) => [`CLASS_${value}`, name]));
  const colors = new Map([...(description.colors ?? []), ...categories.map(({ value, rgb }) => [value, rgb] as const)]);
  return { ...description, colors, metadata: { ...description.metadata, ...names } };
}

/** A GeoTIFF that a job is writing, with its sidecar. */
export class RasterOutput {
  private readonly create: CreateOutput;
  private readonly description: TiffDescription;
  private readonly options: CogOptions;
  private readonly target: OutputFile;
  private readonly file: OutputFile;
  private readonly writer: TiffWriter;

  constructor(create: CreateOutput, path: string, description: TiffDescription, options: CogOptions) {
    this.create = create;
    this.description = description;
    this.options = options;
    this.target = create(path);
    this.file = options.cog ? create(path, true) : this.target;
    this.writer = new TiffWriter(this.file, description);
  }

  add(tile: EncodedTile): void {
    this.writer.add(tile);
  }

  /** `inputs` are never removed. */
  async finish(inputs: readonly string[], categories: readonly Category[] = []): Promise<void> {
    const { create, description, target } = this;
    const { path } = target;
    this.writer.finish();
    if (this.options.cog) {
      const full = { file: this.file, description, averages: !description.colors && !description.holdsClasses };
      await writeCog(target, full, () => create(path, true), this.options);
    }
    if (categories.length > 0) create(`${path}.aux.xml`).write(formatAuxXml(categories));

    // A GIS would show the statistics, overviews and mask of the file that is replaced.
    const stale = isFile(path) ? ['.aux.xml', '.ovr', '.msk'].map((suffix) => path + suffix) : [];
    for (const sidecar of stale.filter((each) => !inputs.includes(each)))
      withFile('write', sidecar, () => rmSync(sidecar, { force: true }));
  }
}
