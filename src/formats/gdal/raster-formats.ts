// The raster formats that GDAL reads for landsift.

import type { Decoding } from './raster-storage.js';

export interface GdalFormat {
  name: string;
  /** None of them opens a file that another file names, outside the folder that it is lent. */
  drivers: readonly string[];
  extension: RegExp;
  /** Of the first bytes, as Latin-1. */
  signature?: RegExp;
  /** Files of other kinds have the extension too, so it counts only with the signature. */
  sharesExtension?: boolean;
  decodes?: Decoding;
  /** It is part of a folder's rasters only if something places it. Otherwise it is likely a preview. */
  isPicture?: boolean;
  /** The extension of a second file, without which it cannot be read. */
  partner?: string;
}

export const GDAL_FORMATS = {
  erdas: { name: 'ERDAS Imagine', drivers: ['HFA'], extension: /\.img$/i, signature: /^EHFA_HEADER_TAG/i },
  esriRaw: { name: 'ESRI raw grid', drivers: ['EHdr'], extension: /\.(bil|bip|bsq|flt)$/i, partner: '.hdr' },
  arcInfo: { name: 'ArcInfo grid', drivers: ['AIG'], extension: /\.adf$/i },
  ascii: {
    name: 'ASCII grid',
    drivers: ['AAIGrid', 'GRASSASCIIGrid'],
    extension: /\.(asc|txt|grd|agr)$/i,
    signature:
      /^\s*((ncols|nrows|[xy]llc(orner|enter)|cellsize)\s+[-+.\d]|(north|south|east|west|rows|cols):\s*[-+.\d])/i,
    sharesExtension: true,
    decodes: 'from the top',
  },
  srtm: { name: 'SRTM', drivers: ['SRTMHGT'], extension: /\.hgt$/i },
  png: {
    name: 'PNG',
    drivers: ['PNG'],
    extension: /\.png$/i,
    signature: /^\x89PNG/,
    decodes: 'from the top',
    isPicture: true,
  },
  jpeg: {
    name: 'JPEG',
    drivers: ['JPEG'],
    extension: /\.jpe?g$/i,
    signature: /^\xff\xd8\xff/,
    decodes: 'from the top',
    isPicture: true,
  },
  gif: {
    name: 'GIF',
    // The second takes over at 100 million pixels. It knows no transparent colour.
    drivers: ['GIF', 'BIGGIF'],
    extension: /\.gif$/i,
    signature: /^GIF8[79]a/,
    decodes: 'from the top',
    isPicture: true,
  },
  bmp: { name: 'BMP', drivers: ['BMP'], extension: /\.bmp$/i, signature: /^BM.{4}\0{4}/s, isPicture: true },
  grib: {
    name: 'GRIB',
    drivers: ['GRIB'],
    extension: /\.gri?b[12]?$/i,
    // A weather bulletin's heading may come first.
    signature: /^([^\0]{0,200}\n)?GRIB.{3}[^\0 -~]/s,
    decodes: 'whole bands',
  },
  dted: { name: 'DTED', drivers: ['DTED'], extension: /\.dt[012]$/i },
  usgsDem: {
    name: 'USGS DEM',
    drivers: ['USGSDEM'],
    extension: /\.dem$/i,
    signature: /^.{150} {5}[14]( {5}[0-3]| -9999)/s,
    decodes: 'whole bands',
    sharesExtension: true,
  },
  saga: { name: 'SAGA grid', drivers: ['SAGA'], extension: /\.sdat$/i, partner: '.sgrd' },
  idrisi: { name: 'Idrisi', drivers: ['RST'], extension: /\.rst$/i, sharesExtension: true, partner: '.rdc' },
  rRaster: {
    name: 'R raster',
    drivers: ['RRASTER'],
    extension: /\.grd$/i,
    signature: /^\[(general|georeference|data)\]\r?\n/,
    sharesExtension: true,
    partner: '.gri',
  },
  surfer: {
    name: 'Surfer grid',
    drivers: ['GSAG', 'GSBG', 'GS7BG'],
    extension: /\.grd$/i,
    signature: /^(DSAA\s|DSBB|DSRB)/,
    sharesExtension: true,
  },
  pcRaster: {
    name: 'PCRaster',
    drivers: ['PCRaster'],
    extension: /\.map$/i,
    signature: /^RUU CROSS SYSTEM MAP FORMAT/,
    sharesExtension: true,
  },
} as const satisfies Record<string, GdalFormat>;

export type GdalFormatKey = keyof typeof GDAL_FORMATS;
export type GdalFormatName = (typeof GDAL_FORMATS)[GdalFormatKey]['name'];
