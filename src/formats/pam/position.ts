// Where an .aux.xml places its raster.
import { warning } from '../../base/errors.js';
import { isNorthFirst } from '../axis-order.js';
import type { RasterFile } from '../raster-file.js';
import { transformOf, withAxesSwapped } from '../transform.js';
import { crsFromText } from '../wkt.js';
import type { XmlElement } from '../xml-tree.js';
import { childrenCalled, textIn } from './elements.js';
import { esriPosition, type Position } from './esri.js';

function transformIn(root: XmlElement): Position['transform'] {
  const terms = textIn(root, 'GeoTransform');
  const transform = terms ? transformOf(terms.split(',').map(Number.parseFloat)) : undefined;
  if (terms && !transform) throw new Error('its GeoTransform is not the six numbers of a grid');
  return transform;
}

function controlPointsIn(list: XmlElement): number[] {
  const points = childrenCalled(list, 'GCP').flatMap(({ attributes: { Pixel, Line, X, Y, Z, GCPZ } }) =>
    [Pixel, Line, '0', X, Y, Z ?? GCPZ ?? '0'].map(Number.parseFloat),
  );
  if (points.every(Number.isFinite)) return points;
  throw new Error('a point of its GCPList lacks a number');
}

/** With x as the easting or longitude, whichever axis of its CRS `element` says that x is. */
async function eastFirst(position: Position, element: XmlElement | undefined, file: RasterFile): Promise<Position> {
  const { crs, transform, controlPoints } = position;
  const mapping = element?.attributes.dataAxisToSRSAxisMapping?.replaceAll(' ', '');
  if (!crs || !mapping) return position;
  if (!/^(1,2|2,1)(,|$)/.test(mapping)) throw new Error(`it flips the axes of its CRS (mapping "${mapping}")`);
  const isFirstNorth = await isNorthFirst(crs);
  if (isFirstNorth === undefined || isFirstNorth === mapping.startsWith('2')) return position;
  file.notices.push(
    warning(
      'axes-swapped',
      `${file.path}.aux.xml says that x is the northing or latitude, and is read so, as in GDAL. ` +
        'If x is the easting or longitude, remove its dataAxisToSRSAxisMapping.',
    ),
  );
  return {
    crs,
    transform: transform && withAxesSwapped(transform),
    controlPoints: controlPoints?.map((_, index) => controlPoints[index + [0, 0, 0, 1, -1, 0][index % 6]]),
  };
}

function xformIn(root: XmlElement): XmlElement | undefined {
  // ArcGIS 9 wrote it as the whole file.
  if (root.name === 'GeodataXform') return root;
  const lists = childrenCalled(root, 'Metadata').filter(({ attributes }) => attributes.domain === 'xml:ESRI');
  return lists.flatMap((list) => childrenCalled(list, 'GeodataXform'))[0];
}

/** GDAL passes over ArcGIS's move of a raster that the rest of the .aux.xml places: one that `isPlaced`. */
function fromArcGis(root: XmlElement, file: RasterFile, isPlaced: boolean): Position | undefined {
  const xform = xformIn(root);
  if (!xform) return undefined;
  const { isMoved, ...position } = esriPosition(xform, file);
  if (!isMoved || (!isPlaced && (position.transform ?? position.controlPoints))) return position;
  const problem = `${file.path}.aux.xml has an ArcGIS transform that is not applied, as in GDAL`;
  file.notices.push(warning('bad-sidecar', `${problem}, so ArcGIS may show the raster elsewhere. Rectify it there.`));
  return { crs: position.crs };
}

async function positionIn(root: XmlElement, file: RasterFile): Promise<Position> {
  const { grid } = file;
  const [[srs], [list]] = [childrenCalled(root, 'SRS'), childrenCalled(root, 'GCPList')];
  const [statedCrs, statedTransform] = [crsFromText(srs?.text ?? ''), transformIn(root)];
  const esri = fromArcGis(root, file, Boolean(statedTransform || (statedCrs && grid.transform)));

  const listed = list ? controlPointsIn(list) : [];
  // In GDAL, the points override the transform only of a GeoTIFF.
  const keepsTransform = statedTransform || (grid.transform && file.format !== 'GeoTIFF');
  if (listed.length > 0 && !keepsTransform) {
    const crs = crsFromText(list.attributes.Projection ?? '') ?? statedCrs;
    return eastFirst({ crs, controlPoints: listed }, list, file);
  }
  if (esri?.controlPoints) return { crs: esri.crs ?? statedCrs, controlPoints: esri.controlPoints };

  const transform = statedTransform ?? esri?.transform ?? grid.transform;
  const spare = listed.length > 0 ? listed : grid.controlPoints;
  if (transform && spare) grid.spareControlPointCount = spare.length / 6;
  const crs = statedCrs ?? esri?.crs ?? grid.crs;
  // The file's own points have their own CRS.
  if (!transform && grid.controlPoints) return { crs: grid.crs ?? crs, controlPoints: grid.controlPoints };
  return eastFirst({ crs, transform }, srs, file);
}

export async function applyPosition(file: RasterFile, root: XmlElement): Promise<void> {
  const { crs, transform, controlPoints } = await positionIn(root, file);
  Object.assign(file.grid, { crs, transform, controlPoints });
}
