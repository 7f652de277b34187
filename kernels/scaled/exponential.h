// The twin of exponential.ts, with the same operations in the same order.
#ifndef LANDSIFT_EXPONENTIAL_H
#define LANDSIFT_EXPONENTIAL_H

#include "../native/vectors.h"

INLINE Doubles exponentials(Doubles arguments) {
  static const double factorials[] = {1, 1, 2, 6, 24, 120, 720, 5040, 40320, 362880, 3628800, 39916800, 479001600};
  const double rounder = 0x1.8p52 + 1023;
  const Doubles x = min_doubles(all_doubles(500), max_doubles(all_doubles(-500), arguments));
  const Doubles rounded = x * 1.4426950408889634 + rounder;
  const Doubles twos = rounded - rounder;
  const Doubles rest = x - twos * 0.6931471803691238 - twos * 1.9082149292705877e-10;
  Doubles series = all_doubles(1 / factorials[12]);
  UNROLLED
  for (int power = 11; power >= 0; power--) series = series * rest + 1 / factorials[power];
  return series * (Doubles)INTRINSIC(slli_epi64)((VectorBits)rounded, 52);
}

#endif
