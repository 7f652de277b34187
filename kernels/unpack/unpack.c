// The twin of simd.ts for little-endian samples. It works alike, but on the caller's own arrays, which saves two
// copies. Wider vectors would gain nothing, as memory sets the pace.
#include "../native/vectors.h"

enum { RUN_BYTES = 16 };
/** All samples of this many pixels are done before the next, so that their bytes stay in the first-level cache. */
enum { BLOCK_PIXELS = 64 };

typedef struct {
  size_t width;
  size_t samples_per_pixel;
  bool is_differenced;
  const Plane *planes;
  /** For each group of samples, the pixel to the left. */
  __m128i *lefts;
} Work;

INLINE __m128i add(__m128i a, __m128i b, size_t size) {
  if (size <= 2) return size == 1 ? _mm_add_epi8(a, b) : _mm_add_epi16(a, b);
  return size == 4 ? _mm_add_epi32(a, b) : _mm_add_epi64(a, b);
}

INLINE __m128i interleave_low(__m128i a, __m128i b, size_t size) {
  if (size <= 2) return size == 1 ? _mm_unpacklo_epi8(a, b) : _mm_unpacklo_epi16(a, b);
  return size == 4 ? _mm_unpacklo_epi32(a, b) : _mm_unpacklo_epi64(a, b);
}

INLINE __m128i interleave_high(__m128i a, __m128i b, size_t size) {
  if (size <= 2) return size == 1 ? _mm_unpackhi_epi8(a, b) : _mm_unpackhi_epi16(a, b);
  return size == 4 ? _mm_unpackhi_epi32(a, b) : _mm_unpackhi_epi64(a, b);
}

INLINE void transpose(__m128i *square, size_t size) {
  const size_t lanes = RUN_BYTES / size;
  UNROLLED
  for (int round = 0; round < __builtin_ctzl(lanes); round++) {
    __m128i next[RUN_BYTES];
    UNROLLED
    for (size_t i = 0; i < lanes / 2; i++) {
      next[2 * i] = interleave_low(square[i], square[i + lanes / 2], size);
      next[2 * i + 1] = interleave_high(square[i], square[i + lanes / 2], size);
    }
    UNROLLED
    for (size_t i = 0; i < lanes; i++) square[i] = next[i];
  }
}

/** Unpacks one group of samples, in whole squares, from `source` to pixel `first` of the planes. */
INLINE void unpack_group(const Work *work, size_t group, const uint8_t *source, size_t first, size_t count,
                         size_t size) {
  const size_t lanes = RUN_BYTES / size;
  const size_t pixel_bytes = work->samples_per_pixel * size;
  uint8_t *targets[RUN_BYTES];
  bool is_wanted = false;
  UNROLLED
  for (size_t lane = 0; lane < lanes; lane++) {
    const size_t sample = group * lanes + lane;
    targets[lane] = sample < work->samples_per_pixel ? work->planes[sample].values : NULL;
    is_wanted |= targets[lane] != NULL;
  }
  if (!is_wanted) return;

  const __m128i carries = _mm_set1_epi8(work->is_differenced ? -1 : 0);
  __m128i left = work->lefts[group];
  for (size_t pixel = 0; pixel < count; pixel += lanes) {
    __m128i square[RUN_BYTES];
    UNROLLED
    for (size_t i = 0; i < lanes; i++) {
      const __m128i stored = _mm_loadu_si128((const __m128i *)(source + (pixel + i) * pixel_bytes + group * RUN_BYTES));
      square[i] = left = add(left & carries, stored, size);
    }
    transpose(square, size);
    UNROLLED
    for (size_t lane = 0; lane < lanes; lane++) {
      if (targets[lane]) _mm_storeu_si128((__m128i *)(targets[lane] + (first + pixel) * size), square[lane]);
    }
  }
  work->lefts[group] = left;
}

/** With one differenced sample for each pixel, the sums run along the vector. */
INLINE void sum_along(const uint8_t *source, uint8_t *target, size_t count, size_t size) {
  const __m128i bytes = _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const __m128i last_sample = bytes | _mm_set1_epi8((char)(RUN_BYTES - size));
  __m128i left = _mm_setzero_si128();
  for (size_t at = 0; at < count * size; at += RUN_BYTES) {
    __m128i sums = _mm_loadu_si128((const __m128i *)(source + at));
    if (size <= 1) sums = add(sums, _mm_slli_si128(sums, 1), size);
    if (size <= 2) sums = add(sums, _mm_slli_si128(sums, 2), size);
    if (size <= 4) sums = add(sums, _mm_slli_si128(sums, 4), size);
    sums = add(sums, _mm_slli_si128(sums, 8), size);
    _mm_storeu_si128((__m128i *)(target + at), add(sums, left, size));
    left = add(left, _mm_shuffle_epi8(sums, last_sample), size);
  }
}

/** The pixels of a row from column `start` on, one sample at a time. */
INLINE void unpack_rest(const Work *work, const uint8_t *source, size_t first, size_t start, size_t size) {
  for (size_t sample = 0; start < work->width && sample < work->samples_per_pixel; sample++) {
    uint8_t *target = work->planes[sample].values;
    for (size_t x = start; target && x < work->width; x++) {
      uint64_t stored = 0;
      uint64_t left = 0;
      memcpy(&stored, source + (x * work->samples_per_pixel + sample) * size, size);
      if (work->is_differenced && x > 0) memcpy(&left, target + (first + x - 1) * size, size);
      stored += left;
      memcpy(target + (first + x) * size, &stored, size);
    }
  }
}

INLINE void unpack_rows(const Work *work, const uint8_t *source, size_t row_count, size_t size) {
  const size_t lanes = RUN_BYTES / size;
  const size_t group_count = round_up(work->samples_per_pixel, lanes) / lanes;
  const size_t pixel_bytes = work->samples_per_pixel * size;
  // The last group's vector reaches into the following pixels, which must exist.
  const size_t overrun_pixels = round_up(group_count * RUN_BYTES, pixel_bytes) / pixel_bytes - 1;
  const size_t pixel_count = row_count * work->width;
  const size_t safe_count = pixel_count - lesser(overrun_pixels, pixel_count);

  for (size_t first = 0; first < pixel_count; first += work->width, source += work->width * pixel_bytes) {
    const size_t vector_width = lesser(work->width, safe_count - lesser(first, safe_count)) / lanes * lanes;
    if (work->samples_per_pixel == 1 && work->is_differenced && work->planes[0].values) {
      sum_along(source, (uint8_t *)work->planes[0].values + first * size, vector_width, size);
    } else {
      memset(work->lefts, 0, group_count * RUN_BYTES);
      for (size_t x = 0; x < vector_width; x += BLOCK_PIXELS) {
        for (size_t group = 0; group < group_count; group++) {
          unpack_group(work, group, source + x * pixel_bytes, first + x, lesser(BLOCK_PIXELS, vector_width - x), size);
        }
      }
    }
    unpack_rest(work, source, first, vector_width, size);
  }
}

KERNEL(unpack) {
  Work work;
  work.width = take_count(call);
  work.samples_per_pixel = take_count(call);
  const size_t size = take_count(call);
  work.is_differenced = take_count(call) != 0;
  const size_t row_count = take_count(call);
  const size_t pixel_count = row_count * work.width;
  require(call, pixel_count <= INT32_MAX && work.samples_per_pixel <= UINT16_MAX, "The block is too large.");
  require(call, size == 1 || size == 2 || size == 4 || size == 8, "No sample has that size.");
  const uint8_t *source = take_array(call, UINT8, pixel_count * work.samples_per_pixel * size);
  work.planes = take_sparse_planes(call, work.samples_per_pixel, pixel_count);
  work.lefts = take_workspace(call, round_up(work.samples_per_pixel * size, RUN_BYTES));
  for (size_t sample = 0; sample < work.samples_per_pixel && !has_fault(call); sample++) {
    const Plane plane = work.planes[sample];
    require(call, !plane.values || size_of_type(plane.type) >= size, "A plane's samples are too narrow.");
  }
  if (has_fault(call) || work.samples_per_pixel == 0) return;

  if (size == 1) unpack_rows(&work, source, row_count, 1);
  if (size == 2) unpack_rows(&work, source, row_count, 2);
  if (size == 4) unpack_rows(&work, source, row_count, 4);
  if (size == 8) unpack_rows(&work, source, row_count, 8);
}
