// Cells that cannot be read. They are gathered, so that all of a table's problems are told at once.
import { InputError } from '../base/errors.js';
import { counted, listed, quoted } from '../base/wording.js';

export interface CellFault {
  column: string;
  /** It follows the column's name, as in "has no number". */
  problem: string;
  rowNumbers: number[];
  /** The cell in the first of those rows. */
  example: string;
}

export class CellFaults {
  readonly list: CellFault[] = [];

  add(column: string, problem: string, rowNumber: number, cell: string): void {
    const known = this.list.find((fault) => fault.column === column && fault.problem === problem);
    if (known) known.rowNumbers.push(rowNumber);
    else this.list.push({ column, problem, rowNumbers: [rowNumber], example: cell });
  }

  /** Does nothing if there are none. */
  refuse(path: string, remedy: string, code = 'bad-cell'): void {
    if (this.list.length === 0) return;
    const problems = this.list.map(({ column, problem, rowNumbers: [first, ...others], example }) => {
      const more = others.length > 0 ? ` and in ${counted(others.length, 'more row')} (${listed(others, 5)})` : '';
      return `column ${quoted(column)} ${problem} in row ${first} (${quoted(example)})${more}`;
    });
    throw new InputError(code, `${path}: ${listed(problems, 8)}. ${remedy}`);
  }
}
