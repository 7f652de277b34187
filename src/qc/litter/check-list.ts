// Gathers the checks of one table, and words the places that they find.
import { listed, quoted } from '../../base/wording.js';
import { type Check, type CheckedFile, type CheckItem, checkedFile, itemAt } from '../checks.js';
import { runsOf } from './lists.js';

/** A message names no more than this. Its check's items have them all. */
const MOST_RUNS = 40;
const MOST_PLACES = 20;
const MOST_NAMES = 60;

export interface Finding {
  /** Of records, from 0 and ascending. */
  indices?: readonly number[];
  name?: string;
  /** What the message puts before the records. */
  label?: string;
}

export interface Rule {
  id: string;
  severity: 'warning' | 'error';
  /** The message if nothing is found. */
  holds: string;
  /** Otherwise the findings stand between these two. */
  problem: string;
  remedy: string;
}

export class CheckList {
  readonly path: string;
  private readonly checks: Check[] = [];
  private readonly rules: readonly Rule[];
  private readonly rowNumbers: ArrayLike<number>;

  constructor(path: string, rules: Readonly<Record<string, Rule>>, rowNumbers: ArrayLike<number>) {
    this.path = path;
    this.rules = Object.values(rules);
    this.rowNumbers = rowNumbers;
  }

  /** A rule that has not been applied counts as skipped. */
  get result(): CheckedFile {
    const skipped = (id: string): Check => ({ id, status: 'skipped', message: 'Mend the errors first.', items: [] });
    const checks = this.rules.map(({ id }) => this.checks.find((check) => check.id === id) ?? skipped(id));
    return checkedFile(this.path, checks);
  }

  add({ id, severity, holds, problem, remedy }: Rule, allFindings: readonly Finding[]): void {
    const findings = allFindings.filter(({ indices }) => indices?.length !== 0);
    if (findings.length === 0) {
      this.checks.push({ id, status: 'passed', message: holds, items: [] });
      return;
    }
    const items = findings.map(({ indices, name }) => (indices ? itemAt(this.rowNumbers, indices, name) : { name }));
    const hasRecords = findings[0].indices !== undefined;
    const most = hasRecords ? MOST_PLACES : MOST_NAMES;
    const places = findings.slice(0, most).map(({ label }, index) => placeOf(label, items[index]));
    if (findings.length > most) places.push(`and ${findings.length - most} more`);
    this.checks.push({ id, status: severity, message: `${problem}: ${places.join('; ')}. ${remedy}`, items });
  }
}

/** Such as "records 2-3, 5 (spreadsheet rows 3-4, 6)". */
function placeOf(label: string | undefined, { name, records, rows }: CheckItem): string {
  if (!records || !rows) return label ?? quoted(name ?? '');
  const ending = records.length > 1 ? 's' : '';
  const [recordRuns, rowRuns] = [records, rows].map((numbers) => listed(runsOf(numbers), MOST_RUNS));
  const place = `record${ending} ${recordRuns} (spreadsheet row${ending} ${rowRuns})`;
  return label ? `${label} in ${place}` : place;
}
