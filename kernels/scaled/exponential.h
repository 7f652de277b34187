// The twin of exponential.ts, with the same operations in the same order.
#ifndef LANDSIFT_EXPONENTIAL_H
#define LANDSIFT_EXPONENTIAL_H

#include "../native/vectors.h"

/** Each exponential is one long chain of operations, and the processor overlaps them only if they are interleaved. */
enum { INTERLEAVED = 6 };

INLINE void exponentiate_few(Doubles *values, size_t count) {
  static const double factorials[] = {1, 1, 2, 6, 24, 120, 720, 5040, 40320, 362880, 3628800, 39916800, 479001600};
  const double rounder = 0x1.8p52 + 1023;
  Doubles rest[INTERLEAVED];
  Doubles series[INTERLEAVED];
  UNROLLED
  for (size_t i = 0; i < count; i++) {
    const Doubles x = min_doubles(all_doubles(500), max_doubles(all_doubles(-500), values[i]));
    const Doubles rounded = x * 1.4426950408889634 + rounder;
    const Doubles twos = rounded - rounder;
    rest[i] = x - twos * 0.6931471803691238 - twos * 1.9082149292705877e-10;
    series[i] = all_doubles(1 / factorials[12]);
    values[i] = (Doubles)INTRINSIC(slli_epi64)((Lanes)rounded, 52);
  }
  UNROLLED
  for (int power = 11; power >= 0; power--) {
    UNROLLED
    for (size_t i = 0; i < count; i++) {
      series[i] = series[i] * rest[i] + 1 / factorials[power];
    }
  }
  UNROLLED
  for (size_t i = 0; i < count; i++) values[i] *= series[i];
}

INLINE Doubles exponentials(Doubles arguments) {
  exponentiate_few(&arguments, 1);
  return arguments;
}

/** In place. */
static inline void exponentiate(Doubles *values, size_t count) {
  size_t first = 0;
  for (; first + INTERLEAVED <= count; first += INTERLEAVED) exponentiate_few(values + first, INTERLEAVED);
  for (; first < count; first++) exponentiate_few(values + first, 1);
}

#endif
