// Tables as the zip of workbooks that AquaSensR exports and reads.

import { strToU8 } from 'fflate';
import { InputError } from '../../base/errors.js';
import { formatCount } from '../../base/wording.js';
import { RELATION_SCHEMA, RELATIONS_TYPE, relationsXml, SCHEMAS } from '../../formats/office-xml.js';
import { escapeXml } from '../../formats/xml-text.js';
import { zipOf } from '../../formats/zip.js';
import type { Cell } from '../../table/write-csv.js';
import type { Rows } from './tables.js';

export const ZIP_NAME = 'export.zip';

const SHEET_ROWS = 2 ** 20;
const SHEET_SCHEMA = `${SCHEMAS}/spreadsheetml/2006/main`;
const SHEET_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml';

const FIXED_PARTS = {
  '[Content_Types].xml':
    `<Types xmlns="${SCHEMAS}/package/2006/content-types">` +
    RELATIONS_TYPE +
    `<Override PartName="/xl/workbook.xml" ContentType="${SHEET_TYPE}.sheet.main+xml"/>` +
    `<Override PartName="/xl/worksheets/sheet1.xml" ContentType="${SHEET_TYPE}.worksheet+xml"/></Types>`,
  '_rels/.rels': relationsXml([['officeDocument', 'xl/workbook.xml']]),
  'xl/_rels/workbook.xml.rels': relationsXml([['worksheet', 'worksheets/sheet1.xml']]),
  'xl/workbook.xml':
    `<workbook xmlns="${SHEET_SCHEMA}" xmlns:r="${RELATION_SCHEMA}">` +
    '<sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>',
};

function columnLetters(column: number): string {
  return (column >= 26 ? columnLetters(Math.floor(column / 26) - 1) : '') + String.fromCharCode(65 + (column % 26));
}

function rowXml(cells: readonly Cell[], index: number): string {
  const parts = cells.map((cell, column) => {
    const place = `${columnLetters(column)}${index + 1}`;
    if (typeof cell === 'string') return `<c r="${place}" t="inlineStr"><is><t>${escapeXml(cell)}</t></is></c>`;
    return Number.isNaN(cell) ? '' : `<c r="${place}"><v>${cell}</v></c>`;
  });
  return `<row r="${index + 1}">${parts.join('')}</row>`;
}

function workbook(name: string, rows: Rows): Uint8Array {
  const lines = Array.from(rows, (cells, index) => Buffer.from(rowXml(cells, index)));
  if (lines.length > SHEET_ROWS) {
    throw new InputError(
      'too-large',
      `${name} would have more than ${formatCount(SHEET_ROWS)} rows, the limit of a sheet. Leave out --zip.`,
    );
  }
  const sheet = Buffer.concat([
    strToU8(
      `<worksheet xmlns="${SHEET_SCHEMA}"><cols><col min="1" max="3" width="20" customWidth="1"/></cols><sheetData>`,
    ),
    ...lines,
    strToU8('</sheetData></worksheet>'),
  ]);
  const parts = Object.fromEntries(Object.entries(FIXED_PARTS).map(([part, xml]) => [part, strToU8(xml)]));
  return zipOf({ ...parts, 'xl/worksheets/sheet1.xml': sheet }, 1);
}

/** By name, without the extension. Those that are undefined are left out. */
export function zippedWorkbooks(tables: Record<string, Rows | undefined>): Uint8Array {
  const entries = Object.entries(tables).flatMap(([name, rows]) =>
    rows ? [[`${name}.xlsx`, workbook(`${name}.xlsx`, rows)] as const] : [],
  );
  return zipOf(Object.fromEntries(entries));
}
