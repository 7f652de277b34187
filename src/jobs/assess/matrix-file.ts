// Saved confusion matrices: Orfeo ToolBox's CSV, and landsift's JSON, which keeps the names of the classes.

import * as z from 'zod/mini';
import { InputError } from '../../base/errors.js';
import { describeIssue } from '../../base/schema-issue.js';
import { shownPath } from '../../base/url.js';
import { counted, quoted } from '../../base/wording.js';
import { readJson } from '../../formats/json.js';
import type { Confusion, NamedClass } from '../../math/accuracy.js';
import { openRows, type TableOptions } from '../../table/read-table.js';
import type { Row } from '../../table/rows.js';

const FORMAT = 'landsift-assessment';
const FORMAT_VERSION = 1;
const REFERENCE_HEADING = '#Reference labels (rows):';
const PRODUCED_HEADING = '#Produced labels (columns):';

/** 12, 12.0 or 1.2e+01, but not 12.000, which may mean twelve thousand. */
const WHOLE_NUMBER = /^-?\d+(\.00?|(\.\d+)?e\+?\d+)?$/i;

/** Rows are the reference. The two axes may differ. */
export interface SavedMatrix {
  rows: NamedClass[];
  columns: NamedClass[];
  counts: number[][];
}

export function isMatrixPath(path: string): boolean {
  return /\.(csv|tsv|txt|json)$/i.test(shownPath(path));
}

function parseOrfeoCsv(path: string, [first, second, ...body]: Row[]): SavedMatrix {
  const fault = (row: Row, problem: string): InputError =>
    new InputError('bad-matrix', `${path}, row ${row.number}: ${problem}. Mend it, or write the matrix again.`);
  // A spreadsheet pads rows with empty cells.
  const cellsOf = ({ cells }: Row): string[] => cells.join(',').replace(/,+$/, '').split(',');
  const numbersOf = (row: Row, cells: string[], least: number, kind: string): number[] =>
    cells.map((cell) => {
      if (WHOLE_NUMBER.test(cell.trim()) && Number.isSafeInteger(Number(cell)) && Number(cell) >= least)
        return Number(cell);
      throw fault(row, `${quoted(cell)} is not ${kind}`);
    });
  const axisOf = (row: Row | undefined, heading: string): NamedClass[] => {
    const [lead, ...rest] = row ? cellsOf(row) : [''];
    if (!row || !lead.toLowerCase().startsWith(heading.toLowerCase())) {
      throw new InputError(
        'bad-matrix',
        `${path} is not a confusion matrix as Orfeo ToolBox writes it: row ${row?.number ?? 2} should start with "${heading}". ` +
          'Give a class map, or a file from "landsift assess -o".',
      );
    }
    const codes = numbersOf(row, [lead.slice(heading.length), ...rest], -Infinity, 'a class code');
    if (new Set(codes).size < codes.length) throw fault(row, 'a class is listed twice');
    return codes.map((code) => ({ code, name: String(code) }));
  };

  const [rows, columns] = [axisOf(first, REFERENCE_HEADING), axisOf(second, PRODUCED_HEADING)];
  const counts = body.map((row) => {
    const cells = cellsOf(row);
    if (cells.length !== columns.length)
      throw fault(row, `found ${counted(cells.length, 'count')} for ${counted(columns.length, 'produced label')}`);
    return numbersOf(row, cells, 0, 'a count');
  });
  if (counts.length !== rows.length)
    throw fault(
      first,
      `it lists ${counted(rows.length, 'label')}, but ${counted(counts.length, 'row')} of counts follow`,
    );
  return { rows, columns, counts };
}

// What "assess --json" prints has no envelope, and is read as version 1.
const envelopeSchema = z.object({ format: z.optional(z.literal(FORMAT)), version: z.optional(z.int()) });
const confusionSchema = z.object({
  classes: z.array(z.object({ code: z.int(), name: z.string() })),
  matrix: z.array(z.array(z.int().check(z.gte(0)))),
});

function readOwnJson(path: string): SavedMatrix {
  const fault = (problem: string): InputError =>
    new InputError(
      'bad-matrix',
      `${path} is not a saved assessment: ${problem}. Give a file from "landsift assess -o".`,
    );
  const content = readJson(path, 'bad-matrix', 'a saved assessment');
  const envelope = envelopeSchema.safeParse(content);
  if (!envelope.success) throw fault(describeIssue(envelope.error));
  const { version = FORMAT_VERSION } = envelope.data;
  if (version !== FORMAT_VERSION) {
    throw new InputError(
      'bad-matrix',
      `${path} has format version ${version}, and this landsift reads version ${FORMAT_VERSION}. Update landsift.`,
    );
  }
  const parsed = confusionSchema.safeParse(content);
  if (!parsed.success) throw fault(describeIssue(parsed.error));
  const { classes, matrix } = parsed.data;
  if ([matrix, ...matrix].some(({ length }) => length !== classes.length))
    throw fault('the matrix should have a row and a column for each class');
  return { rows: classes, columns: classes, counts: matrix };
}

export function readMatrix(path: string, options: TableOptions): SavedMatrix {
  return /\.json$/i.test(path) ? readOwnJson(path) : parseOrfeoCsv(path, [...openRows(path, options).rows]);
}

export function formatOrfeoCsv({ classes, matrix }: Confusion): string {
  const codes = classes.map(({ code }) => code).join(',');
  return [REFERENCE_HEADING + codes, PRODUCED_HEADING + codes, ...matrix.map((row) => row.join(',')), ''].join('\n');
}

export function formatAssessment(assessment: Confusion): string {
  return `${JSON.stringify({ format: FORMAT, version: FORMAT_VERSION, ...assessment }, null, 2)}\n`;
}
