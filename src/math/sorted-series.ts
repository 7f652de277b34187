// Look-ups in a series whose times never go back.

/** The first row at or after `time`, or the length if there is none. */
export function firstRowFrom(times: ArrayLike<number>, time: number): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (times[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The rows of a period, both ends included: from `start` to before `end`. */
export function rowsWithin(times: ArrayLike<number>, from: number, to: number): [start: number, end: number] {
  let end = firstRowFrom(times, to);
  while (times[end] === to) end++;
  return [firstRowFrom(times, from), end];
}

/**
 * The rows that a line needs to look whole at `columnCount` pixels: the lowest and highest of each column, and those
 * that border on empty columns. NaN is left out.
 */
export function outlineRows(times: Float64Array, values: Float64Array, columnCount: number): number[] {
  const columnsPerTime = columnCount / (times[times.length - 1] - times[0] || 1);
  const rows: number[] = [];
  const keep = (row: number): void => {
    if (row > (rows.at(-1) ?? -1)) rows.push(row);
  };
  let [column, lowest, highest, last] = [-2, -1, -1, -1];
  const closeColumn = (): void => {
    keep(Math.min(lowest, highest));
    keep(Math.max(lowest, highest));
  };
  for (let row = 0; row < times.length; row++) {
    if (Number.isNaN(values[row])) continue;
    const own = Math.floor((times[row] - times[0]) * columnsPerTime);
    if (own !== column) {
      closeColumn();
      if (own > column + 1) for (const border of [last, row]) keep(border);
      [column, lowest, highest] = [own, row, row];
    } else if (values[row] < values[lowest]) lowest = row;
    else if (values[row] > values[highest]) highest = row;
    last = row;
  }
  closeColumn();
  keep(last);
  return rows;
}
