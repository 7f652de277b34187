// GDAL reads a word that is no number as 0, wraps integers that are too large, and never counts an ASCII grid's values.
import { formatCount } from '../../base/wording.js';
import { type ByteSource, chunksOf } from '../byte-source.js';
import { DamageError, readRange, unsupported } from '../faults.js';

const HEADER_BYTES = 1024;
const HEADER = /^(\s*(?!nan\b|null\b(?!:)|inf)[a-z_]+:?[ \t]*\S+[^\r\n]*)+/i;
/** What GDAL understands in a grid of floats. */
const FLOAT_WORD = /^([-+]?(nan|inf(inity)?|1\.#(INF|IND|QNAN)0*)|null)$/i;
const LONGEST_WORD_BYTES = 500;
const INT32_DIGITS = 10;

const KIND = { other: 0, space: 1, digit: 2, sign: 3, fraction: 4 };
const KINDS = new Uint8Array(256);
// DOS ends a text with ^Z.
for (const [characters, kind] of [
  [' \t\r\n\x1a', KIND.space],
  ['0123456789', KIND.digit],
  ['+-', KIND.sign],
  ['.,eE', KIND.fraction],
] as const)
  for (const byte of Buffer.from(characters)) KINDS[byte] = kind;

export interface AsciiValues {
  count: number;
  /** The grid has no fractions, so GDAL would take it for int32, and yet some value is none. */
  needsFloat64: boolean;
}

class ValueCounter {
  count = 0;
  hasFraction = false;
  hasUnfit = false;
  private readonly path: string;

  constructor(path: string) {
    this.path = path;
  }

  /** Counts the words that end in `bytes`. Gives where the last, unfinished one starts. */
  add(bytes: Buffer): number {
    let [start, isNumber, commaCount] = [0, true, 0];
    for (let at = 0; at < bytes.length; at++) {
      const kind = KINDS[bytes[at]];
      if (kind === KIND.digit || kind === KIND.sign) continue;
      if (kind === KIND.fraction) this.hasFraction = true;
      if (bytes[at] === 0x2c) commaCount++;
      if (kind === KIND.other) isNumber = false;
      if (kind !== KIND.space) continue;
      if (at > start) this.count++;
      const isLoneMark = at - start === 1 && KINDS[bytes[start]] !== KIND.digit;
      if (!isNumber || commaCount > 1 || isLoneMark) this.checkWord(bytes.toString('latin1', start, at));
      else if (at - start >= INT32_DIGITS && !this.hasFraction) this.checkInteger(bytes.toString('latin1', start, at));
      [start, isNumber, commaCount] = [at + 1, true, 0];
    }
    if (bytes.length - start > LONGEST_WORD_BYTES) throw this.noNumber(bytes.toString('latin1', start), this.count + 1);
    return start;
  }

  private checkInteger(word: string): void {
    if (Number(word) !== (Number(word) | 0)) this.hasUnfit = true;
  }

  private checkWord(word: string): void {
    if (word === '*') throw unsupported(this.path, '"*" for nodata', 'r.out.gdal in GRASS');
    if (!FLOAT_WORD.test(word)) throw this.noNumber(word, this.count);
    this.hasUnfit = true;
  }

  private noNumber(word: string, place: number): DamageError {
    const problem = `its value ${formatCount(place)} is ${JSON.stringify(word.slice(0, 12))}, which is no number`;
    return new DamageError(this.path, word.includes('\0') ? 'zero-filled' : 'bad-block', problem);
  }
}

export async function surveyAsciiValues(source: ByteSource): Promise<AsciiValues> {
  const head = await readRange(source, 0, Math.min(source.size, HEADER_BYTES), 'its header');
  const start = HEADER.exec(head.toString('latin1'))?.[0].length ?? 0;
  const counter = new ValueCounter(source.path);
  let pending = Buffer.alloc(0);
  for await (const chunk of chunksOf(source, start, source.size - start)) {
    const bytes = Buffer.concat([pending, chunk]);
    pending = bytes.subarray(counter.add(bytes));
  }
  counter.add(Buffer.concat([pending, Buffer.from('\n')]));
  return { count: counter.count, needsFloat64: counter.hasUnfit && !counter.hasFraction };
}
