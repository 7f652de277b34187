import { lstatSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileError, messageOf } from '../errors.js';
import { type FileReport, type Finding, finding, statusOf } from './findings.js';

export interface FoundFile {
  path: string;
  size: number;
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
  return plainReport(path, {
    code: 'unreadable',
    severity: 'error',
    message: messageOf(fileError(error, 'read', path)),
  });
}

/** The files under the paths, by name, with a report for whatever cannot be followed. Each folder is entered once. */
export function* walk(roots: readonly string[]): Generator<FoundFile | FileReport> {
  const entered = new Set<string>();
  const pending = [...new Set(roots)].reverse();
  for (let path = pending.pop(); path !== undefined; path = pending.pop()) {
    let found: FoundFile | FileReport | undefined;
    try {
      const status = statSync(path, { bigint: true });
      const identity = `${status.dev} ${status.ino || path}`;
      if (status.isFile()) {
        found = { path, size: Number(status.size) };
      } else if (!status.isDirectory()) {
        found = plainReport(path, finding('note', 'unsupported', 'it is a device, pipe or socket'));
      } else if (entered.has(identity)) {
        found = plainReport(
          path,
          finding('note', 'link-loop', 'it leads to a folder that is scanned under another name'),
        );
      } else {
        entered.add(identity);
        for (const name of readdirSync(path).sort().reverse()) pending.push(join(path, name));
      }
    } catch (error) {
      found = unreadable(path, error as NodeJS.ErrnoException);
    }
    if (found) yield found;
  }
}
