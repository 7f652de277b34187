// Checks a product against its own list, in a folder or in an archive. Each listed file has its own check besides.
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../base/errors.js';
import { counted, formatCount, listed } from '../../base/wording.js';
import { type ByteSource, closing, openByteSource } from '../../formats/byte-source.js';
import { readRange } from '../../formats/faults.js';
import { namesIn } from '../../formats/look-around.js';
import { isFile } from '../../formats/output-file.js';
import { type ListedFile, parseFileList } from '../../raster/products/file-list.js';
import { parseLandsatId } from '../../raster/products/names.js';
import { checkMetadataSize, spellingAmong } from '../../raster/products/product-file.js';
import { digestOf } from './digest.js';
import { type Finding, finding, findingOf } from './findings.js';

const MOST_NAMED = 5;
/** A Landsat scene that is still packed, or that a later step has made into other files. */
const OTHER_FORM = /\.(tiff?|img|hdf|nc|tar|tgz|gz|zip)$/i;

async function readList(source: ByteSource): Promise<ListedFile[]> {
  checkMetadataSize(source.path, source.size);
  return parseFileList(source.path, await readRange(source, 0, source.size, 'its text'));
}

/** Where each of the files is, in any letter case. Undefined for one that is missing. */
function locate(folder: string, files: readonly ListedFile[]): (string | undefined)[] {
  const listings = new Map<string, string[]>();
  const find = (name: string): string | undefined => {
    let path = folder;
    for (const part of name.split('/')) {
      const names = listings.get(path) ?? namesIn(path);
      listings.set(path, names);
      const spelling = spellingAmong(names, part);
      if (spelling === undefined) return undefined;
      path = join(path, spelling);
    }
    return path;
  };
  // Early Level 2A manifests leave out the images' extension. Some mirrors gzip each file.
  return files.map(({ name }) =>
    isFile(join(folder, name)) ? join(folder, name) : (find(name) ?? find(`${name}.jp2`) ?? find(`${name}.gz`)),
  );
}

/** None if the list cannot be read, which its own check reports. */
export async function pathsListedIn(path: string): Promise<string[]> {
  try {
    const files = await closing(openByteSource(path), readList);
    return locate(dirname(path), files).filter((each) => each !== undefined);
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/** Node's name for it. The length of a digest is surer than its label. */
function algorithmOf({ algorithm, value }: NonNullable<ListedFile['digest']>): string | undefined {
  if (!/^[\da-f]+$/.test(value) || !/^(MD5|SHA)/i.test(algorithm)) return undefined;
  if (value.length === 64) return /^SHA-?(2-)?256/i.test(algorithm) ? 'sha256' : 'sha3-256';
  return { 32: 'md5', 40: 'sha1' }[value.length];
}

async function compare(source: ByteSource, { name, size, digest }: ListedFile): Promise<Finding[]> {
  if (/\.gz$/i.test(source.path) && !/\.gz$/i.test(name)) {
    const reason = 'the sizes and digests that it lists are not compared with gzipped files';
    return size === undefined && !digest ? [] : [finding('note', 'unsupported', reason)];
  }
  if (size !== undefined && source.size !== size) {
    const problem = `it lists ${name} with ${formatCount(size)} bytes, but that has ${formatCount(source.size)}`;
    return [finding('error', 'size-mismatch', problem)];
  }
  if (!digest) return [];
  const algorithm = algorithmOf(digest);
  if (!algorithm) return [finding('note', 'unsupported', `its ${digest.algorithm} digests are of an unknown kind`)];
  const found = await digestOf(source, algorithm);
  if (found === digest.value) return [];
  const problem = `it lists ${name} with the ${algorithm.toUpperCase()} digest ${digest.value}, but that has ${found}`;
  return [finding('error', 'digest-mismatch', problem)];
}

function missingFindings(missing: readonly ListedFile[]): Finding[] {
  const named = (files: readonly ListedFile[]): string =>
    `${counted(files.length, 'listed file')}: ${listed(
      files.map(({ name }) => name),
      MOST_NAMED,
    )}`;
  if (missing.some(({ isOptional }) => !isOptional))
    return [finding('error', 'missing-file', `the product is incomplete, and lacks ${named(missing)}`)];
  if (missing.length === 0) return [];
  return [finding('warning', 'missing-extra', `the product has its images, but lacks ${named(missing)}`)];
}

/** The file that stands beside a Landsat list in place of all the images that it names. */
function otherFormBeside(path: string, found: readonly (string | undefined)[]): string | undefined {
  const scene = parseLandsatId(basename(path))?.id;
  if (!scene || found.some((each) => each && OTHER_FORM.test(each))) return undefined;
  return namesIn(dirname(path)).find((name) => name.startsWith(scene) && OTHER_FORM.test(name));
}

export async function checkProduct(source: ByteSource): Promise<Finding[]> {
  const { path, remote } = source;
  const files = await readList(source).catch((error: unknown) => {
    // Only a scene's identifier promises that a file named like an MTL is one.
    if (error instanceof InputError && error.code === 'not-a-product' && !parseLandsatId(basename(path))) return [];
    throw error;
  });
  if (files.length === 0) return [finding('note', 'unsupported', 'it lists no files in a form that landsift knows')];
  if (remote) return [finding('note', 'unsupported', 'the files that a list at a URL names are not fetched')];
  const paths = locate(dirname(path), files);
  const other = otherFormBeside(path, paths);
  if (other)
    return [finding('note', 'unsupported', `it lies beside ${other}, and not beside the images that it lists`)];

  const findings = missingFindings(files.filter((_, index) => paths[index] === undefined));
  for (const [index, file] of files.entries()) {
    const own = paths[index];
    // A manifest may list a folder.
    if (own === undefined || !isFile(own)) continue;
    try {
      findings.push(...(await closing(openByteSource(own), (each) => compare(each, file))));
    } catch (error) {
      findings.push(findingOf(error, own, file.name));
    }
  }
  return [...new Map(findings.map((each) => [each.message, each])).values()];
}
