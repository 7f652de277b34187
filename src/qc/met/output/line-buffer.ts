// CSV lines for tables of millions of numbers. Digits go straight into bytes, several times quicker than by strings.
import { DAY, formatDate, formatTime } from '../../../table/time-cells.js';
import { csvLine } from '../../../table/write-csv.js';

const PIECE_BYTES = 2 ** 20;
/** More than any number or time takes. */
const CELL_BYTES = 40;
const DECIMALS = 4;
const SCALE = 10 ** DECIMALS;
const [COMMA, NEWLINE, MINUS, POINT, ZERO, COLON, ZULU] = Buffer.from(',\n-.0:Z');

/** Its cells are spelt as `csvLine` and `formatTime` spell them. */
export class LineBuffer {
  private bytes = Buffer.allocUnsafe(2 * PIECE_BYTES);
  private end = 0;
  private readonly texts = new Map<string, Uint8Array>();
  private day = Number.NaN;
  private date: Uint8Array = new Uint8Array();

  get isFull(): boolean {
    return this.end >= PIECE_BYTES;
  }

  /** The lines so far, which it then forgets. */
  take(): string {
    const text = this.bytes.toString('utf8', 0, this.end);
    this.end = 0;
    return text;
  }

  endLine(): void {
    this.bytes[this.end - 1] = NEWLINE;
  }

  /** For text that comes again and again. */
  text(cell: string): void {
    let bytes = this.texts.get(cell);
    if (!bytes) {
      bytes = Buffer.from(csvLine([cell]).slice(0, -1));
      this.texts.set(cell, bytes);
    }
    this.copy(bytes);
    this.bytes[this.end++] = COMMA;
  }

  time(time: number): void {
    const day = Math.floor(time / DAY);
    const seconds = (time - day * DAY) / 1000;
    if (!Number.isInteger(seconds)) {
      this.ascii(formatTime(time));
      return;
    }
    if (day !== this.day) [this.day, this.date] = [day, Buffer.from(`${formatDate(time)}T`)];
    this.copy(this.date);
    this.digits((seconds / 3600) | 0, 2);
    this.bytes[this.end++] = COLON;
    this.digits(((seconds / 60) | 0) % 60, 2);
    this.bytes[this.end++] = COLON;
    this.digits(seconds % 60, 2);
    this.bytes[this.end++] = ZULU;
    this.bytes[this.end++] = COMMA;
  }

  number(value: number): void {
    const scaled = Math.round(Math.abs(value) * SCALE);
    if (!(scaled < 2 ** 31) || scaled / SCALE !== Math.abs(value)) {
      this.ascii(Number.isNaN(value) ? '' : String(value));
      return;
    }
    this.reserve(0);
    if (value < 0) this.bytes[this.end++] = MINUS;
    const whole = (scaled / SCALE) | 0;
    let width = 1;
    for (let limit = 10; limit <= whole; limit *= 10) width++;
    this.digits(whole, width);
    if (scaled > whole * SCALE) {
      this.bytes[this.end++] = POINT;
      this.digits(scaled - whole * SCALE, DECIMALS);
      while (this.bytes[this.end - 1] === ZERO) this.end--;
    }
    this.bytes[this.end++] = COMMA;
  }

  private reserve(count: number): void {
    if (this.end + count + CELL_BYTES > this.bytes.length)
      this.bytes = Buffer.concat([this.bytes], 2 * this.bytes.length + count);
  }

  private copy(source: Uint8Array): void {
    this.reserve(source.length);
    const { bytes, end } = this;
    for (let i = 0; i < source.length; i++) bytes[end + i] = source[i];
    this.end += source.length;
  }

  private ascii(cell: string): void {
    this.reserve(0);
    const { bytes, end } = this;
    for (let i = 0; i < cell.length; i++) bytes[end + i] = cell.charCodeAt(i);
    bytes[end + cell.length] = COMMA;
    this.end += cell.length + 1;
  }

  private digits(value: number, width: number): void {
    const { bytes, end } = this;
    for (let i = width - 1, rest = value | 0; i >= 0; i--, rest = (rest / 10) | 0) bytes[end + i] = ZERO + (rest % 10);
    this.end += width;
  }
}
