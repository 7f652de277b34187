const SIGNATURES: [pattern: RegExp, kind: string][] = [
  [/^(II[*+]\0|MM\0[*+])/, 'a TIFF raster'],
  [/^\x89PNG/, 'a PNG picture'],
  [/^\xff\xd8\xff/, 'a JPEG picture'],
  [/^(\0\0\0\fjP {2}|\xff\x4f\xff\x51)/, 'a JPEG 2000 image'],
  [/^\x89HDF/, 'an HDF5 or NetCDF file'],
  [/^\0\0'\n/, 'a Shapefile'],
  [/^SQLite format 3\0/, 'a GeoPackage or other SQLite database'],
  [/^PK[^ -~]{2}/, 'a zip archive or an xlsx workbook'],
  [/^\xd0\xcf.\xe0/, 'an xls workbook'],
  [/^[^ -~]\x8b/, 'a gzip archive'],
  [/^%PDF/, 'a PDF document'],
  [/^\s*<(!doctype html|html)/i, 'an HTML page'],
  [/^\s*<[?a-z]/i, 'an XML document'],
  [/^\s*\{\s*"/, 'a JSON document'],
];

/** What a file's first bytes say it is, in words for a message, if they say anything. */
export function describeContent(bytes: Uint8Array): string | undefined {
  const head = Buffer.from(bytes.subarray(0, 64)).toString('latin1');
  return SIGNATURES.find(([pattern]) => pattern.test(head))?.[1];
}
