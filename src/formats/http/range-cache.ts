// Serves a remote file's reads from ranges that were fetched ahead, within bounded memory.
import { sum } from '../../math/matrix.js';
import type { Span } from '../byte-source.js';
import { planRanges } from './plan-ranges.js';

/** A read that nobody announced, as of a directory, takes at least this much, since its neighbours usually follow. */
export const LEAST_READ_BYTES = 2 ** 16;
const LONGEST_READ_BYTES = 2 ** 22;
const MOST_IN_FLIGHT = 6;
/** For the ranges that wait to be read, and for those that were read and may be again. */
const MOST_AHEAD_BYTES = 2 ** 23;
const MOST_KEPT_BYTES = 2 ** 24;

interface Range {
  span: Span;
  bytes: Promise<Uint8Array>;
  isAnnounced: boolean;
  wasRead: boolean;
}

function contains([byteOffset, byteLength]: Span, at: number): boolean {
  return at >= byteOffset && at < byteOffset + byteLength;
}

function bytesIn(ranges: readonly Range[]): number {
  return sum(ranges.map(({ span }) => span[1]));
}

export class RangeCache {
  private readonly size: number;
  private readonly fetch: (span: Span) => Promise<Uint8Array>;
  /** Requested or here. The one that was read last is last. */
  private held: Range[] = [];
  private planned: Span[] = [];
  private inFlightCount = 0;

  /** `head` is the start of the file, if that is at hand. */
  constructor(size: number, fetch: (span: Span) => Promise<Uint8Array>, head?: Uint8Array) {
    this.size = size;
    this.fetch = fetch;
    if (head)
      this.held.push({ span: [0, head.length], bytes: Promise.resolve(head), isAnnounced: false, wasRead: true });
  }

  expect(spans: readonly Span[]): void {
    // A damaged file can place blocks outside itself, which its reader reports.
    const inFile = spans.filter(([byteOffset, byteLength]) => byteOffset >= 0 && byteOffset + byteLength <= this.size);
    const stillWanted = new Set<Range>();
    const missing = inFile.filter(([byteOffset, byteLength]) => {
      const holder = this.held.find(
        ({ span }) => contains(span, byteOffset) && contains(span, byteOffset + byteLength - 1),
      );
      if (holder) stillWanted.add(holder);
      return !holder;
    });
    this.held = this.held.filter((range) => !range.isAnnounced || stillWanted.has(range));
    this.planned = planRanges(missing);
    this.fetchAhead();
  }

  async read(byteOffset: number, target: Uint8Array): Promise<void> {
    if (byteOffset + target.length > this.size) throw new RangeError('A read goes past the end of the file.');
    for (let done = 0; done < target.length; ) {
      const range = this.rangeAt(byteOffset + done, target.length - done);
      if (!range.wasRead || range !== this.held.at(-1)) this.markRead(range);
      const from = byteOffset + done - range.span[0];
      const bytes = (await range.bytes).subarray(from, from + target.length - done);
      target.set(bytes, done);
      done += bytes.length;
    }
  }

  close(): void {
    this.held = [];
    this.planned = [];
  }

  private rangeAt(at: number, wantedBytes: number): Range {
    const held = this.held.findLast(({ span }) => contains(span, at));
    if (held) return held;
    const index = this.planned.findIndex((span) => contains(span, at));
    if (index >= 0) return this.request(this.planned.splice(index, 1)[0], true);
    // Reading on from the end of a range, as through one huge strip, doubles the next.
    const before = this.held.find(({ span }) => span[0] + span[1] === at);
    const byteLength = Math.max(wantedBytes, LEAST_READ_BYTES, 2 * (before?.span[1] ?? 0));
    return this.request([at, Math.min(byteLength, LONGEST_READ_BYTES, this.size - at)], false);
  }

  private markRead(range: Range): void {
    range.wasRead = true;
    const others = this.held.filter((other) => other !== range);
    let excess = bytesIn(others.filter(({ wasRead }) => wasRead)) + range.span[1] - MOST_KEPT_BYTES;
    this.held = others.filter(({ span, wasRead }) => {
      if (!wasRead || excess <= 0) return true;
      excess -= span[1];
      return false;
    });
    this.held.push(range);
    this.fetchAhead();
  }

  private fetchAhead(): void {
    while (this.planned.length > 0 && this.inFlightCount < MOST_IN_FLIGHT) {
      if (bytesIn(this.held.filter(({ wasRead }) => !wasRead)) + this.planned[0][1] > MOST_AHEAD_BYTES) return;
      this.request(this.planned.shift() as Span, true);
    }
  }

  private request(span: Span, isAnnounced: boolean): Range {
    const range = { span, bytes: this.fetch(span), isAnnounced, wasRead: false };
    this.held.push(range);
    this.inFlightCount++;
    range.bytes
      // The read that wants these bytes gets the error. Until then, a failing server is asked for no more.
      .catch(() => this.planned.splice(0))
      .then(() => {
        this.inFlightCount--;
        this.fetchAhead();
      });
    return range;
  }
}
