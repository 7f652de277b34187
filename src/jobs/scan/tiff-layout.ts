// Checks of a TIFF's bytes that no block's check covers.

import { formatCount } from '../../base/wording.js';
import { type ByteSource, chunksOf, type Span } from '../../formats/byte-source.js';
import { checkRange, readRange } from '../../formats/faults.js';
import type { Directory } from '../../formats/tiff/directory.js';
import { FIRST_TAGS } from '../../formats/tiff/tags.js';
import { type Finding, finding, findingOf } from './findings.js';
import type { StoredImage } from './tiff-blocks.js';

const LEAST_LOST_BYTES = 1024;

/** Other commands read only the tags that they use, but a file that ends inside any tag was cut short. */
function cutTagFindings(source: ByteSource, directories: readonly Directory[]): Finding[] {
  try {
    for (const { tag, byteOffset, byteLength } of directories.flatMap(({ valueSpans }) => valueSpans))
      checkRange(source, byteOffset, byteLength, `tag ${tag} at byte ${formatCount(byteOffset)}`);
    return [];
  } catch (error) {
    return [findingOf(error, source.path)];
  }
}

/** The parts of the file that no directory, value or block lies in. */
function unusedSpans(source: ByteSource, images: readonly StoredImage[], directories: readonly Directory[]): Span[] {
  const used: Span[] = [
    ...directories.flatMap(({ ownSpans }) => ownSpans),
    ...directories.flatMap(({ valueSpans }) => valueSpans.map((each): Span => [each.byteOffset, each.byteLength])),
    ...images.flatMap(({ image: { storage } }) =>
      Array.from(storage.byteOffsets, (byteOffset, index): Span => [byteOffset, storage.byteCounts[index] ?? 0]),
    ),
    [source.size, 0],
  ];
  const unused: Span[] = [];
  let end = 0;
  for (const [byteOffset, byteLength] of used.sort((a, b) => a[0] - b[0])) {
    if (byteOffset > end && byteOffset <= source.size) unused.push([end, byteOffset - end]);
    end = Math.max(end, byteOffset + byteLength);
  }
  return unused;
}

/** An edit leaves the old directory behind, which is no sign of lost blocks. */
async function startsWithDirectory(
  source: ByteSource,
  start: number,
  { bigEndian, isBigTiff }: Directory,
): Promise<boolean> {
  const head = await readRange(source, start + (start % 2) + (isBigTiff ? 8 : 2), 2, 'its data');
  return FIRST_TAGS.includes(bigEndian ? head.readUInt16BE() : head.readUInt16LE());
}

function hasZeroedText({ fields }: Directory): boolean {
  return [fields.ImageDescription, fields.Software, fields.DateTime].some(
    (text) => text && text.length > 1 && !text.some(Boolean),
  );
}

async function holdsData(source: ByteSource, span: Span): Promise<boolean> {
  let count = 0;
  for await (const chunk of chunksOf(source, ...span)) {
    count += chunk.filter(Boolean).length;
    if (count >= LEAST_LOST_BYTES) return true;
  }
  return false;
}

/** With both lists of its blocks zeroed an image reads as sparse, but its pixels still fill most of the file. */
async function lostBlockFindings(
  source: ByteSource,
  images: readonly StoredImage[],
  directories: readonly Directory[],
): Promise<Finding[]> {
  const { byteOffsets, byteCounts } = images[0].image.storage;
  const isEmpty = !byteOffsets.some(Boolean) && !byteCounts.some(Boolean);
  if (!isEmpty) return [];
  const span = unusedSpans(source, images, directories).find(([, byteLength]) => byteLength > source.size / 2);
  if (!span || !(await holdsData(source, span))) return [];
  const [byteOffset, byteLength] = span;
  if (!hasZeroedText(directories[0]) && (await startsWithDirectory(source, byteOffset, directories[0]))) return [];
  const problem = `its list of blocks is all zeros, although it holds ${formatCount(byteLength)} bytes of data from byte ${formatCount(byteOffset)}`;
  return [finding('error', 'bad-directory', problem, { byteOffset })];
}

/** Where the last of its directories, values and blocks ends. */
export function endOfImages(images: readonly StoredImage[]): number {
  let end = 0;
  for (const { directory, image } of images) {
    const { byteOffsets, byteCounts } = image.storage;
    for (let index = 0; index < byteOffsets.length; index++)
      end = Math.max(end, byteOffsets[index] + (byteCounts[index] ?? 0));
    for (const [byteOffset, byteLength] of directory?.ownSpans ?? []) end = Math.max(end, byteOffset + byteLength);
    for (const { byteOffset, byteLength } of directory?.valueSpans ?? []) end = Math.max(end, byteOffset + byteLength);
  }
  return end;
}

export async function checkLayout(source: ByteSource, images: readonly StoredImage[]): Promise<Finding[]> {
  const directories = images.flatMap(({ directory }) => directory ?? []);
  if (directories.length === 0) return [];
  return [...cutTagFindings(source, directories), ...(await lostBlockFindings(source, images, directories))];
}
