// Joins the parts of maps by copying their tiles.

import { join, parse } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { Plane } from '../../../kernels/samples.js';
import { InputError } from '../../base/errors.js';
import { groupedBy } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import { checkOutputs, isFolder, makeFolder, writingOutputs } from '../../formats/output-file.js';
import type { EncodedTile } from '../../formats/tiff/encode-tiles.js';
import type { TiffDescription } from '../../formats/tiff/writer.js';
import { type CogOptions, RasterOutput } from '../../pipeline/raster-output.js';
import { type OpenPart, openPart, tileIndices, tilesOf } from './map-parts.js';
import { inOrder } from './parts.js';

export interface MapMergeOptions extends CogOptions {
  parts: readonly string[];
  output: string;
  overwrite?: boolean;
}

export interface Whole {
  parts: OpenPart[];
  path: string;
  thumbnail?: string;
}

const DIFFERENCES = 'scenes, models, options or versions of landsift';

/** The parts' own word for it could have been copied to a file that another program changed. */
function checkCover(parts: readonly OpenPart[]): void {
  const layoutOf = ({ description: { grid, codec, tileWidth, tileHeight, dataType, bandNames } }: OpenPart): string =>
    JSON.stringify([grid, codec, tileWidth, tileHeight, dataType, bandNames]);
  const changed = (path: string, problem: string): InputError =>
    new InputError(
      'part-mismatch',
      `${path} ${problem}, so a part was changed after it was written. Run its shard again.`,
    );
  const owners = new Array<OpenPart | undefined>(parts[0].image.storage.byteOffsets.length).fill(undefined);
  for (const part of parts) {
    if (layoutOf(part) !== layoutOf(parts[0]))
      throw changed(part.path, `has another grid, type or tiling than ${parts[0].path}`);
    for (const index of tileIndices(part)) {
      if (owners[index]) throw changed(part.path, `has a tile that ${owners[index].path} has too`);
      owners[index] = part;
    }
  }
  const hole = owners.indexOf(undefined);
  if (hole >= 0) throw changed(parts[0].path, `and its other parts all lack tile ${hole}`);
}

function countValues(
  { column, row }: EncodedTile,
  pixels: Plane,
  { grid, tileWidth, tileHeight }: TiffDescription,
  counts: Map<number, number>,
): void {
  const width = Math.min(tileWidth, grid.width - column * tileWidth);
  const height = Math.min(tileHeight, grid.height - row * tileHeight);
  for (let y = 0; y < height; y++) {
    const end = y * tileWidth + width;
    for (let start = y * tileWidth, at = start; start < end; start = at) {
      while (at < end && pixels[at] === pixels[start]) at++;
      counts.set(pixels[start], (counts.get(pixels[start]) ?? 0) + at - start);
    }
  }
}

async function writeWhole({ parts, path }: Whole, options: MapMergeOptions): Promise<void> {
  const { description, categories = [] } = parts[0];
  const counts = new Map<number, number>();
  await writingOutputs(async (create) => {
    const output = new RasterOutput(create, path, description, options);
    for (const [done, part] of parts.entries()) {
      options.onProgress?.({ path, done, total: parts.length, unit: 'steps' });
      for await (const [tile, pixels] of tilesOf(part)) {
        output.add(tile);
        if (categories.length > 0 && !description.dataType.startsWith('float'))
          countValues(tile, pixels, description, counts);
        await setImmediate();
        options.signal?.throwIfAborted();
      }
    }
    await output.finish(
      options.parts,
      categories.map((each) => ({ ...each, pixelCount: counts.get(each.value) ?? 0 })),
    );
  });
  options.onProgress?.({ path, done: parts.length, total: parts.length, unit: 'steps' });
}

function planWholes(all: readonly OpenPart[], output: string): Whole[] {
  const isToFolder = isFolder(output) || /[/\\]$/.test(output);
  const maps = [...groupedBy(all, ({ map }) => map).values()];
  if (maps.length > 1 && !isToFolder) {
    const firsts = listed(maps.map(([{ path }]) => path));
    throw new InputError(
      'part-mismatch',
      `These are parts of different maps: ${firsts}. Merge one map at a time, or give -o a folder, ending in a slash.`,
    );
  }
  const groups = maps.map((parts) => inOrder(parts, DIFFERENCES));
  const stranger = groups.find(([{ job }]) => job !== all[0].job);
  if (stranger) inOrder([all[0], stranger[0]], DIFFERENCES);
  for (const parts of groups) checkCover(parts);

  if (!isToFolder) return [{ parts: groups[0], path: output }];
  return groups.map((parts) => {
    const { fileName, thumbnailFactor, path: first } = parts[0];
    const name = fileName ? parse(fileName).name : parse(first).name.replace(/\.part-\d+-of-\d+$/, '');
    return {
      parts,
      path: join(output, `${name}.tif`),
      thumbnail: thumbnailFactor ? join(output, `${name}_thumbnail.tif`) : undefined,
    };
  });
}

export function outputsOfWhole({ path, thumbnail }: Whole): string[] {
  return thumbnail ? [path, thumbnail] : [path];
}

/** A thumbnail's path is checked here, and the job that knows how to draw it writes it. */
export async function mergeMaps(options: MapMergeOptions): Promise<Whole[]> {
  const all: OpenPart[] = [];
  for (const path of options.parts) all.push(await openPart(path));
  const wholes = planWholes(all, options.output);
  const outputs = wholes.flatMap(outputsOfWhole);
  if (outputs[0] !== options.output) makeFolder(options.output);
  checkOutputs(outputs, options.parts, options.overwrite, 'GeoTIFF', options.onNotice);
  for (const whole of wholes) await writeWhole(whole, options);
  return wholes;
}
