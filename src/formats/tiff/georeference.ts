// Between a Grid and the GeoTIFF tags that place it.

import type { Crs, Grid, Transform } from '../raster-file.js';
import { RPC_COUNT } from '../rpcs.js';
import { isInvertible, movedControlPoints, movedTransform } from '../transform.js';
import { codeOfKeys } from './code-of-keys.js';
import type { Directory } from './directory.js';
import type { Field } from './encode-directory.js';
import { encodeGeoKeys, GEO_KEY, type GeoKeys, MODEL_TYPE, RASTER_TYPE, readGeoKeys } from './geo-keys.js';

function storedTransform({ fields }: Directory): Transform | undefined {
  const { ModelPixelScale: scale, ModelTiepoint: tie, ModelTransformation: matrix } = fields;
  if (scale?.[0] && scale[1] && tie && tie.length >= 6) {
    // Like GDAL, take a negative y scale as the common slip for north-up that it is.
    const [width, height] = [scale[0], -Math.abs(scale[1])];
    return [tie[3] - tie[0] * width, width, 0, tie[4] - tie[1] * height, 0, height];
  }
  if (matrix?.length === 16) return [matrix[3], matrix[0], matrix[1], matrix[7], matrix[4], matrix[5]];
  return undefined;
}

function crsOf(geoKeys: GeoKeys | undefined): Crs | undefined {
  if (!geoKeys) return undefined;
  const { values } = geoKeys;
  const keys = Object.keys(values).map(Number);
  const describesCrs = keys.some((key) => key >= GEO_KEY.geographicCrs || key === GEO_KEY.citation);
  if (!describesCrs) return undefined;
  const isProjected =
    values[GEO_KEY.modelType] === MODEL_TYPE.projected ||
    (values[GEO_KEY.modelType] !== MODEL_TYPE.geographic &&
      keys.some((key) => key >= GEO_KEY.projectedCrs && key < 4096));
  // ArcGIS and GDAL keep the WKT of a CRS that the keys cannot express in a citation.
  const citations = Object.values(values).filter((value) => typeof value === 'string');
  const wkt = citations.map((text) => /ESRI PE String = (.*\])/s.exec(text)?.[1]).find(Boolean);
  return { epsg: codeOfKeys(geoKeys, isProjected, wkt), wkt, geoKeys };
}

export function readGrid(directory: Directory, width: number, height: number): Grid {
  const geoKeys = readGeoKeys(directory);
  const grid: Grid = { width, height, crs: crsOf(geoKeys) };
  const cornerShift = geoKeys?.values[GEO_KEY.rasterType] === RASTER_TYPE.pixelIsPoint ? -0.5 : 0;
  const transform = storedTransform(directory);
  const tiePoints = directory.fields.ModelTiepoint;
  if (transform && isInvertible(transform)) grid.transform = movedTransform(transform, cornerShift, cornerShift);
  else if (tiePoints && tiePoints.length >= 12)
    grid.controlPoints = movedControlPoints([...tiePoints], cornerShift, cornerShift);
  const rpcs = directory.fields.RpcCoefficients;
  if (rpcs?.length === RPC_COUNT) grid.rpcs = [...rpcs];
  return grid;
}

function placementFields({ transform, controlPoints }: Grid): Field[] {
  if (!transform) return controlPoints ? [['ModelTiepoint', 'double', controlPoints]] : [];
  const [x, a, b, y, c, d] = transform;
  if (b === 0 && c === 0 && a > 0 && d < 0) {
    return [
      ['ModelPixelScale', 'double', [a, -d, 0]],
      ['ModelTiepoint', 'double', [0, 0, 0, x, y, 0]],
    ];
  }
  return [['ModelTransformation', 'double', [a, b, 0, x, c, d, 0, y, 0, 0, 0, 0, 0, 0, 0, 1]]];
}

export function geoKeyFields(geoKeys: GeoKeys): Field[] {
  // A grid's transform always refers to the pixel's corner.
  const values = { ...geoKeys.values, [GEO_KEY.rasterType]: RASTER_TYPE.pixelIsArea };
  const { directory, doubles, ascii } = encodeGeoKeys({ ...geoKeys, values });
  return [
    ['GeoKeyDirectory', 'short', directory],
    ['GeoDoubleParams', 'double', doubles],
    ['GeoAsciiParams', 'ascii', ascii],
  ];
}

export function georeferenceFields(grid: Grid): Field[] {
  const geoKeys = grid.crs?.geoKeys;
  return [...placementFields(grid), ...(geoKeys ? geoKeyFields(geoKeys) : [])];
}
