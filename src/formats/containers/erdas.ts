// An ERDAS Imagine file is a tree of entries. Each points to its data, and a layer's data lists its blocks.
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../byte-source.js';
import { checkRange, DamageError, readRange } from '../faults.js';

const HEADER_POINTER_AT = 16;
const HEADER = { root: 8, dictionary: 14, bytes: 18 };
const ENTRY = { next: 0, child: 12, data: 16, dataBytes: 20, type: 88, bytes: 120 };
const BLOCK_LIST = { count: 14, first: 22 };
const BLOCK = { offset: 2, byteCount: 6, isWritten: 10, bytes: 14 };
const COLUMN = { rowCount: 0, offset: 4, type: 8, textBytes: 10, bytes: 14 };
/** By a column's type: integer, real, complex. A text column gives its own width. */
const VALUE_BYTES = [4, 8, 16];
const LONGEST_DICTIONARY_BYTES = 2 ** 16;
const MOST_BLOCK_LIST_BYTES = 2 ** 27;

function endOfBlocks(list: Buffer): number {
  const count = list.length < BLOCK_LIST.first ? 0 : list.readUInt32LE(BLOCK_LIST.count);
  const listEnd = Math.min(list.length, BLOCK_LIST.first + count * BLOCK.bytes);
  let end = 0;
  for (let at = BLOCK_LIST.first; at + BLOCK.bytes <= listEnd; at += BLOCK.bytes) {
    if (list.readUInt16LE(at + BLOCK.isWritten) === 0) continue;
    end = Math.max(end, list.readUInt32LE(at + BLOCK.offset) + list.readUInt32LE(at + BLOCK.byteCount));
  }
  return end;
}

function endOfColumn(column: Buffer): number {
  if (column.length < COLUMN.bytes || column.readUInt32LE(COLUMN.offset) === 0) return 0;
  const valueBytes = VALUE_BYTES[column.readUInt16LE(COLUMN.type)] ?? column.readUInt32LE(COLUMN.textBytes);
  return column.readUInt32LE(COLUMN.offset) + column.readUInt32LE(COLUMN.rowCount) * valueBytes;
}

/** The types of entry whose data points further. */
const END_FINDERS = new Map([
  ['Edms_State', endOfBlocks],
  ['Edsc_Column', endOfColumn],
]);

async function checkEntry(source: ByteSource, entry: Buffer, what: string): Promise<void> {
  const [start, byteCount] = [entry.readUInt32LE(ENTRY.data), entry.readUInt32LE(ENTRY.dataBytes)];
  if (start === 0) return;
  checkRange(source, start, byteCount, `the data of ${what}`);
  const findEnd = END_FINDERS.get(entry.toString('latin1', ENTRY.type).split('\0', 1)[0]);
  if (!findEnd) return;
  const end = findEnd(await readRange(source, start, Math.min(byteCount, MOST_BLOCK_LIST_BYTES), what));
  checkRange(source, 0, end, `the last block of ${what}`, { byteOffset: source.size });
}

/** The dictionary of types is text, which closes with ",.". */
async function checkDictionary(source: ByteSource, start: number): Promise<void> {
  checkRange(source, start, 2, 'its dictionary');
  const byteCount = source.size - start;
  if (byteCount > LONGEST_DICTIONARY_BYTES) return;
  if (!(await readRange(source, start, byteCount, 'its dictionary')).includes(',.'))
    throw new DamageError(source.path, 'truncated', 'its dictionary of types has no end', { byteOffset: start });
}

/** Throws unless every entry and every block lies inside the file. */
export async function checkErdas(source: ByteSource): Promise<void> {
  const headerAt = (await readRange(source, HEADER_POINTER_AT, 4, 'its header')).readUInt32LE();
  const header = await readRange(source, headerAt, HEADER.bytes, 'its header');
  const visited = new Set<number>();
  const pending = [header.readUInt32LE(HEADER.root)];
  for (let at = pending.pop(); at !== undefined; at = pending.pop()) {
    const what = `the entry at byte ${formatCount(at)}`;
    const entry = await readRange(source, at, ENTRY.bytes, what);
    if (visited.has(at) || !entry.some(Boolean))
      throw new DamageError(source.path, 'bad-structure', `${what} is empty or is linked twice`, { byteOffset: at });
    visited.add(at);
    await checkEntry(source, entry, what);
    pending.push(...[entry.readUInt32LE(ENTRY.next), entry.readUInt32LE(ENTRY.child)].filter(Boolean));
  }
  await checkDictionary(source, header.readUInt32LE(HEADER.dictionary));
}
