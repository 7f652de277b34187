// Sloppy writers leave faults that libtiff and GDAL bear with. They are mended here, but never so as to hide a cut.
import { formatCount } from '../../base/wording.js';
import type { Span } from '../byte-source.js';
import type { Directory } from './directory-types.js';
import { COMPRESSION, PHOTOMETRIC, PLANAR_CONFIGURATION, type TagName } from './tags.js';

const MOST_PADDING_BYTES = 8;

export function blockListsOf({ fields }: Directory): { byteOffsets?: Float64Array; byteCounts?: Float64Array } {
  // Early tiled files list their tiles under the tags for strips.
  return {
    byteOffsets: fields.TileOffsets ?? fields.StripOffsets,
    byteCounts: fields.TileByteCounts ?? fields.StripByteCounts,
  };
}

function structureOf({ ownSpans, valueSpans }: Directory): Span[] {
  return [...ownSpans, ...valueSpans.map(({ byteOffset, byteLength }): Span => [byteOffset, byteLength])];
}

/** Whether `test` holds for the directory itself, any of its values or any of its blocks. */
function someSpan(directory: Directory, test: (start: number, end: number) => boolean): boolean {
  const { byteOffsets, byteCounts } = blockListsOf(directory);
  const isInBlock = byteOffsets?.some((start, index) => test(start, start + (byteCounts?.[index] ?? 0)));
  return isInBlock || structureOf(directory).some(([start, byteLength]) => test(start, start + byteLength));
}

/** For each block, the bytes before the next thing that the directory places, or Infinity. */
function roomOf(directory: Directory, byteOffsets: Float64Array): (index: number) => number {
  const starts = Float64Array.from([...byteOffsets, ...structureOf(directory).map(([start]) => start)]).sort();
  const nextStarts = new Map(Array.from(starts, (start, index) => [start, starts[index + 1] ?? Infinity]));
  return (index) => (nextStarts.get(byteOffsets[index]) ?? Infinity) - byteOffsets[index];
}

/** The bytes that each uncompressed block needs for its rows inside the image. */
function neededBytes({ fields }: Directory): (index: number) => number {
  const first = (name: TagName, fallback: number): number => fields[name]?.[0] ?? fallback;
  const [width, height] = [first('ImageWidth', 0), first('ImageLength', 0)];
  const [blockWidth, blockHeight] = [first('TileWidth', width), first('TileLength', first('RowsPerStrip', height))];
  const isPlanar = first('PlanarConfiguration', 1) === PLANAR_CONFIGURATION.planar;
  const rowBytes = Math.ceil(
    (blockWidth * (isPlanar ? 1 : first('SamplesPerPixel', 1)) * first('BitsPerSample', 1)) / 8,
  );
  const [across, down] = [Math.ceil(width / blockWidth), Math.ceil(height / blockHeight)];
  return (index) => rowBytes * Math.min(blockHeight, height - (Math.floor(index / across) % down) * blockHeight);
}

export function isSubsampled({ fields }: Directory): boolean {
  return (
    fields.Photometric?.[0] === PHOTOMETRIC.yCbCr && (fields.YCbCrSubSampling ?? [2]).some((factor) => factor !== 1)
  );
}

function mendByteCounts(directory: Directory, fileBytes: number): void {
  const { fields } = directory;
  const { byteOffsets, byteCounts: given } = blockListsOf(directory);
  if (!byteOffsets) return;
  const isPlain = (fields.Compression?.[0] ?? COMPRESSION.none) === COMPRESSION.none && !isSubsampled(directory);
  const needed = neededBytes(directory);
  const isWrong = (index: number): boolean => {
    const [start, count] = [byteOffsets[index], given?.[index]];
    // Among several blocks, a count of 0 is what a zeroed list looks like.
    if (!count) return start > 0 && (!given || byteOffsets.length === 1);
    const isFitting = start + needed(index) <= fileBytes;
    return isPlain && isFitting && (count < needed(index) || start + count > fileBytes);
  };
  if (!byteOffsets.some((_, index) => isWrong(index))) return;

  const room = roomOf(directory, byteOffsets);
  const mended = byteOffsets.map((start, index) => {
    const count = given?.[index] ?? 0;
    if (!isWrong(index)) return count;
    // A block that starts past the end keeps a byte, so that it is found to be cut.
    if (!isPlain) return Math.max(1, Math.min(room(index), fileBytes - start));
    // Pixels that would run into the next block are not there.
    return needed(index) <= room(index) ? needed(index) : count;
  });
  const name = fields.TileByteCounts ? 'TileByteCounts' : 'StripByteCounts';
  fields[name] = mended;
  const fitsFile = mended.every((count, index) => byteOffsets[index] + count <= fileBytes);
  if (fitsFile)
    directory.repairs.push(
      `its ${name} tag is ${given ? 'wrong' : 'missing'}, so the sizes of its blocks are worked out`,
    );
}

function dropBadColorMap({ fields, repairs }: Directory): void {
  const wanted = 3 * 2 ** (fields.BitsPerSample?.[0] ?? 1);
  if (!fields.ColorMap || fields.ColorMap.length === wanted) return;
  repairs.push(
    `its ColorMap tag has ${formatCount(fields.ColorMap.length)} values instead of ${formatCount(wanted)}, and is ignored`,
  );
  fields.ColorMap = undefined;
}

function tellOfBlankPosition({ fields, repairs }: Directory): void {
  const names = (['ModelPixelScale', 'ModelTransformation'] as const).filter((name) => fields[name]);
  const isPlaced = names.some((name) => fields[name]?.some(Boolean)) || (fields.ModelTiepoint?.length ?? 0) >= 12;
  if (names.length > 0 && !isPlaced) repairs.push(`its ${names[0]} tag is all zeros, and gives it no position`);
}

export function mend(directory: Directory, fileBytes: number): void {
  const { fields } = directory;
  // Values beyond the last band's are never looked at.
  for (const name of ['BitsPerSample', 'SampleFormat'] as const)
    fields[name] &&= fields[name].subarray(0, Math.max(1, fields.SamplesPerPixel?.[0] ?? 1));
  mendByteCounts(directory, fileBytes);
  dropBadColorMap(directory);
  tellOfBlankPosition(directory);
}

/**
 * Whether a link to a next directory is a writer's slip: it points into what the file is known to hold, or far past
 * the end of a file that ends just where it should. Any other link that leads nowhere is the mark of a cut or of zeros.
 */
export function isStrayLink(link: number, last: Directory, all: Iterable<Directory>, fileBytes: number): boolean {
  if (link < fileBytes) return someSpan(last, (start, end) => link >= start && link < end);
  const directories = [...all];
  const reaches = (byteOffset: number): boolean =>
    directories.some((each) => someSpan(each, (_, end) => end > byteOffset));
  return link > 2 * fileBytes && reaches(fileBytes - MOST_PADDING_BYTES) && !reaches(fileBytes);
}
