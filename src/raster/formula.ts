// Parses a derived band's formula, such as (B8 - B4) / (B8 + B4). Precedence is Python's, and ^ is a power.
import { InputError } from '../base/errors.js';
import { counted, quoted } from '../base/wording.js';
import { type Expression, type OperationName, operandCountOf } from '../math/expression.js';

export interface Formula {
  expression: Expression;
  /** The names of the bands that its columns stand for. */
  names: string[];
  /** Its text, with other names in place of those. */
  renamed(names: readonly string[]): string;
}

interface Token {
  kind: 'number' | 'name' | 'quoted' | 'sign' | 'end';
  text: string;
  start: number;
  end: number;
}

const MOST_CHARACTERS = 2000;
const MOST_DEPTH = 100;
const NAME = String.raw`[\p{L}_][\p{L}\p{N}_]*`;
const TOKEN = new RegExp(
  String.raw`\s*(?:(?<number>(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)|(?<name>${NAME})|(?<quoted>"(?:[^"]|"")*"|'[^']*')|(?<sign>\*\*|[<>=!]=|&&|\|\||\S))`,
  'giuy',
);
const SYNONYMS = new Map([
  ['**', '^'],
  ['&&', 'and'],
  ['||', 'or'],
  ['!', 'not'],
  ['\u2212', '-'],
]);
const WORDS = ['and', 'or', 'not'];
const FUNCTIONS: OperationName[] = ['abs', 'sqrt', 'exp', 'log', 'log10', 'min', 'max', 'where'];
const COMPARISONS: OperationName[] = ['<', '<=', '>', '>=', '==', '!='];

function tokensOf(text: string): Token[] {
  const tokens = [...text.matchAll(TOKEN)].map((match): Token => {
    const [kind, own] = Object.entries(match.groups ?? {}).find(([, found]) => found) as [Token['kind'], string];
    const end = match.index + match[0].length;
    const place = { start: end - own.length, end };
    if (kind === 'quoted')
      return { kind, text: own[0] === '"' ? own.slice(1, -1).replaceAll('""', '"') : own.slice(1, -1), ...place };
    if (WORDS.includes(own.toLowerCase())) return { kind: 'sign', text: own.toLowerCase(), ...place };
    return { kind, text: SYNONYMS.get(own) ?? own, ...place };
  });
  return [...tokens, { kind: 'end', text: '', start: text.length, end: text.length }];
}

function written(name: string): string {
  const isPlain = new RegExp(`^${NAME}$`, 'u').test(name) && !WORDS.includes(name.toLowerCase());
  return isPlain ? name : `"${name.replaceAll('"', '""')}"`;
}

class Parser {
  readonly names: string[] = [];
  /** The tokens that name bands, in order. */
  readonly mentions: Token[] = [];
  private readonly text: string;
  private readonly tokens: Token[];
  private at = 0;
  private depth = 0;

  constructor(text: string) {
    this.text = text;
    this.tokens = tokensOf(text);
  }

  whole(): Expression {
    const expression = this.either();
    if (this.tokens[this.at].kind !== 'end') throw this.unexpected('an operator, such as + or /');
    return expression;
  }

  private take<Sign extends string>(signs: readonly Sign[]): Sign | undefined {
    const { kind, text } = this.tokens[this.at];
    const sign = kind === 'sign' ? signs.find((each) => each === text) : undefined;
    if (sign) this.at++;
    return sign;
  }

  private chain(signs: readonly OperationName[], operand: () => Expression): Expression {
    let left = operand();
    for (let operation = this.take(signs); operation; operation = this.take(signs))
      left = { operation, operands: [left, operand()] };
    return left;
  }

  private either(): Expression {
    if (++this.depth > MOST_DEPTH)
      throw this.fault(`has over ${MOST_DEPTH} levels of brackets. Split it into several bands`);
    const expression = this.chain(['or'], () => this.chain(['and'], () => this.comparison()));
    this.depth--;
    return expression;
  }

  private comparison(): Expression {
    if (this.take(['not'])) return { operation: 'not', operands: [this.comparison()] };
    const left = this.total();
    const operation = this.take(COMPARISONS);
    if (!operation) return left;
    const operands = [left, this.total()];
    if (this.take(COMPARISONS)) throw this.fault('compares three values at once. Write a < b and b < c');
    return { operation, operands };
  }

  private total(): Expression {
    return this.chain(['+', '-'], () => this.chain(['*', '/'], () => this.signed()));
  }

  private signed(): Expression {
    const sign = this.take(['+', '-']);
    if (sign) return sign === '-' ? { operation: 'negate', operands: [this.signed()] } : this.signed();
    const base = this.atom();
    return this.take(['^']) ? { operation: '^', operands: [base, this.signed()] } : base;
  }

  private atom(): Expression {
    if (this.take(['('])) return this.closed(this.either());
    const token = this.tokens[this.at];
    if (token.kind === 'sign' || token.kind === 'end') throw this.unexpected('a band, a number or a bracket');
    this.at++;
    if (token.kind === 'number') return Number(token.text);
    if (token.kind === 'name' && this.take(['('])) return this.call(token.text);
    this.mentions.push(token);
    if (!this.names.includes(token.text)) this.names.push(token.text);
    return { column: this.names.indexOf(token.text) };
  }

  private call(name: string): Expression {
    const operation = FUNCTIONS.find((each) => each === name.toLowerCase());
    if (!operation) throw this.fault(`calls ${name}, which is no function. Use ${FUNCTIONS.join(', ')}`);
    const operands = [this.either()];
    while (this.take([','])) operands.push(this.either());
    const needed = operandCountOf(operation);
    if (operands.length !== needed)
      throw this.fault(`gives ${name} ${counted(operands.length, 'value')}. Give it ${needed}`);
    return this.closed({ operation, operands });
  }

  private closed(expression: Expression): Expression {
    if (!this.take([')'])) throw this.unexpected('a closing bracket');
    return expression;
  }

  private unexpected(needed: string): InputError {
    const { kind, start, end } = this.tokens[this.at];
    if (kind === 'end') return this.fault(`ends where it needs ${needed}. Complete it`);
    const found = `has ${quoted(this.text.slice(start, end))} at character ${start + 1}, where it needs ${needed}`;
    return this.fault(`${found}. Mend it, and put quotes round a band's name that has spaces or signs`);
  }

  private fault(problem: string): InputError {
    return new InputError('bad-formula', `The formula ${quoted(this.text.slice(0, 200))} ${problem}.`);
  }
}

export function parseFormula(text: string): Formula {
  if (text.length > MOST_CHARACTERS)
    throw new InputError(
      'bad-formula',
      'A formula has over 2,000 characters, which is the limit. Split it into several bands.',
    );
  const parser = new Parser(text);
  const expression = parser.whole();
  const { names, mentions } = parser;
  if (names.length === 0)
    throw new InputError('bad-formula', `The formula ${quoted(text)} uses no band. Name one in it.`);
  const renamed = (others: readonly string[]): string => {
    let result = text;
    for (const { text: name, start, end } of mentions.toReversed())
      result = result.slice(0, start) + written(others[names.indexOf(name)]) + result.slice(end);
    return result.trim();
  };
  return { expression, names, renamed };
}
