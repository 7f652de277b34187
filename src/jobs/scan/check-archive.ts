// Checks a zip, tar or gzip file, and each member as the file that it would be. All findings are the archive's.
import { basename, dirname, join, posix } from 'node:path';
import { InputError } from '../../base/errors.js';
import { groupedBy } from '../../base/lists.js';
import { isUrl } from '../../base/url.js';
import { counted, formatCount, listed } from '../../base/wording.js';
import type { GrowingSource } from '../../formats/archives/inflated.js';
import {
  type ArchiveMember,
  gunzipped,
  holdsTar,
  loneMember,
  readMember,
  type Spend,
  tarMembers,
  zipMembers,
} from '../../formats/archives/members.js';
import { type ByteSource, closing } from '../../formats/byte-source.js';
import { DamageError } from '../../formats/faults.js';
import { type MountedFile, releaseMounted, withMounted } from '../../formats/mounted.js';
import { ARCHIVE } from '../../raster/products/names.js';
import { type FileReport, type Finding, fewest, finding, findingOf, isPartlyChecked } from './findings.js';
import { type ArchiveFormat, SIDECAR_EXTENSION } from './kinds.js';
import { isProductList, missingList } from './products.js';
import type { Layout } from './restart.js';

const MOST_LEVELS = 3;
const MOST_MEMBERS = 200_000;
/** All that is unpacked for one archive, counting what is unpacked again: this, and so many times its size. */
const MOST_UNPACKED = { bytes: 2 ** 34, ratio: 100 };
/** Of all the sidecars that are kept from the listing of a tar.gz, in which going back is slow. */
const MOST_KEPT_BYTES = 2 ** 25;

/** What is left of the limits, which the archives in an archive share with it. */
export class Allowance {
  level = 0;
  private bytesLeft: number;
  private membersLeft = MOST_MEMBERS;

  constructor(archiveBytes: number) {
    this.bytesLeft = MOST_UNPACKED.bytes + MOST_UNPACKED.ratio * archiveBytes;
  }

  readonly spend: Spend = (byteCount) => {
    this.bytesLeft -= byteCount;
    if (this.bytesLeft < 0) throw tooLarge('It unpacks to over 16 GiB plus 100 times its size');
  };

  countMember(): void {
    if (--this.membersLeft < 0) throw tooLarge(`It has over ${formatCount(MOST_MEMBERS)} members`);
  }
}

function tooLarge(problem: string): InputError {
  return new InputError('too-large', `${problem}, which is the limit. Unpack it, and scan the folder.`);
}

export type CheckMember = (source: ByteSource, allowance: Allowance) => Promise<FileReport>;

class ArchiveCheck {
  readonly members: ArchiveMember[] = [];
  readonly findings: Finding[] = [];
  hasPixels = false;
  private readonly root: string;
  private readonly allowance: Allowance;
  private readonly checkMember?: CheckMember;
  private keptBytes = 0;
  private hasWholeProduct = false;

  constructor(root: string, allowance: Allowance, checkMember?: CheckMember) {
    this.root = root;
    this.allowance = allowance;
    this.checkMember = checkMember;
  }

  async zip(source: ByteSource): Promise<void> {
    for await (const member of zipMembers(source, this.root, this.allowance.spend)) this.list(member);
    await this.checkMembers();
  }

  async gzip(source: ByteSource): Promise<void> {
    await closing(gunzipped(source, this.allowance.spend), async (content) => {
      if (await holdsTar(content)) return this.tar(content, true);
      this.list(await loneMember(content, this.root));
      await this.checkMembers();
    });
  }

  async tar(source: GrowingSource, isPacked = false): Promise<void> {
    const hasEndMark = await this.listTar(source, isPacked);
    await this.checkMembers();
    // Some programs write no end mark. gzip's own, or a product's list, can show that nothing is lost.
    if (hasEndMark || isPacked || this.hasWholeProduct) return;
    const problem = `it ends after ${counted(this.members.length, 'member')}, without the end mark of a tar archive`;
    throw new DamageError(source.path, 'truncated', problem, { byteOffset: source.size });
  }

  private list(member: ArchiveMember): void {
    this.allowance.countMember();
    this.members.push(member);
  }

  private async listTar(source: GrowingSource, isPacked: boolean): Promise<boolean> {
    const members = tarMembers(source, this.root);
    for (let next = await members.next(); ; next = await members.next()) {
      if (next.done) {
        await source.reach?.(Infinity);
        return next.value;
      }
      const member = next.value;
      this.list(member);
      if (!isPacked || !SIDECAR_EXTENSION.test(member.name) || this.keptBytes + member.size > MOST_KEPT_BYTES) continue;
      this.keptBytes += member.size;
      member.bytes = await readMember(member);
    }
  }

  private add(name: string, found: Finding): void {
    const member = found.member === undefined ? name : `${name}/${found.member}`;
    const message = found.member === undefined ? `${name}: ${found.message}` : `${name}/${found.message}`;
    this.findings.push({ ...found, message, member });
  }

  /** Of two files with one name the later counts, as when the archive is unpacked. */
  private files(): Map<string, MountedFile> {
    const files = new Map<string, MountedFile>();
    for (const member of this.members) {
      const file = member.isLink ? files.get(member.linked ?? '') : member;
      if (file) files.set(member.name, file);
    }
    return files;
  }

  private async checkMembers(): Promise<void> {
    const files = this.files();
    const inOrder = this.members.toSorted((a, b) => (a.extent?.[0] ?? 0) - (b.extent?.[0] ?? 0));
    await withMounted(this.root, files, async () => {
      for (const member of inOrder) {
        if (member.isLink || files.get(member.name) === member) await this.check(member);
        // An earlier file of a repeated name must be found as itself.
        else await withMounted(this.root, [[member.name, member]], () => this.check(member));
      }
    });
    for (const [obstacle, members] of groupedBy(this.members, (member) => member.obstacle)) {
      const names = members.map(({ name }) => name);
      const problem = `${counted(names.length, 'member')} could not be checked, being ${obstacle}: ${listed(names, 3)}`;
      if (obstacle) this.findings.push(finding('note', 'unsupported', `${problem}. Unpack it, and scan the folder`));
    }
    this.checkProductFolders([...files.keys()]);
  }

  private checkProductFolders(paths: readonly string[]): void {
    const folders = new Map<string, Set<string>>();
    for (const file of paths.filter((path) => !path.startsWith('__MACOSX'))) {
      for (let path = file; path !== dirname(path); path = dirname(path))
        folders.set(dirname(path), (folders.get(dirname(path)) ?? new Set<string>()).add(basename(path)));
    }
    // An archive without a top folder is the product's folder itself.
    const hasTopFolder = paths.every((path) => path.includes('/')) || paths.some(isProductList);
    const ownName = hasTopFolder ? '' : basename(this.root).replace(ARCHIVE, '');
    for (const [folder, names] of folders) {
      const list = missingList(folder === '.' ? ownName : basename(folder), [...names]);
      if (list) this.add(posix.join(folder, list.name), list.found);
    }
  }

  private async check(member: ArchiveMember): Promise<void> {
    // Once the limit is passed, this ends the check.
    this.allowance.spend(0);
    await closing(member.open(), async (source) => {
      try {
        await member.verify?.(source);
        if (!this.checkMember || member.obstacle || member.isLink) return;
        this.take(member.name, await this.checkMember(source, this.allowance));
      } catch (error) {
        const isArchives = error instanceof DamageError && error.path !== source.path;
        this.add(member.name, findingOf(error, isArchives ? error.path : source.path));
      } finally {
        releaseMounted();
      }
    });
  }

  private take(name: string, report: FileReport): void {
    this.hasPixels ||= report.depth === 'pixels';
    if (isProductList(name) && report.status === 'ok') this.hasWholeProduct = true;
    for (const found of report.findings)
      if (found.severity !== 'note' || isPartlyChecked(report)) this.add(name, found);
  }
}

/** Without `checkMember`, it checks only the structure and the checksums. */
export async function checkArchive(
  source: ByteSource,
  format: ArchiveFormat,
  report: FileReport,
  { allowance = new Allowance(source.size), checkMember }: { allowance?: Allowance; checkMember?: CheckMember },
): Promise<Layout> {
  if (allowance.level === MOST_LEVELS) throw tooLarge(`It is an archive inside ${MOST_LEVELS} others`);
  const root = isUrl(source.path) ? basename(source.path) : join(source.path);
  const archive = new ArchiveCheck(root, allowance, checkMember);
  report.depth = 'structure';
  allowance.level++;
  try {
    await archive[format](source);
  } finally {
    allowance.level--;
    report.findings.push(...fewest(archive.findings));
  }
  if (archive.hasPixels) report.depth = 'pixels';
  const extents = archive.members.flatMap(({ extent }) => (extent ? [extent] : []));
  const starts = new Set(extents.map(([start]) => start));
  // A first part breaks gzip's checksum. In a tar it may only shift one member's data, and leave no other sign.
  if (format === 'gzip') return { end: source.size };
  return { starts, end: format === 'zip' ? extents.reduce((last, [, end]) => Math.max(last, end), 0) : 0 };
}
