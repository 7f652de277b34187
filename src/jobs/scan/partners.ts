// Vector data that is stored as several files, none of which is of use alone.
import { basename, dirname, extname } from 'node:path';
import { partnerOf } from '../../formats/gdal/recognise.js';
import { namesIn } from '../../formats/look-around.js';
import { type Finding, finding } from './findings.js';

/** By extension. A .dbf may be a table of its own, and a .shx can be made again. */
const PARTNERS: Record<string, [extension: string, holds: string, severity: Finding['severity']][] | undefined> = {
  '.shp': [
    ['.dbf', 'attributes', 'error'],
    ['.shx', 'index', 'warning'],
  ],
  '.shx': [['.shp', 'shapes', 'error']],
  '.gdbtable': [['.gdbtablx', 'index of rows', 'error']],
  '.gdbtablx': [['.gdbtable', 'rows', 'error']],
};

/** Those that are there. */
export function vectorPartnersOf(path: string): string[] {
  return (PARTNERS[extname(path).toLowerCase()] ?? []).flatMap(([extension]) => partnerOf(path, extension) ?? []);
}

export function missingPartners(path: string): Finding[] {
  const folder = dirname(path);
  // The partners of a gzipped file lie outside it.
  if (basename(folder).toLowerCase() === `${basename(path)}.gz`.toLowerCase()) return [];
  return (PARTNERS[extname(path).toLowerCase()] ?? []).flatMap(([extension, holds, severity]) => {
    if (partnerOf(path, extension)) return [];
    const name = basename(path, extname(path)) + extension;
    const isIt = (each: string): boolean => each.replace(/\.(gz|cdf)$/i, '').toLowerCase() === name.toLowerCase();
    return namesIn(folder).some(isIt)
      ? []
      : finding(severity, 'missing-file', `it lacks ${name}, which holds its ${holds}`);
  });
}
