// A part of a map is a GeoTIFF on the whole map's grid that holds only one shard's tiles. Its metadata says which.

import { createHash } from 'node:crypto';
import type { Category } from '../../formats/aux-xml.js';
import { readRange } from '../../formats/faults.js';
import { openImageSource } from '../../formats/open-source.js';
import type { Image } from '../../formats/raster-file.js';
import type { TiffDescription } from '../../formats/tiff/writer.js';
import type { Channel } from '../../raster/scene.js';
import { imagesOf } from '../../raster/scene.js';

export const PART_KEY = 'LANDSIFT_PART';
export const PART_VERSION = 1;

const PROBE_COUNT = 8;
const PROBE_BYTES = 1024;

export interface MapPart {
  /** From 1. */
  index: number;
  count: number;
  /** A digest of all that decides the pixels, which is the same for every part and map of a job. */
  job: string;
  /** Which of the job's maps this is. */
  map: string;
  /** For a class map. */
  categories?: Category[];
  /** For a workflow's map: its own file name, and by how much its thumbnail shrinks. */
  fileName?: string;
  thumbnailFactor?: number;
}

export function asPart(description: TiffDescription, part: MapPart): TiffDescription {
  return {
    ...description,
    metadata: { ...description.metadata, [PART_KEY]: JSON.stringify({ version: PART_VERSION, ...part }) },
  };
}

export function digestOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);
}

/** A file's name and dates differ between its copies on several machines. Its size and some of its bytes do not. */
async function probe(image: Image): Promise<string> {
  const source = openImageSource(image);
  try {
    const hash = createHash('sha256').update(String(source.size));
    const length = Math.min(PROBE_BYTES, source.size);
    const offsets = Array.from({ length: PROBE_COUNT }, (_, index) =>
      Math.floor((index * (source.size - length)) / (PROBE_COUNT - 1)),
    );
    for (const bytes of await Promise.all(offsets.map((offset) => readRange(source, offset, length, 'a sample'))))
      hash.update(bytes);
    return hash.digest('hex');
  } finally {
    source.close();
  }
}

/** Tells one job from another, by what it reads and by `settings`, which are plain data. */
export async function jobDigest(channels: readonly Channel[], settings: unknown): Promise<string> {
  const probes = new Map<unknown, string>();
  for (const image of imagesOf({ bands: channels, masks: [] })) probes.set(image, await probe(image));
  const steps = new Map<unknown, number>();
  // An image counts by its bytes and a step by its settings, so that no path does. JSON has no NaN.
  const replacer = (key: string, value: unknown): unknown => {
    if (key === 'path' || key === 'name') return undefined;
    if (key === 'nodata') return String(value);
    if (key !== 'image') return value;
    const known = probes.get(value) ?? steps.get(value);
    if (known === undefined) steps.set(value, steps.size);
    return known ?? value;
  };
  return digestOf([settings, JSON.stringify(channels, replacer)]);
}
