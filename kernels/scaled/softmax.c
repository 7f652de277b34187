// The native form of softmax.ts.
#include "exponential.h"
#include "matrix.h"

KERNEL(score_leaders) {
  const size_t row_count = take_count(call);
  const size_t column_count = take_column_count(call);
  size_t end = 0;
  const size_t scores = take_place(call, row_count * column_count, &end);
  const size_t target = take_place(call, column_count, &end);
  double *memory = take_array(call, FLOAT64, end);
  if (has_fault(call) || row_count == 0) return;

  for (size_t column = 0; column < column_count; column += DOUBLE_LANES) {
    Doubles top = *vector_at(memory + scores + column);
    Doubles leader = all_doubles(0);
    Doubles place = all_doubles(0);
    for (size_t at = column_count + column; at < row_count * column_count; at += column_count) {
      const Doubles score = *vector_at(memory + scores + at);
      place += 1;
      leader = select_doubles(score > top, place, leader);
      top = max_doubles(score, top);
    }
    *vector_at(memory + target + column) = leader;
  }
}

KERNEL(score_softmax) {
  const size_t row_count = take_count(call);
  const size_t column_count = take_column_count(call);
  const size_t size = row_count * column_count;
  size_t end = 0;
  const size_t scores = take_place(call, size, &end);
  const size_t shares = take_place(call, size, &end);
  const size_t weights = take_place(call, column_count, &end);
  const size_t totals = take_place(call, column_count, &end);
  double *memory = take_array(call, FLOAT64, end);
  if (has_fault(call) || row_count == 0) return;

  for (size_t column = 0; column < column_count; column += DOUBLE_LANES) {
    Doubles top = *vector_at(memory + scores + column);
    for (size_t at = column; at < size; at += column_count) top = max_doubles(*vector_at(memory + scores + at), top);
    Doubles total = all_doubles(0);
    for (size_t at = column; at < size; at += column_count) {
      const Doubles lowered = *vector_at(memory + scores + at) - top;
      const Doubles odds = exponentials(lowered);
      *vector_at(memory + scores + at) = lowered;
      *vector_at(memory + shares + at) = odds;
      total += odds;
    }
    const Doubles factor = *vector_at(memory + weights + column) / total;
    *vector_at(memory + totals + column) = total;
    for (size_t at = column; at < size; at += column_count) *vector_at(memory + shares + at) *= factor;
  }
}
