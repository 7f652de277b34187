// Rows from delimited text. They are parsed a chunk at a time, so a long table takes no more memory than its text.
import Papa from 'papaparse';
import { InputError } from '../errors.js';
import { commonest, hasContent, PREVIEW_ROWS, type Row, type Rows } from './rows.js';

const DELIMITERS = ['\t', ';', ',', '|'];
const CHUNK_CHARACTERS = 2 ** 16;

function rowsOf(data: readonly string[][], firstNumber: number): Row[] {
  return data
    .map((cells, index) => ({ number: firstNumber + index, cells: cells.map((cell) => cell.trim()) }))
    .filter(hasContent);
}

/** The delimiter that splits the most rows alike. The comma comes late, since it may be a decimal mark. */
function detectDelimiter(text: string): string {
  const start = text.slice(0, 16 * CHUNK_CHARACTERS);
  const regularity = DELIMITERS.map((delimiter) => {
    const { data } = Papa.parse<string[]>(start, { delimiter, newline: '\n', preview: PREVIEW_ROWS });
    const { value: width, share } = commonest(rowsOf(data, 1).map(({ cells }) => cells.length));
    return width > 1 ? share : 0;
  });
  const best = Math.max(...regularity);
  if (best > 0) return DELIMITERS[regularity.findIndex((share) => share >= 0.8 * best)];
  // One column, whose cells may hold decimal commas.
  return ';';
}

function* parseRows(path: string, text: string, delimiter: string): Generator<Row> {
  let [start, length, number] = [0, CHUNK_CHARACTERS, 1];
  while (start < text.length) {
    const lineEnd = text.indexOf('\n', start + length);
    const end = lineEnd < 0 ? text.length : lineEnd;
    const { data, errors } = Papa.parse<string[]>(text.slice(start, end), { delimiter, newline: '\n' });
    const fault = errors.find(({ type }) => type === 'Quotes');
    if (fault?.code === 'MissingQuotes' && end < text.length) {
      // The chunk may end inside a cell of several lines.
      length *= 2;
      continue;
    }
    if (fault)
      throw new InputError(
        'bad-table',
        `${path}, row ${number + (fault.row ?? 0)}: a quotation mark is not closed. Mend that cell.`,
      );
    yield* rowsOf(data, number);
    [start, length, number] = [end + 1, CHUNK_CHARACTERS, number + data.length];
  }
}

export function delimitedRows(path: string, content: string, givenDelimiter?: string): Rows {
  // DOS ended files with Ctrl-Z.
  const whole = content.slice(0, content.endsWith('\x1a') ? -1 : undefined).replace(/\r\n?/g, '\n');
  // Excel's own way to name the delimiter. The line stays, empty, so that rows keep their numbers.
  const declared = /^"?sep=(.)"?(?=\n)/.exec(whole);
  const text = whole.slice(declared?.[0].length);
  const delimiter = declared?.[1] ?? givenDelimiter ?? detectDelimiter(text);
  return { delimiter, rows: { [Symbol.iterator]: () => parseRows(path, text, delimiter) } };
}
