#include "adler.h"

KERNEL(adler) {
  const size_t sum = take_count(call);
  const size_t sum_of_sums = take_count(call);
  const size_t start = take_count(call);
  const size_t count = take_count(call);
  const uint8_t *bytes = take_array(call, UINT8, start + count);
  if (has_fault(call)) return;
  give_number(call, adler32((uint32_t)(sum_of_sums << 16 | sum), count > 0 ? bytes + start : NULL, count));
}
