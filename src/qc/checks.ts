// The named checks of an input table. All that can run do, so that a file's problems are told together.
import { InputError, type Notify, warning } from '../base/errors.js';

/** What a check found in one column, or of one kind. */
export interface CheckItem {
  /** The column, name or value at fault. */
  name?: string;
  /** As a spreadsheet numbers them. */
  rows?: number[];
  /** The same rows, counted from 1 among those that hold data. */
  records?: number[];
}

export interface Check {
  id: string;
  /** `skipped` if an earlier error leaves it nothing to look at. */
  status: 'passed' | 'warning' | 'error' | 'skipped';
  /** What holds, or else the place, the cause and the remedy. */
  message: string;
  items: CheckItem[];
}

export interface CheckedFile {
  path: string;
  /** No check is an error. */
  accepted: boolean;
  checks: Check[];
}

export function checkedFile(path: string, checks: Check[]): CheckedFile {
  return { path, accepted: checks.every(({ status }) => status !== 'error'), checks };
}

export function describeCheck(path: string, { id, message }: Check): string {
  return `${path}: ${message} (check ${id})`;
}

/** For a job that goes on to use the files: passes their warnings on, and refuses all their errors at once. */
export function demandAccepted(files: readonly CheckedFile[], notify: Notify): void {
  const linesOf = (wanted: Check['status']): string[] =>
    files.flatMap(({ path, checks }) =>
      checks.filter(({ status }) => status === wanted).map((check) => describeCheck(path, check)),
    );
  for (const line of linesOf('warning')) notify(warning('check-warning', line));
  const errors = linesOf('error');
  if (errors.length > 0) throw new InputError('check-failed', errors.join('\n'));
}
