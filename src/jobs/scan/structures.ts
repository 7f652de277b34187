// The checks of a file's structure that decode nothing. Each throws a DamageError.
import type { ByteSource } from '../../formats/byte-source.js';
import { checkErdas } from '../../formats/containers/erdas.js';
import { checkHdf4 } from '../../formats/containers/hdf4.js';
import { checkJson } from '../../formats/containers/json.js';
import { checkJpeg, checkPng } from '../../formats/containers/pictures.js';
import { checkSrtm } from '../../formats/containers/srtm.js';
import {
  checkDbf,
  checkFlatGeobuf,
  checkGdbRowIndex,
  checkGdbTable,
  checkGeoPackage,
  checkShapeIndex,
  checkShapeLength,
  checkShapes,
  checkSqlite,
} from '../../formats/containers/vectors.js';
import { CONTENT } from '../../formats/signature.js';
import { FLATGEOBUF, XML_EXTENSION } from './kinds.js';

interface Structure {
  format: string;
  /** All that is given must fit. */
  content?: string;
  extension?: RegExp;
  start?: RegExp;
  /** It is never edited in place, so nothing is left behind its end. */
  isWrittenOnce?: boolean;
  /** May give the size that the file should have. */
  check(source: ByteSource): Promise<number> | Promise<void>;
}

async function checkXml(source: ByteSource): Promise<void> {
  await (await import('../../formats/containers/xml.js')).checkXml(source);
}

const STRUCTURES: Structure[] = [
  { format: 'XML', extension: XML_EXTENSION, check: checkXml },
  { format: 'SRTM', extension: /\.hgt$/i, check: checkSrtm },
  { format: 'PNG', content: CONTENT.png, check: checkPng },
  { format: 'JPEG', content: CONTENT.jpeg, check: checkJpeg },
  { format: 'ERDAS Imagine', start: /^EHFA_HEADER_TAG/, check: checkErdas },
  { format: 'HDF4', content: CONTENT.hdf4, check: checkHdf4 },
  { format: 'Shapefile', content: CONTENT.shapefile, extension: /\.shp$/i, check: checkShapes },
  { format: 'Shapefile', content: CONTENT.shapefile, extension: /\.shx$/i, check: checkShapeIndex },
  // Its pixels and their index have a Shapefile's header.
  {
    format: 'ArcInfo grid',
    extension: /\.adf$/i,
    start: /^\0\0'\n/,
    check: async (source) => void (await checkShapeLength(source)),
  },
  { format: 'dBASE', extension: /\.dbf$/i, check: checkDbf },
  { format: 'GeoPackage', content: CONTENT.sqlite, extension: /\.gpkg$/i, check: checkGeoPackage },
  { format: 'SQLite', content: CONTENT.sqlite, check: checkSqlite },
  { format: 'FlatGeobuf', content: FLATGEOBUF, isWrittenOnce: true, check: checkFlatGeobuf },
  { format: 'File Geodatabase', extension: /\.gdbtable$/i, start: /^[^\0]\0{3}/, check: checkGdbTable },
  { format: 'File Geodatabase', extension: /\.gdbtablx$/i, start: /^[^\0]\0{3}/, check: checkGdbRowIndex },
  { format: 'JSON', extension: /\.(geo)?json[ls]?$/i, start: /^(\xef\xbb\xbf)?\s*[[{][^\0]/, check: checkJson },
];

export function structureOf(path: string, head: Buffer, found: string | undefined): Structure | undefined {
  const text = head.toString('latin1');
  return STRUCTURES.find(
    ({ content = found, extension, start }) =>
      content === found && (extension?.test(path) ?? true) && (start?.test(text) ?? true),
  );
}
