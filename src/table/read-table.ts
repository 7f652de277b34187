// The one reader of users' tables: delimited text in whatever form a spreadsheet or a program saved it.
import Papa from 'papaparse';
import { InputError, type Notify, warning } from '../errors.js';
import { readWholeFile } from '../formats/byte-source.js';
import { describeContent } from '../formats/signature.js';
import { decoderFor, decodeText } from '../formats/text.js';
import { counted, quoted } from '../wording.js';
import { type DecimalMark, isMissing, isNumeric } from './numbers.js';

const DELIMITERS = ['\t', ';', ',', '|'];
const PREVIEW_ROWS = 200;

export interface TableOptions {
  /** The decimal mark, for a table whose numbers, like 1,234, could be read either way. */
  decimal?: DecimalMark;
  /** For a table that is neither UTF-8, UTF-16 nor Windows-1252. For instance "windows-1251" or "gbk". */
  encoding?: string;
  onNotice?: Notify;
}

export interface Row {
  /** As a spreadsheet numbers it. */
  number: number;
  /** Trimmed, and one for each column. */
  cells: string[];
}

export interface Table {
  path: string;
  delimiter: string;
  /** False when the first row is all numbers. Columns are then named column1, column2 and so on. */
  hasHeader: boolean;
  columns: string[];
  rows: Row[];
}

function parseRows(text: string, delimiter: string, preview = 0): { rows: Row[]; unclosedQuoteRow?: number } {
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: '\n', preview });
  const rows = data.map((cells, index) => ({ number: index + 1, cells: cells.map((cell) => cell.trim()) }));
  const quoteError = errors.find(({ type }) => type === 'Quotes');
  return {
    rows: rows.filter(({ cells }) => cells.some(Boolean) && !isComment(cells)),
    unclosedQuoteRow: quoteError && (quoteError.row ?? 0) + 1,
  };
}

function isComment(cells: readonly string[]): boolean {
  return /^#(\s|$)/.test(cells[0]) && filledWidth(cells) === 1;
}

function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex(Boolean) + 1;
}

function commonest(values: readonly number[]): { value: number; share: number } {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const [value, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  return { value, share: count / values.length };
}

/** The delimiter that splits the most rows alike. The comma comes late, since it may be a decimal mark. */
function detectDelimiter(text: string): string {
  const regularity = DELIMITERS.map((delimiter) => {
    const { value: width, share } = commonest(
      parseRows(text, delimiter, PREVIEW_ROWS).rows.map(({ cells }) => cells.length),
    );
    return width > 1 ? share : 0;
  });
  const best = Math.max(...regularity);
  if (best > 0) return DELIMITERS[regularity.findIndex((share) => share >= 0.8 * best)];
  // One column, whose cells may hold decimal commas.
  return ';';
}

/** Titles and notes above a table fill fewer cells than its rows do. */
function firstRowOfTable(rows: readonly Row[]): number {
  const filledCounts = rows.slice(0, PREVIEW_ROWS).map(({ cells }) => cells.filter(Boolean).length);
  const usual = commonest(filledCounts).value;
  const isTitle = (index: number): boolean =>
    !rows[index].cells.every((cell) => cell === '' || isNumeric(cell)) &&
    (filledCounts[index] === 1 ? usual > 1 && rows[index].cells[0] !== '' : filledCounts[index] < usual - 1);
  return Math.max(
    0,
    filledCounts.findIndex((_, index) => !isTitle(index)),
  );
}

function readText(path: string, { encoding, onNotice }: TableOptions): string {
  const decode = encoding === undefined ? decodeText : decoderFor(encoding);
  if (!decode) {
    throw new InputError(
      'bad-option',
      `--encoding ${encoding} is not known. Give one such as utf-8, windows-1251 or gbk.`,
    );
  }
  const bytes = readWholeFile(path);
  let isGuessed = false;
  const text = decode(bytes, () => {
    isGuessed = true;
  });
  const kind = describeContent(bytes) ?? (text.slice(0, 4096).includes('\0') ? 'a binary file' : undefined);
  if (kind) throw new InputError('not-a-table', `${path} is ${kind}, and a table is needed. Save the table as CSV.`);
  if (isGuessed) {
    const example = quoted(/\p{L}{0,20}[^\p{ASCII}]\p{L}{0,20}/u.exec(text)?.[0] ?? '');
    const message = `${path} is not UTF-8, and was read as Windows-1252. If ${example} looks wrong, pass --encoding.`;
    onNotice?.(warning('encoding-guessed', message));
  }
  // DOS ended files with Ctrl-Z.
  return text.replace(/\r\n?/g, '\n').replace(/\cZ$/, '');
}

/** Every row that has cells, for a file that is not laid out as a table. */
export function readRows(path: string, options: TableOptions): { delimiter: string; rows: Row[] } {
  const content = readText(path, options);
  // Excel's own way to name the delimiter. The line stays, empty, so that rows keep their numbers.
  const declared = /^"?sep=(.)"?(?=\n)/.exec(content);
  const text = content.slice(declared?.[0].length);
  const delimiter = declared?.[1] ?? detectDelimiter(text);
  const parsed = parseRows(text, delimiter);
  if (parsed.unclosedQuoteRow) {
    throw new InputError(
      'bad-table',
      `${path}, row ${parsed.unclosedQuoteRow}: a quotation mark is not closed. Mend that cell.`,
    );
  }
  if (parsed.rows.length === 0) throw new InputError('empty-file', `${path} is empty. Check the path.`);
  return { delimiter, rows: parsed.rows };
}

export function readTable(path: string, options: TableOptions = {}): Table {
  const { delimiter, rows: all } = readRows(path, options);
  const rows = all.slice(firstRowOfTable(all));

  const [first] = rows;
  const hasHeader = !first.cells.every((cell) => isMissing(cell) || isNumeric(cell));
  // Spreadsheets pad rows with empty cells. A last column with data but no name still counts.
  const width = rows.reduce(
    (widest, { cells }) => Math.max(widest, filledWidth(cells.slice(0, first.cells.length))),
    0,
  );
  for (const row of rows) {
    const found = filledWidth(row.cells);
    if (found > width) {
      throw new InputError(
        'bad-table',
        `${path}, row ${row.number}: found ${counted(found, 'cell')}, but row ${first.number} has ${width}. ` +
          'Give every column a name, and put quotation marks round cells that hold the delimiter.',
      );
    }
    while (row.cells.length < width) row.cells.push('');
    row.cells.length = width;
  }
  const columns = hasHeader ? first.cells : first.cells.map((_, index) => `column${index + 1}`);
  return { path, delimiter, hasHeader, columns, rows: hasHeader ? rows.slice(1) : rows };
}
