// The twin of adler.ts.
#ifndef LANDSIFT_ADLER_H
#define LANDSIFT_ADLER_H

#include "../native/vectors.h"

INLINE uint64_t sum_of_lanes(Ints lanes) {
  uint64_t total = 0;
  for (size_t lane = 0; lane < FLOAT_LANES; lane++) total += (uint64_t)lanes[lane];
  return total;
}

static inline uint32_t adler32(uint32_t checksum, const uint8_t *bytes, size_t count) {
  // Few enough steps that the lanes stay within 31 bits.
  enum { MODULUS = 65521, CHUNK_STEPS = 1024 };
  Bytes weights = {0};
  for (int lane = 0; lane < VECTOR_BYTES; lane++) weights[lane] = (int8_t)(VECTOR_BYTES - lane);
  uint64_t sum = checksum & 0xffff;
  uint64_t sum_of_sums = checksum >> 16;
  size_t at = 0;
  while (count - at >= VECTOR_BYTES) {
    const size_t step_count = lesser(CHUNK_STEPS, (count - at) / VECTOR_BYTES);
    Ints total = {0};
    Ints earlier = {0};
    Ints weighted = {0};
    for (size_t step = 0; step < step_count; step++, at += VECTOR_BYTES) {
      const Lanes values = (Lanes) * (const Bytes *)(bytes + at);
      earlier += total;
      total += (Ints)INTRINSIC(sad_epu8)(values, (Lanes)all_ints(0));
      const Lanes pairs = INTRINSIC(maddubs_epi16)(values, (Lanes)weights);
      weighted += (Ints)INTRINSIC(madd_epi16)(pairs, INTRINSIC(set1_epi16)(1));
    }
    sum_of_sums += VECTOR_BYTES * (step_count * sum + sum_of_lanes(earlier)) + sum_of_lanes(weighted);
    sum_of_sums %= MODULUS;
    sum = (sum + sum_of_lanes(total)) % MODULUS;
  }
  for (; at < count; at++) {
    sum += bytes[at];
    sum_of_sums += sum;
  }
  return (uint32_t)((sum_of_sums % MODULUS) << 16 | sum % MODULUS);
}

#endif
