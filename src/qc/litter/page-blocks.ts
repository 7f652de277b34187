import { counted, formatCount } from '../../base/wording.js';
import { type Block, tableBlock, textBlock } from '../../report/report.js';
import { fourDigits } from './formats.js';
import type * as sheets from './tables.js';

const MOST_ROWS = 1000;

/** `file` has all of the rows. */
export function tableOf({ header, rows }: sheets.Sheet, file: string, textColumns: number[]): Block[] {
  const shown = rows
    .slice(0, MOST_ROWS)
    .map((row) => row.map((cell) => (typeof cell === 'number' ? fourDigits(cell) : cell)));
  const table = tableBlock({ rows: [header, ...shown], textColumns, isSortable: true });
  if (rows.length <= MOST_ROWS) return [table];
  return [
    textBlock(`These are the first ${formatCount(MOST_ROWS)} of ${counted(rows.length, 'row')}. See ${file}.`),
    table,
  ];
}

/** Draws the first of the items, and says so if that is not all. */
export function limited<Item>(
  items: readonly Item[],
  most: number,
  key: string,
  draw: (shown: Item[]) => Block[],
): Block[] {
  if (items.length === 0) return [];
  const blocks = draw(items.slice(0, most));
  if (items.length <= most) return blocks;
  const text = `Only ${most} of ${formatCount(items.length)} are drawn. The setting ${key} picks which.`;
  return [textBlock(text), ...blocks];
}
