// The native form of gather.ts.
#include "../native/planes.h"
#include "matrix.h"

static const double FARTHEST = 1e30;

/** As `read_doubles`, for the listed samples. */
INLINE void read_listed(Plane plane, const uint32_t *indices, size_t count, double *target, size_t length) {
#define COPY(Sample) \
  for (size_t i = 0; i < count; i++) target[i] = (double)((const Sample *)plane.values)[indices[i]]
  FOR_TYPE(plane.type, COPY)
  for (size_t i = count; i < length; i++) target[i] = 0;
#undef COPY
}

INLINE void standardise(Doubles *row, size_t vector_count, double mean, double scale) {
  for (size_t i = 0; i < vector_count; i++)
    row[i] = min_doubles(max_doubles((row[i] - mean) / scale, all_doubles(-FARTHEST)), all_doubles(FARTHEST));
}

KERNEL(gather_points) {
  const size_t band_count = take_count(call);
  const size_t column_count = take_column_count(call);
  const size_t count = take_count(call);
  const uint32_t *given = take_array(call, INT32, count);
  // A copy, so that no write to the target can change an index once it is checked.
  uint32_t *indices = take_workspace(call, count * sizeof(uint32_t));
  require(call, count > 0 && count <= column_count, "A kernel was given too many or too few points.");
  if (has_fault(call)) return;
  memcpy(indices, given, count * sizeof(uint32_t));
  uint32_t last = 0;
  uint32_t breaks = 0;
  for (size_t i = 0; i < count; i++) {
    last = indices[i] > last ? indices[i] : last;
    breaks |= indices[i] - indices[0] - (uint32_t)i;
  }
  require(call, last <= INT32_MAX, "A kernel was given a negative index.");
  const Plane *planes = take_planes(call, band_count, (size_t)last + 1);
  const double *units = take_optional_array(call, FLOAT64, 2 * band_count);
  size_t end = 0;
  const size_t target = take_place(call, band_count * column_count, &end);
  double *memory = take_array(call, FLOAT64, end);
  if (has_fault(call)) return;

  for (size_t band = 0; band < band_count; band++) {
    double *row = memory + target + band * column_count;
    if (breaks)
      read_listed(planes[band], indices, count, row, column_count);
    else
      read_doubles(planes[band], indices[0], count, row, column_count);
    if (units) standardise(vector_at(row), column_count / DOUBLE_LANES, units[band], units[band_count + band]);
  }
}
