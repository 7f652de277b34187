// Places two points in every projected and geographic EPSG code, and counts the misses against GDAL.
// Usage: npm run bench:crs. With "-- --write" it lists anew the codes on which proj4 agrees with GDAL; build again then.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AGREEMENTS_PATH, codeRows } from '../scripts/crs-table.js';
import { datumName } from '../src/formats/crs/wkt-facts.js';
import { openRaster } from '../src/formats/open-raster.js';
import { AGREEMENT, compare, gdalAnswers, gdalCodes, type Outcome, tryProj4 } from './crs-sweep.js';

const TOLERATED_METRES = 5;
const SPANS_PER_LINE = 9;

function linesOf(codes: readonly number[]): string[] {
  const spans: [first: number, last: number][] = [];
  for (const code of codes.toSorted((a, b) => a - b)) {
    const last = spans.at(-1);
    if (last?.[1] === code - 1) last[1] = code;
    else spans.push([code, code]);
  }
  const words = spans.map(([first, last]) => (first === last ? `${first}` : `${first}-${last}`));
  const lines: string[] = [];
  while (words.length > 0) lines.push(words.splice(0, SPANS_PER_LINE).join(' '));
  return lines;
}

function writeAgreements(): void {
  const rows = codeRows();
  const trials = tryProj4(rows);
  const lists = { datum: [] as number[], wgs84: [] as number[], absent: [] as number[] };
  // Two codes are taken to share a datum if ESRI's name for it is the same.
  const datums = new Map<string, string>();
  for (const [index, { epsg, esriWkt }] of rows.entries()) {
    const trial = trials[index];
    if (trial && !trial.hasRightUnit) lists.absent.push(epsg);
    if (!trial?.hasRightUnit || trial.agreement === 'none') continue;
    const name = datumName(esriWkt);
    if (!datums.has(name)) datums.set(name, trial.datum);
    if (datums.get(name) === trial.datum) lists[trial.agreement].push(epsg);
  }
  const entries = Object.entries(lists).map(([name, codes]) => [name, linesOf(codes)]);
  writeFileSync(AGREEMENTS_PATH, `${JSON.stringify(Object.fromEntries(entries), null, 2)}\n`);
}

function verdictOn({ metres, told, byProj4 }: Outcome): string {
  if (metres === undefined) return 'Refused';
  if (metres < AGREEMENT) return `Within 1 cm, by ${byProj4 ? 'proj4' : 'PROJ'}`;
  if (metres <= TOLERATED_METRES) return `Within ${TOLERATED_METRES} m`;
  return told ? `Further off, and told of as \`${told}\`` : 'Further off, in silence';
}

async function sweep(folder: string): Promise<void> {
  const codesByVerdict = new Map<string, number[]>();
  for (const answer of gdalAnswers(gdalCodes(), folder)) {
    const { crs = {} } = (await openRaster(answer.path)).grid;
    const outcome = answer.trips.length > 0 ? compare(crs, answer) : undefined;
    const verdict = outcome ? verdictOn(outcome) : 'GDAL cannot project it';
    codesByVerdict.set(verdict, [...(codesByVerdict.get(verdict) ?? []), answer.epsg]);
    if (outcome && !verdict.startsWith('Within'))
      console.error(`EPSG:${answer.epsg}: ${verdict}, ${outcome.metres?.toFixed(1)} m`);
    if (verdict.endsWith('silence')) process.exitCode = 1;
  }
  console.log('| Against GDAL | Codes |\n| --- | --- |');
  for (const [verdict, codes] of [...codesByVerdict].sort()) console.log(`| ${verdict} | ${codes.length} |`);
}

if (process.argv.includes('--write')) {
  writeAgreements();
} else {
  const folder = mkdtempSync(join(tmpdir(), 'landsift-crs-'));
  await sweep(folder).finally(() => rmSync(folder, { recursive: true }));
}
