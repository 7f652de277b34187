// A file that is longer than its header says. A resumed download may have repeated some bytes, which shifts all the
// rest. But editors also leave bytes behind, so only a repeat of just that length makes it an error.
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../../formats/byte-source.js';
import { zeroTailStart } from '../../formats/containers/zero-tail.js';
import { readRange } from '../../formats/faults.js';
import { type Finding, finding } from './findings.js';

const MOST_PADDING_BYTES = 8;
const PIECE_BYTES = 2 ** 20;
/** A run with fewer different bytes may be a stretch of one value. */
const LEAST_VARIETY = 16;

/** Where `length` bytes start that are a copy of those just before them, and no part of a longer pattern. */
async function findRepeat(source: ByteSource, length: number): Promise<number | undefined> {
  let run = 0;
  const isRepeat = async (end: number): Promise<boolean> =>
    new Set(await readRange(source, end - run, Math.min(run, PIECE_BYTES), 'its data')).size >= LEAST_VARIETY;
  for (let at = length; at < source.size; at += PIECE_BYTES) {
    const byteCount = Math.min(PIECE_BYTES, source.size - at);
    const earlier = await readRange(source, at - length, byteCount, 'its data');
    const later = await readRange(source, at, byteCount, 'its data');
    for (let i = 0; i < byteCount; i++) {
      if (earlier[i] === later[i]) {
        run++;
        continue;
      }
      if (run >= length && run < 2 * length && (await isRepeat(at + i))) return at + i - run;
      run = 0;
    }
  }
  return run >= length && run < 2 * length && (await isRepeat(source.size)) ? source.size - run : undefined;
}

/** `end` is where the header says that it ends. Zeros after that are padding. */
export async function checkExcess(source: ByteSource, end: number, isWrittenOnce = false): Promise<Finding[]> {
  const excess = source.size - end;
  if (excess <= MOST_PADDING_BYTES) return [];
  const sizes = `it has ${formatCount(source.size)} bytes, but its header accounts for ${formatCount(end)}`;
  const byteOffset = source.remote ? undefined : await findRepeat(source, excess);
  if (byteOffset !== undefined) {
    const cause = `${formatCount(excess)} bytes come twice near byte ${formatCount(byteOffset)}, as after a faulty resume`;
    return [finding('error', 'size-mismatch', `${sizes}: ${cause}`, { byteOffset })];
  }
  if ((await zeroTailStart(source)) <= end + MOST_PADDING_BYTES) return [];
  if (isWrittenOnce) return [finding('error', 'size-mismatch', sizes, { byteOffset: end })];
  const doubt = 'Unless its writer left the rest behind, the download is damaged';
  return [finding('warning', 'extra-bytes', `${sizes}. ${doubt}`, { byteOffset: end })];
}
