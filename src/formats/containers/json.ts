// JSON of any size is checked by its brackets and quotes alone, so that none of it is held. JSON Lines pass too.
import { formatCount } from '../../base/wording.js';
import { type ByteSource, chunksOf } from '../byte-source.js';
import { DamageError } from '../faults.js';

const [QUOTE, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\[]{}');

/** Throws if it ends inside a value, closes more than it opens, or has zeros. */
export async function checkJson(source: ByteSource): Promise<void> {
  let at = 0;
  let depth = 0;
  let isInText = false;
  let isEscaped = false;
  source.expect?.([[0, source.size]]);
  for await (const chunk of chunksOf(source, 0, source.size)) {
    for (let i = 0; i < chunk.length; i++, at++) {
      const byte = chunk[i];
      if (isEscaped) isEscaped = false;
      else if (byte === QUOTE) isInText = !isInText;
      else if (isInText) isEscaped = byte === BACKSLASH;
      else if (byte === OPEN_LIST || byte === OPEN_OBJECT) depth++;
      else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth--;
      if (depth < 0 || (byte === 0 && depth > 0)) {
        const problem = `its JSON breaks off at byte ${formatCount(at)}`;
        throw new DamageError(source.path, 'bad-structure', problem, { byteOffset: at });
      }
    }
  }
  if (depth === 0 && !isInText) return;
  const problem = `it ends after ${formatCount(at)} bytes, in the middle of its JSON`;
  throw new DamageError(source.path, 'truncated', problem, { byteOffset: at });
}
