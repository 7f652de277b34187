// A signature file as lines of words. Both formats are read word by word, so it does not matter where lines wrap.
import { InputError } from '../../base/errors.js';
import { quoted } from '../../base/wording.js';

export interface Line {
  /** From 1. */
  number: number;
  /** Trimmed, and never empty. */
  text: string;
}

export interface Word {
  text: string;
  line: number;
}

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** Products of larger numbers overflow. */
const MAX_MAGNITUDE = 1e150;

export function wordsOf({ text, number }: Line): Word[] {
  return text.split(/\s+/).map((word) => ({ text: word, line: number }));
}

export class SignatureText {
  readonly path: string;
  readonly lines: Line[];
  /** Programs that follow the locale write decimal commas, and never group digits. */
  private readonly hasDecimalPoints: boolean;

  constructor(path: string, content: string) {
    this.path = path;
    this.lines = content
      // DOS ended text files with Ctrl-Z.
      .replaceAll('\x1a', '')
      .split(/\r*\n|\r/)
      .map((text, index) => ({ number: index + 1, text: text.trim() }))
      .filter(({ text }) => text !== '');
    this.hasDecimalPoints = this.lines.some(
      ({ text }) => text.includes('.') && text.split(/\s+/).every((word) => NUMBER.test(word.replace(',', ''))),
    );
  }

  get lastLine(): number {
    return this.lines.at(-1)?.number ?? 1;
  }

  fault(line: number, cause: string, remedy = 'Mend that line, or make the file again.'): InputError {
    return new InputError('bad-model', `${this.path}, line ${line}: ${cause}. ${remedy}`);
  }

  cutOff(missing: string): InputError {
    return this.fault(this.lastLine, `the file ends before ${missing}`, 'It may be cut off: copy or make it again.');
  }

  /** `what` names the number in a message, such as "a mean of class 3". */
  number({ text, line }: Word, what: string): number {
    const spelling = (this.hasDecimalPoints ? text : text.replace(',', '.')).replace('−', '-');
    if (!NUMBER.test(spelling)) throw this.fault(line, `${what} is ${quoted(text.slice(0, 40))}, not a number`);
    if (Math.abs(Number(spelling)) > MAX_MAGNITUDE) throw this.fault(line, `${what} is over ${MAX_MAGNITUDE}`);
    return Number(spelling);
  }

  integer({ text, line }: Word, what: string, least: number, most = Number.MAX_SAFE_INTEGER): number {
    const value = /^[+-]?\d+(\.0)?$/.test(text) ? Number(text) : Number.NaN;
    if (value >= least && value <= most) return value;
    const limits = most === Number.MAX_SAFE_INTEGER ? `from ${least}` : `from ${least} to ${most}`;
    throw this.fault(line, `${what} is ${quoted(text.slice(0, 40))}, not a whole number ${limits}`);
  }
}
