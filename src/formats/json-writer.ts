// JSON with each row of numbers on one line. A model in hundreds of bands has megabytes of it, and fresh memory costs
// more than filling it, so the text goes out in chunks from one buffer.
import { rowStart } from '../math/triangular.js';

/** The next chunk overwrites the bytes. */
export type OnChunk = (bytes: Uint8Array) => void;

const CHUNK_BYTES = 2 ** 16;
/** The longest number with its separator, in whole words. */
const NUMBER_BYTES = 28;
const COMMA = 0x2c;
const SPACE = 0x20;
/** In a smaller matrix there is little to save. */
const LEAST_MIRRORED = 16;

function isSymmetric(rows: unknown[]): rows is number[][] {
  if (!rows.every((row) => Array.isArray(row) && row.length === rows.length)) return false;
  const matrix = rows as unknown[][];
  for (let i = 0; i < matrix.length; i++) {
    for (let j = 0; j <= i; j++) if (typeof matrix[i][j] !== 'number' || matrix[i][j] !== matrix[j][i]) return false;
  }
  return true;
}

const viewOf = ({ buffer, byteOffset, length }: Buffer): DataView => new DataView(buffer, byteOffset, length);

/** The texts of the numbers in a symmetric matrix. Finding the digits is the slow part, so a pair shares them. */
class MirroredTexts {
  readonly size: number;
  private readonly bytes: Buffer;
  private readonly view: DataView;
  /** For the lower triangle, row by row, and then the end. Each text has a comma after it. */
  private readonly starts: Int32Array;

  constructor(size: number) {
    const count = rowStart(size);
    this.size = size;
    this.bytes = Buffer.allocUnsafe(NUMBER_BYTES * count);
    this.view = viewOf(this.bytes);
    this.starts = new Int32Array(count + 1);
  }

  /** Rows must come in order. */
  setRow(row: number, values: readonly number[]): void {
    const { bytes, starts } = this;
    let index = rowStart(row);
    const start = starts[index];
    const end = start + bytes.write(JSON.stringify(values.slice(0, row + 1)).slice(1), start, 'latin1');
    bytes[end - 1] = COMMA;
    for (let at = start; at < end; at++) if (bytes[at] === COMMA) starts[++index] = at + 1;
  }

  /** Copies a whole row's texts, each with a comma and a space after it. Gives where they end. */
  copyRow(row: number, target: DataView, start: number): number {
    const { view, starts, size } = this;
    let end = start;
    for (let column = 0, index = rowStart(row); column < size; column++) {
      const from = starts[index];
      const length = starts[index + 1] - from;
      for (let at = 0; at < length; at += 4) target.setInt32(end + at, view.getInt32(from + at, true), true);
      end += length;
      target.setUint8(end++, SPACE);
      // At the diagonal it turns down the column.
      index += column < row ? 1 : column + 1;
    }
    return end;
  }
}

class JsonWriter {
  private readonly onChunk: OnChunk;
  private bytes = Buffer.allocUnsafe(CHUNK_BYTES);
  private length = 0;
  private mirrored?: MirroredTexts;

  constructor(onChunk: OnChunk) {
    this.onChunk = onChunk;
  }

  addValue(value: unknown, indent: string): void {
    const isList = Array.isArray(value);
    if (typeof value !== 'object' || value === null) this.addText(JSON.stringify(value));
    else if (isList && value.some((item) => typeof item === 'number')) this.addRow(value);
    else if (isList && value.length >= LEAST_MIRRORED && isSymmetric(value)) this.addSymmetric(value, indent);
    else this.addEntries(value, indent);
  }

  addText(text: string): void {
    this.reserve(3 * text.length);
    this.length += this.bytes.write(text, this.length);
  }

  flush(): void {
    this.onChunk(this.bytes.subarray(0, this.length));
    this.length = 0;
  }

  private reserve(byteCount: number): void {
    if (this.length + byteCount > this.bytes.length) this.flush();
    if (byteCount > this.bytes.length) this.bytes = Buffer.allocUnsafe(byteCount);
  }

  private addEntries(value: object, indent: string): void {
    const isList = Array.isArray(value);
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    const [open, close] = isList ? '[]' : '{}';
    const inner = `${indent}  `;
    for (const [index, [key, item]] of entries.entries()) {
      this.addText(`${index > 0 ? ',' : open}\n${inner}${isList ? '' : `${JSON.stringify(key)}: `}`);
      this.addValue(item, inner);
    }
    this.addText(entries.length > 0 ? `\n${indent}${close}` : open + close);
  }

  /** Puts a space after each comma. `replaceAll` and `split` make a string for each number, and take twice as long. */
  private addRow(row: unknown[]): void {
    const text = JSON.stringify(row);
    const byteCount = Buffer.byteLength(text);
    this.reserve(2 * byteCount);
    const { bytes } = this;
    let { length } = this;
    // The text lies far enough ahead that the spaces never catch up with it.
    const start = length + byteCount;
    bytes.write(text, start);
    for (let at = start; at < start + byteCount; at++) {
      const byte = bytes[at];
      bytes[length++] = byte;
      if (byte === COMMA) bytes[length++] = SPACE;
    }
    this.length = length;
  }

  private addSymmetric(matrix: number[][], indent: string): void {
    const size = matrix.length;
    if (this.mirrored?.size !== size) this.mirrored = new MirroredTexts(size);
    for (let row = 0; row < size; row++) this.mirrored.setRow(row, matrix[row]);
    for (let row = 0; row < size; row++) {
      this.addText(`${row > 0 ? '],' : '['}\n${indent}  [`);
      this.reserve(NUMBER_BYTES * size);
      this.length = this.mirrored.copyRow(row, viewOf(this.bytes), this.length) - ', '.length;
    }
    this.addText(`]\n${indent}]`);
  }
}

/** As UTF-8, with a line break at the end. */
export function writeJson(value: object, onChunk: OnChunk): void {
  const writer = new JsonWriter(onChunk);
  writer.addValue(value, '');
  writer.addText('\n');
  writer.flush();
}
