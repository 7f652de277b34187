// The twin of codes.ts, for verdicts and codes that fit a byte. Each verdict that occurs in a chunk takes one pass over
// it, with one comparison for a whole vector of pixels.
#include "../native/vectors.h"

enum { MOST_VERDICTS = 256, CHUNK_VECTORS = 64, CHUNK_PIXELS = CHUNK_VECTORS * VECTOR_BYTES };

/** Writes the code of the pixels that have this verdict, and gives their number. */
INLINE size_t code_verdict(const Bytes *verdicts, uint8_t verdict, uint8_t code, Bytes *restrict target) {
  Bytes counts = {0};
  for (size_t i = 0; i < CHUNK_VECTORS; i++) {
    const Bytes has_it = verdicts[i] == (int8_t)verdict;
    target[i] |= has_it & (int8_t)code;
    counts -= has_it;
  }
  uint32_t total = 0;
  for (size_t lane = 0; lane < VECTOR_BYTES; lane++) total += (uint8_t)counts[lane];
  return total;
}

KERNEL(write_codes) {
  const size_t pixel_count = take_count(call);
  const size_t verdict_count = take_count(call);
  require(call, verdict_count < MOST_VERDICTS, "There are too many verdicts for a byte.");
  const uint16_t *verdicts = take_array(call, UINT16, pixel_count);
  const int32_t *codes = take_array(call, INT32, verdict_count);
  uint8_t *target = take_array(call, UINT8, pixel_count);
  double *counts = take_array(call, FLOAT64, verdict_count);
  if (has_fault(call)) return;

  // Those that have been met are tried first, and a chunk is done when all its pixels are counted.
  uint8_t order[MOST_VERDICTS];
  for (size_t place = 0; place < MOST_VERDICTS; place++) order[place] = (uint8_t)place;
  size_t met_count = 0;
  for (size_t start = 0; start < pixel_count; start += CHUNK_PIXELS) {
    const size_t length = lesser(CHUNK_PIXELS, pixel_count - start);
    Bytes narrow[CHUNK_VECTORS];
    Bytes coded[CHUNK_VECTORS] = {0};
    for (size_t i = 0; i < length; i++) ((uint8_t *)narrow)[i] = (uint8_t)verdicts[start + i];
    memset((uint8_t *)narrow + length, MOST_VERDICTS - 1, CHUNK_PIXELS - length);
    for (size_t place = 0, done = 0; place < verdict_count && done < length; place++) {
      const uint8_t verdict = order[place];
      const size_t count = code_verdict(narrow, verdict, (uint8_t)codes[verdict], coded);
      counts[verdict] += (double)count;
      done += count;
      if (count == 0 || place < met_count) continue;
      order[place] = order[met_count];
      order[met_count++] = verdict;
    }
    memcpy(target + start, coded, length);
  }
}
