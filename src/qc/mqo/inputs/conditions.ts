// The conditions of --where, on a table's columns, a station's attributes or the fields of startup.ini.
import { InputError, type Notify, warning } from '../../../base/errors.js';
import { matchName } from '../../../base/names.js';
import { listed, quoted } from '../../../base/wording.js';
import { parseNumber } from '../../../table/numbers.js';

const FORM = /^(.+?)(!=|<=|>=|==?|<|>)(.*)$/s;
const EXAMPLE = 'Give one such as Area_Type=urban,suburban or "Altitude<500".';
/** The answers for this many distinct cells are remembered. */
const REMEMBERED_CELLS = 2 ** 14;

const COMPARISONS: Record<string, (value: number, limit: number) => boolean> = {
  '<': (value, limit) => value < limit,
  '<=': (value, limit) => value <= limit,
  '>': (value, limit) => value > limit,
  '>=': (value, limit) => value >= limit,
};

function key(text: string): string {
  return text.normalize().trim().replace(/\s+/g, ' ').toLowerCase();
}

/** A mark that could part either decimals or thousands is taken for the decimal one. */
function numberIn(text: string): number {
  return parseNumber(text, text.includes('.') ? '.' : ',') ?? parseNumber(text, '.') ?? Number.NaN;
}

class Condition {
  readonly name: string;
  private readonly text: string;
  private readonly operator: string;
  private readonly value: string;
  private readonly listedValues: string[];
  private readonly answers = new Map<string, boolean>();
  private readonly found = new Set<string>();

  constructor(text: string) {
    const [, name, operator, value] = FORM.exec(text) ?? [];
    if (name === undefined || (COMPARISONS[operator] && Number.isNaN(numberIn(value.trim()))))
      throw new InputError('bad-option', `--where ${quoted(text)} is not a condition. ${EXAMPLE}`);
    [this.text, this.name, this.operator, this.value] = [text, name.trim(), operator, key(value)];
    this.listedValues = value.split(',').map(key);
  }

  /** Its column among `names`, or -1. Spaces and underscores are alike. */
  columnIn(names: readonly string[]): number {
    const plain = (name: string): string => name.replaceAll('_', ' ');
    return matchName(names.map(plain), plain(this.name))[0] ?? -1;
  }

  holds(cell: string): boolean {
    const answer = this.answers.get(cell) ?? this.test(cell);
    if (this.answers.size < REMEMBERED_CELLS) this.answers.set(cell, answer);
    return answer;
  }

  /** A value that no row has is most likely a slip. */
  warnOfUnmet(notify: Notify): void {
    if (COMPARISONS[this.operator] || this.found.has(this.value) || this.answers.size === 0) return;
    const unmet = this.listedValues.filter((value) => !this.found.has(value));
    if (unmet.length === 0) return;
    const problem = `--where ${this.text}: no ${this.name} is ${unmet.map(quoted).join(' or ')}`;
    notify(warning('unmet-condition', `${problem}. Found: ${listed([...this.answers.keys()].map(quoted), 12)}.`));
  }

  private test(cell: string): boolean {
    const compare = COMPARISONS[this.operator];
    if (compare) return compare(numberIn(cell), numberIn(this.value));
    // 50 is 50.0, but the code 007 is not 7.
    const isEqual = (value: string): boolean =>
      value === key(cell) || (/[.,]/.test(cell + value) && numberIn(value) === numberIn(cell));
    // A name may have a comma in it.
    const match = this.value === key(cell) ? this.value : this.listedValues.find(isEqual);
    if (match !== undefined) this.found.add(match);
    return (match !== undefined) !== (this.operator === '!=');
  }
}

/** Hands each condition to the first source that has its column. */
export class Conditions {
  private readonly all: Condition[];
  private unclaimed: Condition[];
  private readonly offered: string[] = [];

  constructor(texts: readonly string[] = []) {
    this.all = texts.map((text) => new Condition(text));
    this.unclaimed = this.all;
  }

  /** A test of rows with these columns. Undefined if no condition is about them. */
  claim(names: readonly string[]): ((cells: readonly string[]) => boolean) | undefined {
    this.offered.push(...names.filter(Boolean));
    const own = this.unclaimed.filter((condition) => condition.columnIn(names) >= 0);
    const columns = own.map((condition) => condition.columnIn(names));
    this.unclaimed = this.unclaimed.filter((condition) => !own.includes(condition));
    if (own.length === 0) return undefined;
    // Every condition sees every row, so that each knows which values occur.
    return (cells) => own.filter((condition, index) => !condition.holds(cells[columns[index]] ?? '')).length === 0;
  }

  refuseUnclaimed(): void {
    if (this.unclaimed.length === 0) return;
    const names = listed(this.unclaimed.map(({ name }) => quoted(name)));
    throw new InputError(
      'no-such-field',
      `--where names ${names}, which the files lack. They have: ${listed([...new Set(this.offered)], 50)}.`,
    );
  }

  checkOutcome(siteCount: number, notify: Notify): void {
    for (const condition of this.all) condition.warnOfUnmet(notify);
    if (siteCount === 0 && this.all.length > 0)
      throw new InputError('no-pairs', 'No site meets --where. Loosen the conditions.');
  }
}

/** Conditions may name these in any layout. */
export const STATION_FIELDS = ['site', 'type'];
