// The files that a product says it has: in a Sentinel manifest, in Landsat's MTL, or in its list of MD5 digests.
import { basename } from 'node:path';
import { decodeText } from '../../formats/text.js';
import { childrenNamed, descendantsNamed, type XmlElement } from '../../formats/xml-tree.js';
import { badMetadata, parseMetadataXml, parseNumber } from './metadata-values.js';
import { parseMtl } from './mtl.js';
import { LANDSAT_DIGESTS, MTL } from './names.js';

export interface ListedFile {
  /** From the list's folder, with single slashes. It never climbs out. */
  name: string;
  size?: number;
  /** The algorithm is as the list names it, and the value is in lower case. */
  digest?: { algorithm: string; value: string };
  /** Sound copies of the product often lack it. */
  isOptional?: boolean;
}

/** The groups that name the product's own files: in Collection 2, and before. Others name those that it was made from. */
const CONTENTS = { current: 'PRODUCT_CONTENTS', old: 'PRODUCT_METADATA' };
/** Calibration files are named, but not delivered. */
const CALIBRATION_KEY = /CPF|BPF|RLUT/;

/** Level 2A of baseline 02.08 gives paths on ESA's own machines, whose ends are right. */
function nameOf(href: string): string {
  const parts = href.split(/[/\\]/).map((part) => part.replace(/\s*[\r\n]\s*/g, '').trim());
  const own = parts.filter((part) => part !== '' && part !== '.');
  const isInside = parts[0] !== '' && !parts[0].includes(':') && !parts.includes('..');
  if (isInside) return own.join('/');
  const start = own.findLastIndex((part) => /^(GRANULE|DATASTRIP|HTML|AUX_DATA|rep_info)$/.test(part));
  // A granule has an AUX_DATA of its own.
  const granule = own.lastIndexOf('GRANULE');
  return own
    .slice(granule >= 0 ? granule : start)
    .filter((part) => part !== '..')
    .join('/');
}

function fileOfStream(stream: XmlElement): ListedFile[] {
  const name = nameOf(childrenNamed(stream, 'fileLocation')[0]?.attributes.href ?? '');
  const [checksum] = childrenNamed(stream, 'checksum');
  const value = checksum?.text.trim().toLowerCase() ?? '';
  // Templates that were never filled in leave a size of 0, and a digest that is empty or zeros.
  const digest = /^0*$/.test(value) ? undefined : { algorithm: checksum.attributes.checksumName ?? '', value };
  return name === '' ? [] : [{ name, size: parseNumber(stream.attributes.size) || undefined, digest }];
}

function filesOfManifest(path: string, bytes: Uint8Array): ListedFile[] {
  const root = parseMetadataXml(path, decodeText(bytes));
  return descendantsNamed(root, 'byteStream').flatMap(fileOfStream);
}

function filesOfMtl(path: string, bytes: Uint8Array): ListedFile[] {
  const mtl = parseMtl(path, bytes);
  const isCurrent = mtl.has(CONTENTS.current);
  const entries = [...(mtl.get(isCurrent ? CONTENTS.current : CONTENTS.old) ?? [])];
  return entries
    .filter(([key, value]) => key.includes('FILE_NAME') && !CALIBRATION_KEY.test(key) && value.includes('.'))
    .map(([, value]) => nameOf(value))
    .map((name) => ({ name, isOptional: MTL.test(name) || (!isCurrent && /\.(txt|jpg)$/i.test(name)) }));
}

function filesOfDigests(path: string, bytes: Uint8Array): ListedFile[] {
  const lines = decodeText(bytes)
    .trim()
    .split(/\s*[\r\n]\s*/);
  return lines.map((line, index) => {
    const [, value, name] = /^([\da-f]{32})\s+\*?(.+\.\w+)$/i.exec(line) ?? [];
    if (!name) throw badMetadata(path, `its line ${index + 1} is not an MD5 digest and a file's name`);
    return { name: nameOf(name), digest: { algorithm: 'MD5', value: value.toLowerCase() } };
  });
}

/** Each file once, and without the list itself, which cannot hold its own digest. */
export function parseFileList(path: string, bytes: Uint8Array): ListedFile[] {
  const own = basename(path);
  const parse = MTL.test(own) ? filesOfMtl : LANDSAT_DIGESTS.test(own) ? filesOfDigests : filesOfManifest;
  const others = parse(path, bytes).filter(({ name }) => name.toUpperCase() !== own.toUpperCase());
  return [...new Map(others.map((file) => [file.name, file])).values()];
}
