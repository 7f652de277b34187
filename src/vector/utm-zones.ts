// A table has one CRS, which a column of UTM zones may contradict.
import { InputError, type Notify, warning } from '../base/errors.js';
import { listed, quoted } from '../base/wording.js';
import { rowOfCode } from '../formats/crs/code-table.js';
import type { Crs } from '../formats/raster-file.js';
import { describeCrs } from '../raster/crs.js';
import { isMissing } from '../table/numbers.js';
import type { Table } from '../table/read-table.js';
import { wordsOf } from './column-titles.js';

interface Zone {
  number: number;
  /** A hemisphere or a band of latitude, if there is one. */
  letter: string;
}

const ZONE_TITLE = /^((utm|mga|grid|gps) ?)*(zone|zona|huso|fuso|fuseau|utm)( ?(utm|n|no|nr|num|number))?$/;

function parseZone(cell: string): Zone | undefined {
  const match = /^(?:UTM|zone)? ?(\d\d?)(?:\.0)? ?([C-X]?)(?:orth|outh)?$/i.exec(cell);
  const number = Number(match?.[1]);
  return match && number >= 1 && number <= 60 ? { number, letter: match[2].toUpperCase() } : undefined;
}

function zoneOf(crs: Crs): Zone | undefined {
  const row = rowOfCode(crs.epsg);
  const text = [row?.proj, row?.esriWkt, crs.wkt, crs.definition].join(' ');
  const match = /(?:UTM|MGA)[ _]zone[ _=]?(\d\d?)([NS]?)|\+zone=(\d\d?)/i.exec(text);
  if (!match) return undefined;
  const isSouth = /^s$/i.test(match[2]) || /MGA|\+south|Southern Hemisphere/.test(text);
  return { number: Number(match[1] ?? match[3]), letter: isSouth ? 'S' : 'N' };
}

/** S is the south, but also the band from 32 to 40 degrees north, which has these northings. */
function mayBeBandS(northing: number): boolean {
  return northing > 3.5e6 && northing < 4.5e6;
}

function fits({ number, letter }: Zone, own: Zone, northings: Float64Array): boolean {
  if (number !== own.number) return false;
  if (letter === 'S') return own.letter === 'S' || northings.some(mayBeBandS);
  return letter === '' || own.letter === (letter < 'N' ? 'S' : 'N');
}

/** Refuses zones that are not that of `crs`. Bare numbers under "zone" may be a survey's own, and get a warning. */
export function checkZones({ path, columns, rows }: Table, crs: Crs, northings: Float64Array, notify?: Notify): void {
  for (const [column, title] of columns.entries()) {
    if (!ZONE_TITLE.test(wordsOf(title).join(' '))) continue;
    const cells = [...new Set(rows.map((row) => row.cells[column]))].filter((cell) => !isMissing(cell));
    const zones = cells.flatMap((cell) => parseZone(cell) ?? []);
    const own = zoneOf(crs);
    if (zones.length <= cells.length / 2) continue;
    if (own ? zones.every((zone) => fits(zone, own, northings)) : zones.length === 1) continue;
    const problem = `${path}: column ${quoted(title)} has ${listed(cells, 5)}, but every row would be read as ${describeCrs(crs)}`;
    const remedy = 'Give each UTM zone a table of its own with its --labels-crs, or give longitude and latitude';
    const areSurelyUtm = /utm/i.test(title) || zones.some(({ letter }) => letter !== '');
    if (own && areSurelyUtm) throw new InputError('bad-coordinates', `${problem}. ${remedy}.`);
    notify?.(warning('utm-zones', `${problem}. If those are UTM zones, points are misplaced. ${remedy}.`));
  }
}
