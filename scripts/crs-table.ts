// Builds the table that src/formats/crs/code-table.ts reads. Its sources take 16 MB, and the table a fiftieth of that.
import { readFileSync } from 'node:fs';
import definitions from 'proj4js-definitions';
import type { Agreement, CodeRow } from '../src/formats/crs/code-table.js';
import { kindOf } from '../src/formats/crs/wkt-facts.js';
import { USER_DEFINED } from '../src/formats/tiff/geo-keys.js';

/** Written by `npm run bench:crs -- --write`, as ranges such as "32601-32660". */
export const AGREEMENTS_PATH = 'scripts/proj4-agreements.json';

/** Under "absent" are the codes whose unit ESRI gives otherwise than PROJ. They are left out. */
function listedUnder(name: Agreement | 'absent'): Set<number> {
  const lines: string[] = JSON.parse(readFileSync(AGREEMENTS_PATH, 'utf8'))[name];
  const codes = new Set<number>();
  for (const span of lines.flatMap((line) => line.split(' '))) {
    const [first, last = first] = span.split('-').map(Number);
    for (let code = first; code <= last; code++) codes.add(code);
  }
  return codes;
}

export function codeRows(): CodeRow[] {
  type System = { wkid: number; latestWkid: number; wkt: string };
  const systems = ['geogcs', 'projcs'].flatMap((kind) => {
    const text = readFileSync(`node_modules/@esri/proj-codes/pe_list_${kind}.json`, 'utf8');
    return Object.values<System[]>(JSON.parse(text)).flat();
  });
  const wkts = new Map(systems.flatMap(({ wkid, latestWkid, wkt }) => [latestWkid, wkid].map((code) => [code, wkt])));
  const projStrings = new Map(definitions);
  const lists = (['datum', 'wgs84'] as const).map((agreement) => ({ agreement, codes: listedUnder(agreement) }));
  // Higher codes are ESRI's own.
  const codes = [...wkts.keys()].filter((code) => code < USER_DEFINED);
  return codes.map((epsg) => ({
    epsg,
    agreement: lists.find((list) => list.codes.has(epsg))?.agreement ?? 'none',
    proj: projStrings.get(`EPSG:${epsg}`)?.trim().replaceAll(/\s+/g, ' ') ?? '',
    esriWkt: wkts.get(epsg) ?? '',
  }));
}

export function crsTable(): string {
  const absent = listedUnder('absent');
  const rows = codeRows().filter(({ epsg }) => !absent.has(epsg));
  const lines = rows.map(({ epsg, agreement, proj, esriWkt }) =>
    [epsg, agreement, proj, esriWkt, kindOf(esriWkt)].join('\t'),
  );
  return `\n${lines.join('\n')}\n`;
}
