// The native form of activation.ts.
#include "../scaled/exponential.h"
#include "../scaled/matrix.h"

/** As `ACTIVATIONS` lists them. */
enum { RELU, TANH, LOGISTIC };

static const double LARGEST_TERM = 1e100;

INLINE Doubles value_of(size_t activation, Doubles sum) {
  if (activation == RELU) return min_doubles(all_doubles(LARGEST_TERM), max_doubles(all_doubles(0), sum));
  return activation == TANH ? 1 - 2 / (exponentials(2 * sum) + 1) : 1 / (exponentials(0 - sum) + 1);
}

INLINE Doubles slope_at(size_t activation, Doubles value) {
  if (activation == RELU) return (Doubles)((Longs)all_doubles(1) & (value > 0));
  return activation == TANH ? 1 - value * value : value * (1 - value);
}

KERNEL(network_activate) {
  const size_t count = take_column_count(call);
  size_t end = 0;
  const size_t start = take_place(call, count, &end);
  const size_t activation = take_count(call);
  double *memory = take_array(call, FLOAT64, end);
  if (has_fault(call)) return;
  Doubles *sums = vector_at(memory + start);
  for (size_t i = 0; i < count / DOUBLE_LANES; i++) sums[i] = value_of(activation, sums[i]);
}

KERNEL(network_slopes) {
  const size_t count = take_column_count(call);
  size_t end = 0;
  const size_t error_start = take_place(call, count, &end);
  const size_t value_start = take_place(call, count, &end);
  const size_t activation = take_count(call);
  double *memory = take_array(call, FLOAT64, end);
  if (has_fault(call)) return;
  Doubles *errors = vector_at(memory + error_start);
  const Doubles *values = vector_at(memory + value_start);
  for (size_t i = 0; i < count / DOUBLE_LANES; i++) errors[i] *= slope_at(activation, values[i]);
}
