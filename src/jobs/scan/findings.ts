import { InputError } from '../../base/errors.js';
import { groupedBy } from '../../base/lists.js';
import { formatCount, listed } from '../../base/wording.js';
import { DamageError, type Place } from '../../formats/faults.js';

export interface Finding extends Place {
  /** A stable, kebab-case name for its kind. */
  code: string;
  /** A note only says why a check went no deeper. */
  severity: 'error' | 'warning' | 'note';
  message: string;
  /** In an archive, the path of the member that it is about. Its places count from that member's start. */
  member?: string;
}

/** How far the check of a file went. */
export type Depth = 'none' | 'signature' | 'structure' | 'pixels';

export interface FileReport {
  path: string;
  status: 'ok' | 'warning' | 'error' | 'skipped';
  /** What it was checked as. */
  format: string | null;
  depth: Depth;
  findings: Finding[];
  /** Only when a manifest is written or verified. */
  sha256?: string;
  /** The file has not changed, and this is the result of an earlier scan. */
  unchanged?: boolean;
  /** For a damaged or missing part of a product: what to fetch again in its place. */
  product?: string;
}

const MOST_FINDINGS = 50;

/** Errors that a fresh copy of the file would not mend. */
const NOT_DAMAGE = /^(rule-.*|unreadable|check-failed)$/;

/** An InputError of one of these kinds says nothing against the file. */
const NOT_CHECKABLE = ['unsupported', 'too-large', 'local-only', 'needs-gdal'];
const UNREADABLE = [
  'no-permission',
  'io-error',
  'not-found',
  'not-a-file',
  'file-changed',
  'network-failed',
  'bad-reply',
  'no-ranges',
  'bad-certificate',
  'bad-url',
  'bad-option',
];

/** Whether the bytes could not be got at, which says nothing of what they are. */
export function isUnreadable(error: unknown): boolean {
  return error instanceof InputError && UNREADABLE.includes(error.code);
}

function sentence(text: string): string {
  return `${text[0].toUpperCase()}${text.slice(1)}.`;
}

export function finding(severity: Finding['severity'], code: string, problem: string, place: Place = {}): Finding {
  return { code, severity, message: sentence(problem), ...place };
}

/** The finding for whatever was thrown while `path` was checked. `context` names the image in it, such as an overview. */
export function findingOf(error: unknown, path: string, context?: string): Finding {
  if (error instanceof DamageError) {
    const where = error.path === path ? context : error.path;
    return finding('error', error.code, where ? `in ${where}, ${error.problem}` : error.problem, error.place);
  }
  if (!(error instanceof InputError)) {
    return finding(
      'error',
      'check-failed',
      `the check failed, which is a bug in landsift: ${(error as Error)?.stack ?? error}`,
    );
  }
  const { code, message } = error;
  if (NOT_CHECKABLE.includes(code)) return { code: 'unsupported', severity: 'note', message };
  return { code: isUnreadable(error) ? 'unreadable' : code, severity: 'error', message };
}

/** A few of each kind, with the errors first. */
export function fewest(findings: readonly Finding[]): Finding[] {
  const kinds = groupedBy(findings, ({ severity, code }) => `${severity} ${code}`);
  const shown = [...kinds.values()].flatMap((same) => {
    const [{ severity, code }] = same;
    const rest = same.length - MOST_FINDINGS;
    const more = rest > 0 ? [finding(severity, code, `there are ${formatCount(rest)} more findings of this kind`)] : [];
    return [...same.slice(0, MOST_FINDINGS), ...more];
  });
  return shown.sort((a, b) => Number(b.severity === 'error') - Number(a.severity === 'error'));
}

export function statusOf(findings: readonly Finding[], isChecked: boolean): FileReport['status'] {
  if (findings.some(({ severity }) => severity === 'error')) return 'error';
  if (findings.some(({ severity }) => severity === 'warning')) return 'warning';
  return isChecked ? 'ok' : 'skipped';
}

export function needsFetching({ findings }: FileReport): boolean {
  return findings.some(({ severity, code }) => severity === 'error' && !NOT_DAMAGE.test(code));
}

/** Whether landsift has a check for its kind of file, and could not carry it through. */
export function isPartlyChecked({ format, depth, findings }: FileReport): boolean {
  return (format !== null || depth !== 'none') && findings.some(({ code }) => code === 'unsupported');
}

/** "12 .txt, 3 .pdf, 1 without an extension". */
export function describeKinds(kinds: Record<string, number>, limit?: number): string {
  const items = Object.entries(kinds).map(([kind, count]) => `${formatCount(count)} ${kind || 'without an extension'}`);
  return listed(items, limit);
}
