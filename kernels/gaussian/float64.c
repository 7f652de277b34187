// The twins of the two kernels in float64.ts. A record is a mean, and then the rows that whiten deviations from it.
#include "../native/planes.h"

typedef double Number;
typedef Doubles Vector;
#define all_numbers all_doubles
#define fused fused_doubles
#include "triangle.h"

typedef struct {
  size_t band_count;
  size_t record_count;
  size_t record_length;
  const double *records;
  const Plane *planes;
  size_t start;
  size_t count;
  /** From one row of the output to the next. Rows are written in whole steps. */
  size_t stride;
  Line *values;
  Line *deviations;
} Work;

static Work take_work(Call *call) {
  Work work;
  work.band_count = take_count(call);
  work.record_count = take_count(call);
  require(call, work.band_count <= UINT16_MAX && work.record_count > 0, "The records do not fit.");
  work.record_length = work.band_count + row_offset(work.band_count);
  work.records = take_array(call, FLOAT64, work.record_count * work.record_length);
  work.start = take_count(call);
  work.count = take_count(call);
  work.planes = take_planes(call, work.band_count, work.start + work.count);
  work.stride = take_count(call);
  require(call, round_up(work.count, STEP_PIXELS) <= work.stride, "The rows are too short for whole steps.");
  work.values = take_workspace(call, work.band_count * sizeof(Line));
  work.deviations = take_workspace(call, work.band_count * sizeof(Line));
  return work;
}

enum { PREFETCH_LEAD = 2 * STEP_PIXELS };

INLINE void read_step(const Work *work, size_t first) {
  const size_t count = work->count - first;
  for (size_t band = 0; band < work->band_count; band++) {
    double *line = (double *)work->values[band];
    if (count >= PREFETCH_LEAD + STEP_PIXELS)
      prefetch_samples(work->planes[band], work->start + first + PREFETCH_LEAD, STEP_PIXELS);
    // The constant count lets the compiler unroll the usual case.
    if (count >= STEP_PIXELS)
      read_doubles(work->planes[band], work->start + first, STEP_PIXELS, line, STEP_PIXELS);
    else
      read_doubles(work->planes[band], work->start + first, count, line, STEP_PIXELS);
  }
}

/** `deviations` may be the values themselves. Returns the record's rows. */
INLINE const double *subtract_mean(const Work *work, size_t index, Line *deviations) {
  const double *mean = work->records + index * work->record_length;
  const Line *values = work->values;
  const size_t band_count = work->band_count;
  for (size_t band = 0; band < band_count; band++) {
    const Doubles means = all_doubles(mean[band]);
    FOR_EACH_VECTOR(v) deviations[band][v] = values[band][v] - means;
  }
  return mean + band_count;
}

/** Nothing is fused, so that each distance is the reference's to the last bit. */
KERNEL(gaussian_distances) {
  const Work work = take_work(call);
  double *distances = take_array(call, FLOAT64, work.record_count * work.stride);
  if (has_fault(call)) return;

  for (size_t first = 0; first < work.count; first += STEP_PIXELS) {
    read_step(&work, first);
    for (size_t index = 0; index < work.record_count; index++) {
      const double *rows = subtract_mean(&work, index, work.deviations);
      Line sums = {0};
      // The short rows at the top make up the remainder, where a small group costs least.
      size_t row = 0;
      for (; row < work.band_count % GROUP_ROWS; row++) add_squares(rows, row, 1, work.deviations, sums, false);
      for (; row < work.band_count; row += GROUP_ROWS) add_squares(rows, row, GROUP_ROWS, work.deviations, sums, false);
      Doubles *target = (Doubles *)(distances + index * work.stride + first);
      FOR_EACH_VECTOR(v) target[v] = sums[v];
    }
  }
}

INLINE void whiten_rows(const Work *work, const double *rows, size_t first, size_t count, float *target) {
  Line totals[GROUP_ROWS];
  multiply_rows(rows, first, count, work->values, totals, true);
  UNROLLED
  for (size_t row = 0; row < count; row++) {
    HalfFloats *line = (HalfFloats *)(target + (first + row) * work->stride);
    FOR_EACH_VECTOR(v) line[v] = __builtin_convertvector(totals[row][v], HalfFloats);
  }
}

KERNEL(gaussian_whiten) {
  const Work work = take_work(call);
  float *whitened = take_array(call, FLOAT32, work.band_count * work.stride);
  if (has_fault(call)) return;

  for (size_t first = 0; first < work.count; first += STEP_PIXELS) {
    read_step(&work, first);
    const double *rows = subtract_mean(&work, 0, work.values);
    size_t row = 0;
    for (; row < work.band_count % GROUP_ROWS; row++) whiten_rows(&work, rows, row, 1, whitened + first);
    for (; row < work.band_count; row += GROUP_ROWS) whiten_rows(&work, rows, row, GROUP_ROWS, whitened + first);
  }
}
