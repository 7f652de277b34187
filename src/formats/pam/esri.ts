// ArcGIS's GeodataXform: a CRS, and perhaps control points or a polynomial that lead into it.
import type { Crs, Grid, RasterFile, Transform } from '../raster-file.js';
import { movedTransform, toPixel, transformOf } from '../transform.js';
import { crsFromText } from '../wkt.js';
import type { XmlElement } from '../xml-tree.js';
import { childrenCalled, textIn } from './elements.js';

export type Position = Pick<Grid, 'transform' | 'controlPoints' | 'crs'>;

/** Codes from here on are Esri's own. */
const FIRST_ESRI_CODE = 32768;

function doublesIn(xform: XmlElement, name: string): number[] {
  const lists = childrenCalled(xform, name);
  const numbers = lists.flatMap((list) => childrenCalled(list, 'Double')).map(({ text }) => Number.parseFloat(text));
  if (numbers.every(Number.isFinite)) return numbers;
  throw new Error(`its ${name} are not all numbers`);
}

function pairsIn(xform: XmlElement, name: string): [number, number][] {
  const numbers = doublesIn(xform, name);
  return numbers.flatMap((value, index): [number, number][] => (index % 2 === 1 ? [[numbers[index - 1], value]] : []));
}

function crsIn(xform: XmlElement): Crs | undefined {
  const [reference] = childrenCalled(xform, 'SpatialReference');
  if (!reference) return undefined;
  const code = Number(textIn(reference, 'LatestWKID') ?? textIn(reference, 'WKID'));
  const name = code > 0 ? `${code < FIRST_ESRI_CODE ? 'EPSG' : 'ESRI'}:${code}` : '';
  return crsFromText(textIn(reference, 'WKT') || name);
}

/** ArcGIS measures them where the raster lay before: on its own grid, in a scan's inches, or in pixels with y up. */
function inPixels(sources: [number, number][], { grid, dotsPerInch }: RasterFile): (readonly [number, number])[] {
  const { width, height, transform } = grid;
  const onGrid = transform && sources.map((point) => toPixel(transform, point));
  const isNear = ([column, row]: readonly number[]): boolean =>
    Math.abs(column - width / 2) <= width && Math.abs(row - height / 2) <= height;
  if (onGrid?.every(isNear)) return onGrid;
  if (dotsPerInch) return sources.map(([x, y]) => [x * dotsPerInch[0], height - y * dotsPerInch[1]]);
  const sign = sources.every(([, y]) => y <= 0) ? -1 : 1;
  return sources.map(([x, y]) => [x, sign * y + 0]);
}

function affineIn(xform: XmlElement, own: Transform | undefined): Transform | undefined {
  const [xTerms, yTerms] = [doublesIn(xform, 'CoeffX'), doublesIn(xform, 'CoeffY')];
  if (xTerms.length !== 3 || yTerms.length !== 3) return undefined;
  const after = ([x, a, b, y, c, d]: Transform): Transform | undefined =>
    transformOf([xTerms, yTerms].flatMap(([shift, p, q]) => [shift + p * x + q * y, p * a + q * c, p * b + q * d]));
  const plain = after(movedTransform([0, 1, 0, 0, 0, -1], -0.5, -0.5));
  // For a format that GDAL reads, the polynomial may have been applied already.
  const isApplied = own?.every((term, index) => Math.abs(term - (plain?.[index] ?? 0)) <= 1e-9 * Math.abs(term));
  return own && !isApplied ? after(own) : plain;
}

/** It may move the raster in other ways than those that are read. */
export function esriPosition(xform: XmlElement, file: RasterFile): Position & { isMoved: boolean } {
  const crs = crsIn(xform);
  const [sources, targets] = [pairsIn(xform, 'SourceGCPs'), pairsIn(xform, 'TargetGCPs')];
  if (sources.length > 0 && sources.length === targets.length)
    return {
      crs,
      isMoved: true,
      controlPoints: inPixels(sources, file).flatMap((pixel, index) => [...pixel, 0, ...targets[index], 0]),
    };
  const transform = affineIn(xform, file.grid.transform);
  const isIdentity = /IdentityXform$|^$/.test(xform.attributes['xsi:type'] ?? '');
  return { crs, transform, isMoved: transform !== undefined || !isIdentity };
}
