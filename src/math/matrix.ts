// Dense vectors and matrices. A matrix is an array of rows.

export type Vector = readonly number[];
export type Matrix = readonly Vector[];

export function matrixOf(size: number, entry: (row: number, column: number) => number): number[][] {
  const matrix: number[][] = [];
  for (let row = 0; row < size; row++) {
    // NaN makes it an array of doubles from the start, whatever the entries are. Loops over one kind are quicker.
    const entries = new Array<number>(size).fill(Number.NaN);
    for (let column = 0; column < size; column++) entries[column] = entry(row, column);
    matrix.push(entries);
  }
  return matrix;
}

export function sum(values: Vector): number {
  return values.reduce((total, value) => total + value, 0);
}

export function meanBy<Item>(items: readonly Item[], valueIn: (item: Item) => number): number {
  let total = 0;
  for (let i = 0; i < items.length; i++) total += valueIn(items[i]);
  return total / items.length;
}

/** The dot product of the first `length` entries. */
export function dot(a: ArrayLike<number>, b: ArrayLike<number>, length = a.length): number {
  let total = 0;
  for (let i = 0; i < length; i++) total += a[i] * b[i];
  return total;
}

/** Adds `weight` times `source` to `target`, and gives that. */
export function addMultiple<Target extends number[] | Float64Array>(
  target: Target,
  weight: number,
  source: ArrayLike<number>,
): Target {
  for (let i = 0; i < target.length; i++) target[i] += weight * source[i];
  return target;
}

export function apply(matrix: Matrix, vector: Vector): number[] {
  return matrix.map((row) => dot(row, vector));
}

export function transpose(matrix: Matrix): number[][] {
  return matrixOf(matrix.length, (row, column) => matrix[column][row]);
}

export function lengthOf(vector: Vector): number {
  return Math.sqrt(dot(vector, vector));
}
