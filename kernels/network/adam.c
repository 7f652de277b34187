// The native form of adam.ts. The compiler vectorises the loop.
#include "../native/vectors.h"

static const double MEAN_DECAY = 0.9;
static const double SQUARE_DECAY = 0.999;
static const double EPSILON = 1e-8;

INLINE double flushed(double value) { return __builtin_fabs(value) < 1e-100 ? 0 : value; }

KERNEL(adam_step) {
  const size_t count = take_count(call);
  double *point = take_array(call, FLOAT64, count);
  const double *gradient = take_array(call, FLOAT64, count);
  double *means = take_array(call, FLOAT64, count);
  double *squares = take_array(call, FLOAT64, count);
  const double scale = take_number(call);
  const double rate = take_number(call);
  if (has_fault(call)) return;
  for (size_t i = 0; i < count; i++) {
    const double slope = gradient[i] * scale;
    const double mean = flushed(MEAN_DECAY * means[i] + (1 - MEAN_DECAY) * slope);
    const double square = flushed(SQUARE_DECAY * squares[i] + (1 - SQUARE_DECAY) * slope * slope);
    means[i] = mean;
    squares[i] = square;
    point[i] = flushed(point[i] - rate * mean / (__builtin_sqrt(square) + EPSILON));
  }
}
