import { lstatSync, readdirSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { checkScheme, fileError, InputError, messageOf, type Notify, warning, withFile } from '../../base/errors.js';
import { isUrl, shownPath } from '../../base/url.js';
import { isMisnamed, MISNAMED } from '../../formats/byte-source.js';
import { type FileReport, type Finding, finding, statusOf } from './findings.js';
import { missingList } from './products.js';
import { RealPaths } from './real-paths.js';

export interface FoundFile {
  path: string;
  size: number;
  /** Changes when the file does. */
  stamp?: string;
  /** For a product's list, those of the files that it names which are there. */
  listed?: string[];
}

/** A report on something that is not checked as a file is. */
export function plainReport(path: string, only: Finding): FileReport {
  return { path, status: statusOf([only], false), format: null, depth: 'none', findings: [only] };
}

function unreadable(path: string, error: NodeJS.ErrnoException): FileReport {
  if (error.code === 'ELOOP')
    return plainReport(path, finding('warning', 'link-loop', 'it is a link that leads back to itself'));
  const isDangling = error.code === 'ENOENT' && lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  if (isDangling)
    return plainReport(path, finding('error', 'missing-data', 'it is a link to a file that does not exist'));
  if (isMisnamed(path)) return plainReport(path, finding('warning', 'bad-name', `it was not checked: ${MISNAMED}`));
  return plainReport(path, {
    code: 'unreadable',
    severity: 'error',
    message: messageOf(fileError(error, 'read', path)),
  });
}

interface Entry {
  path: string;
  /** The path that was asked for, under which it lies. */
  root: string;
}

class Walk {
  /** Folders under which nothing has been found so far. */
  readonly emptyRoots: Set<string>;
  private readonly entered = new Set<string>();
  private readonly realPaths = new RealPaths();
  /** Whether each root has been met. Only a root can be met twice, as itself and in a folder. */
  private readonly isMet: Map<string, boolean>;
  private readonly pending: Entry[];
  /** These wait until last, so that a folder's files are reported under its own name. */
  private readonly linkedFolders: Entry[] = [];

  constructor(roots: readonly string[]) {
    this.emptyRoots = new Set(roots);
    this.isMet = new Map(roots.map((root) => [this.realPaths.of(root), false]));
    this.pending = [...this.emptyRoots].reverse().map((root) => ({ path: root, root }));
  }

  *run(): Generator<FoundFile | FileReport> {
    while (this.pending.length + this.linkedFolders.length > 0) {
      const isLinksTurn = this.pending.length === 0;
      const entry = (this.pending.pop() ?? this.linkedFolders.shift()) as Entry;
      let found: FoundFile | FileReport | undefined;
      try {
        found = this.visit(entry, isLinksTurn);
      } catch (error) {
        found = unreadable(entry.path, error as NodeJS.ErrnoException);
      }
      if (!found) continue;
      this.emptyRoots.delete(entry.root);
      const real = this.realPaths.of(found.path);
      if (this.isMet.get(real)) continue;
      if (this.isMet.has(real)) this.isMet.set(real, true);
      yield found;
    }
  }

  private visit({ path, root }: Entry, isLinksTurn: boolean): FoundFile | FileReport | undefined {
    // Its size is not known yet, so it gets a task of its own.
    if (isUrl(path)) return { path, size: Infinity };
    const status = statSync(path, { bigint: true });
    if (status.isFile())
      return { path, size: Number(status.size), stamp: `${status.size} ${status.mtimeNs} ${status.ctimeNs}` };
    if (!status.isDirectory())
      return plainReport(path, finding('note', 'unsupported', 'it is a device, pipe or socket'));

    const isLink = path !== root && lstatSync(path).isSymbolicLink();
    const identity = `${status.dev} ${status.ino || path}`;
    if (isLink && !isLinksTurn) {
      this.linkedFolders.push({ path, root });
    } else if (!this.entered.has(identity)) {
      this.entered.add(identity);
      const names = readdirSync(path);
      for (const name of names.sort().reverse()) this.pending.push({ path: join(path, name), root });
      const list = missingList(basename(resolve(path)), names);
      if (list) return plainReport(join(path, list.name), list.found);
    } else if (isLink) {
      return plainReport(path, finding('note', 'link-loop', 'it leads to a folder that is scanned under another name'));
    } else {
      this.emptyRoots.delete(root);
    }
    return undefined;
  }
}

/** Refuses paths that are not there. `areListed` if a manifest is to name them. */
export function checkRoots(roots: readonly string[], areListed: boolean): void {
  const urlsByName = new Map<string, string>();
  for (const root of roots) {
    if (!isUrl(root)) {
      if (!isMisnamed(root)) withFile('read', root, () => lstatSync(root));
      continue;
    }
    checkScheme(root);
    const name = shownPath(root);
    if (areListed && (urlsByName.get(name) ?? root) !== root) {
      throw new InputError(
        'bad-option',
        `Two URLs would both be ${name} in a manifest, which holds no queries. Give each a manifest of its own.`,
      );
    }
    urlsByName.set(name, root);
  }
}

/** The files under the paths, by name and each once, with a report for whatever cannot be followed. */
export function* walk(roots: readonly string[], notify: Notify): Generator<FoundFile | FileReport> {
  const tree = new Walk(roots);
  yield* tree.run();
  for (const root of tree.emptyRoots)
    notify(warning('empty-folder', `${root} holds no files. Check the path, and that its drive is mounted.`));
}
