// A manifest is in sha256sum's format, with paths relative to its own folder, so "sha256sum -c" reads it there too.

import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { InputError } from '../../base/errors.js';
import { isUrl, shownPath } from '../../base/url.js';
import { readLines } from '../../formats/lines.js';
import { isFile, isWithin } from '../../formats/output-file.js';
import { type FileReport, type Finding, finding } from './findings.js';
import { RealPaths, realFolder } from './real-paths.js';
import { plainReport } from './walk.js';

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r' };

const PLAIN_LINE = /^(?<isEscaped>\\?)(?<digest>[\da-f]{64})[ \t][ *]?(?<name>.+)$/i;
/** As "sha256sum --tag", BSD's sha256 and OpenSSL write it. */
const TAGGED_LINE = /^(?<isEscaped>\\?)SHA(?:2-)?256 ?\((?<name>.+)\) ?= (?<digest>[\da-f]{64})\s*$/i;

export function manifestLine(manifestPath: string, path: string, sha256: string): string {
  const name = isUrl(path) ? path : relative(dirname(manifestPath), path).split(sep).join('/');
  const escaped = name.replace(/[\\\n\r]/g, (character) => ESCAPES[character]);
  return `${escaped === name ? '' : '\\'}${sha256}  ${escaped}\n`;
}

export class Manifest {
  private readonly path: string;
  /** By real path, since the scan may come to a folder by another link than the manifest does. */
  private readonly entries = new Map<string, { listed: string; digest: string }>();
  private readonly realPaths = new RealPaths();
  private readonly seen = new Set<string>();

  private constructor(path: string) {
    this.path = path;
  }

  /** Only the entries under `roots` count, so that a part of an archive can be verified. */
  static async read(path: string, roots: readonly string[]): Promise<Manifest> {
    const manifest = new Manifest(path);
    const places = [
      ...new Set(roots.flatMap((root) => [resolve(root), realFolder(root), manifest.realPaths.of(root)])),
    ];
    const [folder, realHome] = [dirname(path), realFolder(dirname(path))];
    const urls = new Set(roots.filter(isUrl).map(shownPath));
    let lineNumber = 0;
    let example: string | undefined;
    for await (const line of readLines(path)) {
      lineNumber++;
      if (line.trim() === '' || line.startsWith('#')) continue;
      const { isEscaped, digest, name } = (PLAIN_LINE.exec(line) ?? TAGGED_LINE.exec(line))?.groups ?? {};
      if (!name) {
        throw new InputError(
          'bad-manifest',
          `${path}, line ${lineNumber}: it is not a SHA-256 digest and a path. Give a file from --write-manifest or sha256sum.`,
        );
      }
      const plain = isEscaped
        ? name.replace(/\\(.)/g, (_, letter: string) => ({ n: '\n', r: '\r' })[letter] ?? letter)
        : name;
      if (urls.has(plain)) manifest.entries.set(plain, { listed: plain, digest: digest.toLowerCase() });
      if (isUrl(plain)) continue;
      // An editor may have added spaces, but a name can end in one too.
      const [exact, trimmed] = [plain, plain.trimEnd()].map((each) => resolve(folder, each));
      const listed = exact === trimmed || isFile(exact) ? exact : trimmed;
      example ??= listed;
      const real = manifest.realPaths.of(listed);
      const spellings = [...new Set([listed, real, resolve(realHome, relative(folder, listed))])];
      if (places.some((place) => spellings.some((spelling) => isWithin(place, spelling))))
        manifest.entries.set(real, { listed, digest: digest.toLowerCase() });
    }
    if (manifest.entries.size > 0) return manifest;
    const found = example ? `Its paths count from its own folder, which makes the first ${example}` : 'It is empty';
    throw new InputError(
      'bad-manifest',
      `${path} lists none of the files to scan. ${found}. Check the paths, or move it to where it was written.`,
    );
  }

  verify({ path, sha256 }: FileReport): Finding[] {
    const real = this.realPaths.of(path);
    const expected = this.entries.get(real)?.digest;
    if (expected) this.seen.add(real);
    if (sha256 === undefined || sha256 === expected) return [];
    if (!expected) return [finding('warning', 'not-in-manifest', `it is not listed in ${this.path}`)];
    return [finding('error', 'digest-mismatch', `its SHA-256 digest is ${sha256}, but ${this.path} has ${expected}`)];
  }

  /** For a file that another shard checks. */
  pass(path: string): void {
    const real = this.realPaths.of(path);
    if (this.entries.has(real)) this.seen.add(real);
  }

  /** Reports on the listed files that the scan did not meet. */
  *unmet(isExcluded: (path: string) => boolean): Generator<FileReport> {
    for (const [real, { listed }] of this.entries) {
      if (this.seen.has(real) || isExcluded(listed)) continue;
      const path = isAbsolute(this.path) ? listed : relative('', listed);
      yield plainReport(path, finding('error', 'missing-file', `it is listed in ${this.path}, but was not found`));
    }
  }
}
