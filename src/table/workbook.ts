// Rows from one sheet of an xlsx workbook.
import { posix } from 'node:path';
import { InputError, note } from '../base/errors.js';
import { matchName } from '../base/names.js';
import { listed, quoted } from '../base/wording.js';
import type { TableOptions } from './options.js';
import { hasContent, PREVIEW_ROWS, type Row, type Rows } from './rows.js';
import { RichText, readStrings, readStyles, timeText } from './workbook-cells.js';
import { type Attributes, WorkbookParts } from './workbook-parts.js';

const MOST_COLUMNS = 16_384;

/** What a part refers to, each with its own part's name. */
function linksOf(parts: WorkbookParts, part: string): { id?: string; kind: string; part: string }[] {
  const { dir, base } = posix.parse(part);
  return parts
    .elements(posix.join(dir, '_rels', `${base}.rels`), 'Relationship')
    .map(({ Id, Type = '', Target = '' }) => ({
      id: Id,
      kind: posix.basename(Type),
      part: posix.resolve('/', dir, Target).slice(1),
    }));
}

function chooseSheet(path: string, sheets: readonly Attributes[], { sheet, onNotice }: TableOptions): Attributes {
  const names = sheets.map(({ name = '' }) => name);
  if (sheet !== undefined) {
    const chosen = sheets[matchName(names, String(sheet))[0] ?? Number(sheet) - 1];
    if (chosen) return chosen;
    throw new InputError('no-such-sheet', `${path} has no sheet ${quoted(sheet)} (--sheet). It has: ${listed(names)}.`);
  }
  const shown = sheets.filter(({ state = 'visible' }) => state === 'visible');
  if (shown.length > 1)
    onNotice?.(
      note(
        'first-sheet',
        `${path}: read the sheet ${quoted(shown[0].name ?? '')}, the first of ${listed(shown.map(({ name = '' }) => name))}. --sheet picks another.`,
      ),
    );
  return shown[0] ?? sheets[0];
}

/** From 0, for a cell's name such as "AB12". */
function columnOf(cellName: string): number {
  let column = 0;
  for (let i = 0; cellName.charCodeAt(i) >= 65; i++) column = 26 * column + (cellName.charCodeAt(i) & 31);
  return column - 1;
}

function readSheet(parts: WorkbookParts, part: string, textOf: (cell: Attributes, value: string) => string): Row[] {
  const rows: Row[] = [];
  const rich = new RichText();
  let row: Row = { number: 0, cells: [] };
  let cell: Attributes = {};
  let value: string | undefined;
  let width = 0;
  const endCell = (): void => {
    const column = cell.r === undefined ? row.cells.length : columnOf(cell.r);
    if (!(column >= 0 && column < MOST_COLUMNS)) throw parts.damaged(`it has a cell ${cell.r}`);
    const text = (rich.take() || (value ? textOf(cell, value) : '')).trim();
    if (text === '' && cell.r !== undefined) return;
    while (row.cells.length < column) row.cells.push('');
    row.cells[column] = text;
    width = Math.max(width, row.cells.length);
  };
  const isFound = parts.visit(part, {
    open(name, attributes) {
      if (name === 'c') [cell, value] = [attributes, undefined];
      else if (name === 'row') row = { number: Number(attributes.r ?? row.number + 1), cells: [] };
      else rich.open(name);
    },
    close(name, text) {
      // A formula that was never worked out must not pass for a missing value.
      if (name === 'f') value ??= `=${text}`;
      else if (name === 'v') value = text === '' && cell.t !== 'str' ? value : text;
      else if (name === 'c') endCell();
      else if (name === 'row' && hasContent(row)) rows.push(row);
      else rich.close(name, text);
    },
  });
  if (!isFound) throw parts.damaged('its sheet is missing');
  // As in the sheet's CSV, any of the first rows may be the header of all columns.
  for (const { cells } of rows.slice(0, PREVIEW_ROWS)) while (cells.length < width) cells.push('');
  return rows;
}

export function workbookRows(path: string, bytes: Uint8Array, options: TableOptions): Rows {
  const parts = new WorkbookParts(path, bytes);
  const book = linksOf(parts, '').find(({ kind }) => kind === 'officeDocument')?.part ?? 'xl/workbook.xml';
  const links = linksOf(parts, book);
  const linkOf = (sheet: Attributes): (typeof links)[number] | undefined =>
    links.find(
      ({ id, kind }) =>
        kind === 'worksheet' && Object.entries(sheet).some(([key, value]) => key.endsWith(':id') && value === id),
    );
  const sheets = book.endsWith('.xml') ? parts.elements(book, 'sheet').filter(linkOf) : [];
  if (sheets.length === 0)
    throw new InputError(
      'not-a-table',
      `${path} is a zip archive, but no xlsx workbook. Save the table as CSV or xlsx.`,
    );

  const partOf = (wanted: string): string => links.find(({ kind }) => kind === wanted)?.part ?? '';
  const [strings, styles] = [readStrings(parts, partOf('sharedStrings')), readStyles(parts, partOf('styles'))];
  const isFrom1904 = /^(1|true)$/.test(parts.elements(book, 'workbookPr')[0]?.date1904 ?? '');
  const textOf = ({ t: type = 'n', s: style = '0' }: Attributes, value: string): string => {
    if (value.startsWith('=')) return value;
    if (type === 's' && strings[Number(value)] === undefined) throw parts.damaged(`it lacks its text number ${value}`);
    if (type === 's') return strings[Number(value)];
    if (type === 'b') return value === '1' ? 'TRUE' : 'FALSE';
    const number = Number(value);
    if (type !== 'n' || Number.isNaN(number)) return value;
    return (
      timeText(number, styles[Number(style)] ?? 'number', isFrom1904) ??
      String(number).replace('.', options.decimal ?? '.')
    );
  };
  return { rows: readSheet(parts, linkOf(chooseSheet(path, sheets, options))?.part ?? '', textOf) };
}
