// Arithmetic on columns of numbers, in float64. An expression is plain data, and is never run as JavaScript.

type Column = ArrayLike<number>;

/** True is 1, and false is 0. */
const OPERATIONS = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '^': (a, b) => a ** b,
  '<': (a, b) => Number(a < b),
  '<=': (a, b) => Number(a <= b),
  '>': (a, b) => Number(a > b),
  '>=': (a, b) => Number(a >= b),
  '==': (a, b) => Number(a === b),
  '!=': (a, b) => Number(a !== b),
  and: (a, b) => Number(a !== 0 && b !== 0),
  or: (a, b) => Number(a !== 0 || b !== 0),
  not: (a) => Number(a === 0),
  negate: (a) => -a,
  abs: (a) => Math.abs(a),
  sqrt: (a) => Math.sqrt(a),
  exp: (a) => Math.exp(a),
  log: (a) => Math.log(a),
  log10: (a) => Math.log10(a),
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  where: (condition, a, b) => (condition === 0 ? b : a),
} satisfies Record<string, (a: number, b: number, c: number) => number>;

export type OperationName = keyof typeof OPERATIONS;

/** A number, a column by its position, or an operation. */
export type Expression = number | { column: number } | { operation: OperationName; operands: Expression[] };

/** Small enough for the steps' results to stay in the cache. */
const CHUNK = 1024;

export function operandCountOf(name: OperationName): number {
  return OPERATIONS[name].length;
}

interface Instruction {
  operation: OperationName;
  operands: Float64Array[];
  result: Float64Array;
}

function run({ operation, operands, result }: Instruction, count: number): void {
  const a = operands[0];
  const b = operands[1] ?? a;
  // A call for each value is several times slower, so the common four have loops of their own.
  if (operation === '+') for (let i = 0; i < count; i++) result[i] = a[i] + b[i];
  else if (operation === '-') for (let i = 0; i < count; i++) result[i] = a[i] - b[i];
  else if (operation === '*') for (let i = 0; i < count; i++) result[i] = a[i] * b[i];
  else if (operation === '/') for (let i = 0; i < count; i++) result[i] = a[i] / b[i];
  else runAny(operation, a, b, operands[2] ?? a, result.subarray(0, count));
}

/** NaN spreads, also through comparisons. The branch that `where` does not take may have it. */
function runAny(operation: OperationName, a: Column, b: Column, c: Column, result: Float64Array): void {
  const apply: (a: number, b: number, c: number) => number = OPERATIONS[operation];
  const second = operation === 'where' ? a : b;
  for (let i = 0; i < result.length; i++)
    result[i] = Number.isNaN(a[i]) || Number.isNaN(second[i]) ? Number.NaN : apply(a[i], b[i], c[i]);
}

interface Slices {
  length: number;
  subarray(start: number, end: number): Column;
  set(values: Column, start: number): void;
}

/** Gives the function that fills `target`. A result that is not finite, as after a division by 0, becomes NaN. */
export function evaluator(expression: Expression): (columns: readonly Slices[], target: Slices) => void {
  const loads = new Map<number, Float64Array>();
  const instructions: Instruction[] = [];
  const registerOf = (part: Expression): Float64Array => {
    const register = new Float64Array(CHUNK);
    if (typeof part === 'number') return register.fill(part);
    if ('column' in part) {
      if (!loads.has(part.column)) loads.set(part.column, register);
      return loads.get(part.column) as Float64Array;
    }
    const operands = part.operands.map(registerOf);
    instructions.push({ operation: part.operation, operands, result: register });
    return register;
  };
  const result = registerOf(expression);
  return (columns, target) => {
    for (let start = 0; start < target.length; start += CHUNK) {
      const count = Math.min(CHUNK, target.length - start);
      for (const [column, register] of loads) register.set(columns[column].subarray(start, start + count));
      for (let step = 0; step < instructions.length; step++) run(instructions[step], count);
      for (let i = 0; i < count; i++) if (!Number.isFinite(result[i])) result[i] = Number.NaN;
      target.set(result.subarray(0, count), start);
    }
  };
}
