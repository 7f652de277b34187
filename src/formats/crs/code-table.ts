// The EPSG codes that landsift knows without PROJ. scripts/crs-table.ts writes the table, a line for each code.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** How far proj4 agrees with PROJ: on the CRS's own datum, or also to and from WGS 84, with no datum shift. */
export type Agreement = 'none' | 'datum' | 'wgs84';

export interface CodeRow {
  epsg: number;
  agreement: Agreement;
  /** A PROJ string, or empty. */
  proj: string;
  esriWkt: string;
}

let table: Buffer | undefined;

function readTable(): Buffer {
  const load = createRequire(import.meta.url);
  // Every job has this module, and few need zlib before their threads start.
  const zlib: typeof import('node:zlib') = load('node:zlib');
  return zlib.gunzipSync(readFileSync(load.resolve('#data/crs-table.tsv.gz')));
}

/** Searching the bytes takes far less time than parsing them all would. */
function rowsHolding(text: string): CodeRow[] {
  table ??= readTable();
  const rows: CodeRow[] = [];
  for (let at = table.indexOf(text); at >= 0; at = table.indexOf(text, at + 1)) {
    const line = table.toString('utf8', table.lastIndexOf('\n', at) + 1, table.indexOf('\n', at + 1));
    const [epsg, agreement, proj, esriWkt] = line.split('\t');
    rows.push({ epsg: Number(epsg), agreement: agreement as Agreement, proj, esriWkt });
  }
  return rows;
}

const byCode = new Map<number, CodeRow | undefined>();

export function rowOfCode(epsg: number | undefined): CodeRow | undefined {
  if (epsg === undefined) return undefined;
  if (!byCode.has(epsg)) byCode.set(epsg, rowsHolding(`\n${epsg}\t`)[0]);
  return byCode.get(epsg);
}

/** See `kindOf`. */
export function rowsOfKind(kind: string): CodeRow[] {
  return rowsHolding(`\t${kind}\n`);
}
