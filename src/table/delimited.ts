// Rows from delimited text, which comes and is parsed in pieces of whole lines.
import { createRequire } from 'node:module';
import type Papa from 'papaparse';
import { InputError } from '../base/errors.js';
import { commonest, hasContent, PREVIEW_ROWS, type Row, type Rows } from './rows.js';
import { ROW_LIMIT } from './text-pieces.js';

const DELIMITERS = ['\t', ';', ',', '|'];
const PREVIEW_CHARACTERS = 2 ** 20;
/** Excel's own way to name the delimiter. */
const DECLARED = /^"?sep=(.)"?(?=\n)/;

/** Trims the cells in place. */
function rowsOf(data: readonly string[][], firstNumber: number): Row[] {
  const rows: Row[] = [];
  for (let index = 0; index < data.length; index++) {
    const cells = data[index];
    for (let column = 0; column < cells.length; column++) cells[column] = cells[column].trim();
    const row = { number: firstNumber + index, cells };
    if (hasContent(row)) rows.push(row);
  }
  return rows;
}

/** Enough text to judge the table's form by. */
function startOf(pieces: Iterable<string>): string {
  let start = '';
  for (const piece of pieces) {
    start += piece;
    if (start.length >= PREVIEW_CHARACTERS || start.split('\n').length > 4 * PREVIEW_ROWS) break;
  }
  return start;
}

/** The delimiter that splits the most rows alike. The comma comes late, since it may be a decimal mark. */
function detectDelimiter(start: string): string {
  const regularity = DELIMITERS.map((delimiter) => {
    const { data } = split(start, delimiter, PREVIEW_ROWS);
    const { value: width, share } = commonest(rowsOf(data, 1).map(({ cells }) => cells.length));
    return width > 1 ? share : 0;
  });
  const best = Math.max(...regularity);
  if (best > 0) return DELIMITERS[regularity.findIndex((share) => share >= 0.8 * best)];
  // One column, whose cells may hold decimal commas.
  return ';';
}

/** For text without quotation marks. It takes half the time of splitting into lines and then into cells. */
function splitPlain(text: string, delimiter: string, mostRows: number): string[][] {
  const data: string[][] = [];
  let next = text.indexOf(delimiter);
  for (let start = 0; start <= text.length && data.length < mostRows; ) {
    const lineEnd = text.indexOf('\n', start);
    const end = lineEnd < 0 ? text.length : lineEnd;
    const cells: string[] = [];
    for (; next >= 0 && next < end; next = text.indexOf(delimiter, start)) {
      cells.push(text.slice(start, next));
      start = next + delimiter.length;
    }
    cells.push(text.slice(start, end));
    data.push(cells);
    start = end + 1;
  }
  return data;
}

function split(text: string, delimiter: string, mostRows?: number): { data: string[][]; fault?: Papa.ParseError } {
  if (!text.includes('"')) return { data: splitPlain(text, delimiter, mostRows ?? Infinity) };
  // Loading it takes longer than splitting a small table.
  const papa: typeof Papa = createRequire(import.meta.url)('papaparse');
  const { data, errors } = papa.parse<string[]>(text, { delimiter, newline: '\n', preview: mostRows });
  return { data, fault: errors.find(({ type }) => type === 'Quotes') };
}

function* parseRows(path: string, pieces: Iterable<string>, delimiter: string): Generator<Row> {
  const rest = pieces[Symbol.iterator]();
  let [text, leastLength, number] = ['', 0, 1];
  for (let isLast = false; !isLast; ) {
    const { done, value = '' } = rest.next();
    isLast = done === true;
    // The line that names the delimiter stays, empty, so that rows keep their numbers.
    text += number === 1 && text === '' ? value.replace(DECLARED, '') : value;
    if (text.length < leastLength && !isLast) continue;
    const { data, fault } = split(text, delimiter);
    if (fault?.code === 'MissingQuotes' && !isLast && text.length < ROW_LIMIT) {
      // The piece may end inside a cell of several lines.
      leastLength = 2 * text.length;
      continue;
    }
    if (fault)
      throw new InputError(
        'bad-table',
        `${path}, row ${number + (fault.row ?? 0)}: a quotation mark is not closed. Mend that cell.`,
      );
    const rows = rowsOf(data, number);
    for (let index = 0; index < rows.length; index++) yield rows[index];
    // After the piece's last line end comes an empty row, which is not the file's.
    [text, leastLength, number] = ['', 0, number + data.length - 1];
  }
}

export function delimitedRows(path: string, pieces: Iterable<string>, givenDelimiter?: string): Rows {
  const [first = ''] = pieces;
  const delimiter = DECLARED.exec(first)?.[1] ?? givenDelimiter ?? detectDelimiter(startOf(pieces));
  return { delimiter, rows: { [Symbol.iterator]: () => parseRows(path, pieces, delimiter) } };
}
