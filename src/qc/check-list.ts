// How a job gathers the checks of one table: it states rules, says what it found, and takes the result.
import { listed, quoted } from '../base/wording.js';
import { type Check, type CheckedFile, type CheckItem, checkedFile } from './checks.js';

export interface Rule {
  id: string;
  /** An error by default. */
  level?: 'warning';
  /** The message if nothing is found. */
  holds: string;
  /** Otherwise the message is "problem: places. remedy". A function words the part before the full stop itself. */
  problem: string | ((places: string) => string);
  remedy: string;
}

export interface Finding {
  /** The column, name or value at fault. */
  name?: string;
  /** Of records, from 0 and ascending. If the list is empty, nothing was found. */
  indices?: readonly number[];
  /** What the message puts before the rows. By default, the name in quotation marks. */
  label?: string;
}

/** How a job's messages tell places. A message names only so many, and its check's items have them all. */
export interface Wording {
  mostPlaces: number;
  /** The same for findings that have no rows, if it differs. */
  mostNames?: number;
  /** For the places left out. By default, "and 3 more". */
  rest?: string;
  place(label: string | undefined, rows: readonly number[], records: readonly number[]): string;
}

/** "row 2", "rows 2, 3". */
export function describeRows(rows: readonly number[], mostRows = 10): string {
  return `${rows.length === 1 ? 'row' : 'rows'} ${listed(rows, mostRows)}`;
}

/** Words places like "pH in rows 2, 3". */
export function placeInRows(mostRows?: number): Wording['place'] {
  return (label, rows) => `${label ? `${label} ` : ''}in ${describeRows(rows, mostRows)}`;
}

/** Checks keep the order in which they are first named. A later outcome replaces an earlier one. */
export class CheckList {
  readonly path: string;
  private readonly rowNumbers: ArrayLike<number>;
  private readonly wording: Wording;
  private readonly checks = new Map<string, Check>();

  /** `rowNumbers` has the row of each record. */
  constructor(path: string, rowNumbers: ArrayLike<number>, wording: Wording) {
    this.path = path;
    this.rowNumbers = rowNumbers;
    this.wording = wording;
  }

  get result(): CheckedFile {
    return checkedFile(this.path, [...this.checks.values()]);
  }

  set(id: string, status: Check['status'], message: string, items: CheckItem[] = []): void {
    this.checks.set(id, { id, status, message, items });
  }

  skip(ids: readonly string[], reason: string): void {
    for (const id of ids) this.set(id, 'skipped', reason);
  }

  add({ id, level, holds, problem, remedy }: Rule, allFindings: readonly Finding[]): void {
    const findings = allFindings.filter(({ indices }) => indices?.length !== 0);
    if (findings.length === 0) {
      this.set(id, 'passed', holds);
      return;
    }
    const items = findings.map((finding) => this.itemOf(finding));
    const places = this.describePlaces(findings, items);
    const found = typeof problem === 'string' ? `${problem}: ${places}` : problem(places);
    this.set(id, level ?? 'error', `${found}. ${remedy}`, items);
  }

  private itemOf({ name, indices }: Finding): CheckItem {
    if (!indices) return { name };
    return { name, rows: indices.map((index) => this.rowNumbers[index]), records: indices.map((index) => index + 1) };
  }

  private describePlaces(findings: readonly Finding[], items: readonly CheckItem[]): string {
    const { mostPlaces, mostNames = mostPlaces, rest, place } = this.wording;
    const most = findings[0].indices ? mostPlaces : mostNames;
    const places = items.slice(0, most).map(({ name, rows, records }, index) => {
      const label = findings[index].label ?? (name && quoted(name));
      return rows && records ? place(label, rows, records) : label;
    });
    if (items.length > most) places.push(rest ?? `and ${items.length - most} more`);
    return places.join('; ');
  }
}
