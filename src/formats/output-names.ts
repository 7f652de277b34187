// The format of an output is the command's choice and never the name's. So a name that promises another is told of.
import { InputError, type Notify, warning } from '../base/errors.js';

/** What landsift writes. Each of these names is refused for any of the others, as are those of `other`. */
const EXTENSIONS = {
  GeoTIFF: /\.tiff?$/i,
  CSV: /\.csv$/i,
  JSON: /\.json$/i,
  text: /\.(sha256|lst|jsonl)$/i,
  PNG: /\.png$/i,
  HTML: /\.html?$/i,
  XML: /\.xml$/i,
  other: /\.(jpe?g|jp2|img|hdr|nc|shp|gpkg|xlsx?|pdf)$/i,
};

export type OutputFormat = Exclude<keyof typeof EXTENSIONS, 'other'>;

/** Further extensions, and the formats that they do suit. */
const PROMISES: [extensions: RegExp, suited: OutputFormat[]][] = [
  [/\.(gtiff?|geotiff?|btf|cog)$/i, ['GeoTIFF']],
  [/\.(txt|md|log)$/i, ['CSV', 'JSON', 'text', 'XML']],
  [/\.(dat|asc)$/i, ['CSV', 'text']],
  [/\.(gsg|sig|ndjson|md5|sha1|sha512)$/i, ['text']],
  [/\.ya?ml$/i, ['JSON']],
  [/\.(bil|bip|bsq|flt|raw|envi|adf|hgt|dem|dt[012]|grd|gri|sdat|sgrd|rst|ers|pix|kea|xyz|vrt)$/i, []],
  [/\.(j2[kc]|jpx|jxl|ecw|sid|ntf|gif|bmp|webp|avif|svg|eps|ps)$/i, []],
  [/\.(nc[34]|cdf|hdf[45]?|he?[45]|zarr|gri?b[12]?|mbtiles|pmtiles)$/i, []],
  [/\.(geojson|topojson|km[lz]|gml|gpx|fgb|gdb|dbf|dxf|tab|mif|la[sz])$/i, []],
  [/\.(tsv|xls[mb]|ods|parquet|feather|arrow|sqlite3?|db|docx?|odt|pptx?)$/i, []],
  [/\.(np[yz]|mat|rds|rda|rdata|pkl|pickle|joblib|onnx|pth?)$/i, []],
  [/\.(zip|t?gz|tar|bz2|xz|zst|7z)$/i, []],
];

function isForeign(path: string, format: OutputFormat): boolean {
  return Object.entries(EXTENSIONS).some(([name, pattern]) => name !== format && pattern.test(path));
}

function describe(path: string, format: OutputFormat, verb: string): string {
  const remedy = format === 'GeoTIFF' ? 'End it in .tif; for a picture, see "landsift quicklook"' : 'Give it another';
  return `${path} ${verb} ${/^[HX]/.test(format) ? 'an' : 'a'} ${format} file, but its extension says otherwise. ${remedy}.`;
}

export function refuseForeignName(path: string, format: OutputFormat): void {
  if (isForeign(path, format)) throw new InputError('bad-option', describe(path, format, 'would be'));
}

/** For the names that released commands took, and that therefore cannot be refused. */
export function warnOfForeignName(path: string, format: OutputFormat, notify: Notify | undefined): void {
  const misleads = PROMISES.some(([extensions, suited]) => extensions.test(path) && !suited.includes(format));
  if (misleads || isForeign(path, format))
    notify?.(warning('output-extension', describe(path, format, 'is written as')));
}
