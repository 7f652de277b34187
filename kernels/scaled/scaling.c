// The native form of `StandardChunks` in scaling.ts.
#include "../native/planes.h"

static const double FARTHEST = 1e30;

/** As `read_doubles`, for the listed samples. */
INLINE void gather_doubles(Plane plane, const int32_t *indices, size_t count, double *target) {
#define COPY(Sample) \
  for (size_t i = 0; i < count; i++) target[i] = (double)((const Sample *)plane.values)[indices[i]]
  FOR_TYPE(plane.type, COPY)
#undef COPY
}

/** Lists valid pixels from `first` on until the slots are full, and gives their count. */
static size_t list_valid(const uint8_t *valid, size_t first, size_t end, int32_t *restrict indices, size_t slot_count) {
  size_t count = lesser(slot_count, end - first);
  if (!valid || !memchr(valid + first, 0, count)) {
    for (size_t slot = 0; slot < count; slot++) indices[slot] = (int32_t)(first + slot);
    return count;
  }
  count = 0;
  for (size_t pixel = first; pixel < end && count < slot_count; pixel++) {
    indices[count] = (int32_t)pixel;
    count += valid[pixel] != 0;
  }
  return count;
}

KERNEL(standard_chunk) {
  const size_t first = take_count(call);
  const size_t pixel_count = take_count(call);
  const size_t band_count = take_count(call);
  const size_t slot_count = take_count(call);
  const Plane *planes = take_planes(call, band_count, pixel_count);
  const uint8_t *valid = take_optional_array(call, UINT8, pixel_count);
  const double *means = take_array(call, FLOAT64, band_count);
  const double *scales = take_array(call, FLOAT64, band_count);
  int32_t *listed = take_array(call, INT32, slot_count);
  double *target = take_array(call, FLOAT64, band_count * slot_count);
  // A list of its own, as the caller's might lie in the target.
  int32_t *indices = take_workspace(call, slot_count * sizeof(int32_t));
  require(call, slot_count % DOUBLE_LANES == 0, "A kernel needs rows of whole vectors.");
  if (has_fault(call)) return;

  const size_t count = first < pixel_count ? list_valid(valid, first, pixel_count, indices, slot_count) : 0;
  give_number(call, (double)count);
  if (count == 0) return;
  memcpy(listed, indices, count * sizeof(int32_t));
  const bool is_run = (size_t)(indices[count - 1] - indices[0]) == count - 1;
  for (size_t band = 0; band < band_count; band++) {
    double *row = target + band * slot_count;
    if (is_run)
      read_doubles(planes[band], (size_t)indices[0], count, row, count);
    else
      gather_doubles(planes[band], indices, count, row);
    const double mean = means[band];
    const double scale = scales[band];
    for (size_t slot = 0; slot < count; slot += DOUBLE_LANES) {
      Doubles *values = (Doubles *)(row + slot);
      *values = min_doubles(max_doubles((*values - mean) / scale, all_doubles(-FARTHEST)), all_doubles(FARTHEST));
    }
  }
}
