/** Kinds of content, in words for a message. */
export const CONTENT = {
  tiff: 'a TIFF raster',
  png: 'a PNG picture',
  jpeg: 'a JPEG picture',
  jp2: 'a JPEG 2000 image',
  hdf4: 'an HDF4 file',
  hdf5: 'an HDF5 or NetCDF-4 file',
  netCdf: 'a NetCDF file',
  shapefile: 'a Shapefile',
  sqlite: 'a GeoPackage or other SQLite database',
  zip: 'a zip archive or an xlsx workbook',
  xls: 'an xls workbook',
  gzip: 'a gzip archive',
  pdf: 'a PDF document',
  html: 'an HTML page',
  xml: 'an XML document',
  json: 'a JSON document',
};

const SIGNATURES: [start: string | RegExp, content: string][] = [
  [/^(II[*+]\0|MM\0[*+])/, CONTENT.tiff],
  ['\x89PNG', CONTENT.png],
  ['\xff\xd8\xff', CONTENT.jpeg],
  ['\0\0\0\fjP  ', CONTENT.jp2],
  ['\xff\x4f\xff\x51', CONTENT.jp2],
  ['\x0e\x03\x13\x01', CONTENT.hdf4],
  ['\x89HDF\r\n\x1a\n', CONTENT.hdf5],
  ...['CDF\x01', 'CDF\x02', 'CDF\x05'].map((start): [string, string] => [start, CONTENT.netCdf]),
  ["\0\0'\n", CONTENT.shapefile],
  ['SQLite format 3\0', CONTENT.sqlite],
  [/^PK[^ -~]{2}/, CONTENT.zip],
  ['\xd0\xcf\x11\xe0', CONTENT.xls],
  ['\x1f\x8b', CONTENT.gzip],
  ['%PDF', CONTENT.pdf],
  [/^(\xef\xbb\xbf)?\s*<(!doctype html|html|head|body)\b/i, CONTENT.html],
  [/^(\xef\xbb\xbf)?\s*<[?a-z][\w:.-]*[\s>]/i, CONTENT.xml],
  [/^\s*\{\s*"/, CONTENT.json],
];

/** What a file's first bytes say it is, if they say anything. */
export function describeContent(bytes: Uint8Array): string | undefined {
  const head = Buffer.from(bytes.subarray(0, 64)).toString('latin1');
  return SIGNATURES.find(([start]) => (typeof start === 'string' ? head.startsWith(start) : start.test(head)))?.[1];
}
