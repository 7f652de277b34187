// The parts of a split archive are not joined. Their names and sizes can still show that one is missing.
import { basename, dirname, join } from 'node:path';
import { counted, listed } from '../../base/wording.js';
import type { ByteSource } from '../../formats/byte-source.js';
import { readRange } from '../../formats/faults.js';
import { namesIn } from '../../formats/look-around.js';
import { isFile, sizeOf } from '../../formats/output-file.js';
import { range } from '../../math/integers.js';
import { type Finding, finding } from './findings.js';

/** As `zip -s` names them. The .zip is the last. */
const ZIP_PART = /^(.*\.z)(\d{2,3}|ip)$/i;
/** As `split` and 7-Zip name them. */
const CUT_PART = /^(.*\.(?:zip|tar|tgz|gz)[._-]?(?:part[._-]?)?)(\d{2,4}|[a-f][a-z]{1,2})$/i;
const ZIP_END = { signature: 'PK\x05\x06', bytes: 22, mostBytes: 22 + 2 ** 16 };

const IS_PART = finding(
  'note',
  'unsupported',
  'it is a part of a split archive, which is not checked. Join the parts, and scan the result',
);

function lacking(what: string): Finding {
  return finding('error', 'missing-file', `it is a part of a split archive that lacks ${what}`);
}

/** The parts of the same archive that lie beside `path`, with itself, in order. */
export function splitPartsOf(path: string): string[] {
  const name = basename(path);
  const pattern = [ZIP_PART, CUT_PART].find((each) => each.test(name));
  // A zip is seldom split, and its folder may be large.
  if (!pattern || (/\.zip$/i.test(name) && !['01', '02'].some((part) => isFile(path.slice(0, -2) + part)))) return [];
  const stemOf = (each: string): string | undefined => pattern.exec(each)?.[1];
  const isPart = (each: string): boolean =>
    stemOf(each) === stemOf(name) && (pattern === ZIP_PART || (each.length === name.length && !/\.bz2?$/i.test(each)));
  const names = namesIn(dirname(path)).filter(isPart).sort();
  return names.map((each) => join(dirname(path), each));
}

/** How many parts come before a zip, as its end record says. */
async function earlierPartCount(source: ByteSource): Promise<number> {
  const byteCount = Math.min(source.size, ZIP_END.mostBytes);
  const tail = await readRange(source, source.size - byteCount, byteCount, 'its end');
  const at = tail.lastIndexOf(ZIP_END.signature, undefined, 'latin1');
  const isEnd = at >= 0 && at + ZIP_END.bytes <= byteCount;
  return isEnd && at + ZIP_END.bytes + tail.readUInt16LE(at + 20) === byteCount ? tail.readUInt16LE(at + 4) : 0;
}

async function checkZipPart(source: ByteSource, parts: readonly string[]): Promise<Finding | undefined> {
  const { path } = source;
  if (!/\.zip$/i.test(path)) {
    if (parts.some((each) => /\.zip$/i.test(each))) return IS_PART;
    return /\.z01$/i.test(path) ? lacking('its last part, the .zip') : undefined;
  }
  const count = await earlierPartCount(source);
  if (count === 0) return undefined;
  const missing = range(count)
    .map((index) => path.slice(0, -2) + String(index + 1).padStart(2, '0'))
    .filter((each) => !isFile(each))
    .map((each) => basename(each));
  return missing.length > 0 ? lacking(`${counted(missing.length, 'part')}: ${listed(missing, 5)}`) : IS_PART;
}

/** 001 is 1, and aa is 0. */
function numberOf(part: string): number {
  const suffix = CUT_PART.exec(part)?.[2].toLowerCase() ?? '';
  if (/^\d/.test(suffix)) return Number(suffix);
  return [...suffix].reduce((total, letter) => 26 * total + letter.charCodeAt(0) - 'a'.charCodeAt(0), 0);
}

/** The first part speaks for all. */
function checkCutPart(path: string, parts: readonly string[]): Finding | undefined {
  const first = numberOf(parts[0]);
  const highestStart = /\d$/.test(path) ? 1 : 0;
  // Other suffixes are years or the like.
  if (first > highestStart + 1) return undefined;
  if (basename(path) !== basename(parts[0])) return IS_PART;
  if (first > highestStart) return lacking('its first part');
  const gap = parts.findIndex((part, index) => numberOf(part) !== first + index);
  if (gap > 0) return lacking(`the part before ${basename(parts[gap])}`);
  const short = parts.findIndex((part) => sizeOf(part) !== sizeOf(path));
  if (short === parts.length - 1) return IS_PART;
  if (short > 0)
    return finding(
      'warning',
      'uneven-parts',
      `it is a part of a split archive, and ${basename(parts[short])} has another size`,
    );
  return finding(
    'warning',
    'uneven-parts',
    'it is a part of a split archive whose last part is full, so more may be missing',
  );
}

/** Undefined unless it is a part of a split archive. A first part that lies alone is checked as a whole archive. */
export async function checkSplitPart(source: ByteSource): Promise<Finding | undefined> {
  const parts = source.remote ? [] : splitPartsOf(source.path);
  if (parts.length > 0 && ZIP_PART.test(source.path)) return checkZipPart(source, parts);
  return parts.length > 1 ? checkCutPart(source.path, parts) : undefined;
}
