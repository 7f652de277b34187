// The native forms of likeness.ts and decisions.ts.
#include "../scaled/exponential.h"
#include "../scaled/matrix.h"

enum { BUNDLE_POINTS = 16, BUNDLE_VECTORS = BUNDLE_POINTS / DOUBLE_LANES };

KERNEL(svm_likenesses) {
  const size_t band_count = take_count(call);
  const bool is_radial = take_count(call);
  const bool varies_point = take_count(call);
  const size_t count = take_count(call);
  const size_t bundle_size = band_count * BUNDLE_POINTS;
  require(call, band_count * count <= INT32_MAX, "A kernel was given too many points.");
  size_t end = 0;
  const size_t bundles = take_place(call, varies_point ? bundle_size : count * bundle_size, &end);
  const size_t points = take_place(call, varies_point ? count * band_count : band_count, &end);
  const size_t start = take_place(call, count * BUNDLE_POINTS, &end);
  const double exponent_factor = take_number(call);
  const double factor = is_radial ? exponent_factor : 1;
  double *memory = take_array(call, FLOAT64, end);
  if (has_fault(call)) return;

  Doubles *target = vector_at(memory + start);
  for (size_t i = 0; i < count; i++) {
    const Doubles *bundle = vector_at(memory + bundles + (varies_point ? 0 : i * bundle_size));
    const double *point = memory + points + (varies_point ? i * band_count : 0);
    Doubles sums[BUNDLE_VECTORS] = {0};
    for (size_t band = 0; band < band_count; band++) {
      UNROLLED
      for (size_t j = 0; j < BUNDLE_VECTORS; j++) {
        const Doubles values = bundle[band * BUNDLE_VECTORS + j];
        sums[j] += is_radial ? (values - point[band]) * (values - point[band]) : values * point[band];
      }
    }
    UNROLLED
    for (size_t j = 0; j < BUNDLE_VECTORS; j++) target[i * BUNDLE_VECTORS + j] = factor * sums[j];
  }
  if (is_radial) exponentiate(target, count * BUNDLE_VECTORS);
}

typedef struct __attribute__((may_alias)) {
  double value;
  uint32_t whole;
} Record;

KERNEL(svm_decisions) {
  const size_t machine_count = take_count(call);
  const size_t record_count = take_count(call);
  const size_t vector_count = take_count(call);
  size_t end = 0;
  const size_t records = take_place(call, record_count * sizeof(Record) / sizeof(double), &end);
  const size_t likenesses = take_place(call, vector_count * BUNDLE_POINTS, &end);
  const size_t decisions = take_place(call, machine_count * BUNDLE_POINTS, &end);
  double *memory = take_array(call, FLOAT64, end);
  if (has_fault(call)) return;

  const Record *record = (const Record *)(memory + records);
  const Record *records_end = record + record_count;
  for (size_t machine = 0; machine < machine_count; machine++) {
    require(call, record < records_end && record->whole < (size_t)(records_end - record), "A machine is cut short.");
    if (has_fault(call)) return;
    Doubles sums[BUNDLE_VECTORS];
    UNROLLED
    for (size_t j = 0; j < BUNDLE_VECTORS; j++) sums[j] = all_doubles(record->value);
    const Record *last = record + record->whole;
    for (record++; record <= last; record++) {
      const size_t vector = record->whole / (BUNDLE_POINTS * sizeof(double));
      if (vector >= vector_count) break;
      const Doubles *row = vector_at(memory + likenesses + vector * BUNDLE_POINTS);
      UNROLLED
      for (size_t j = 0; j < BUNDLE_VECTORS; j++) sums[j] += record->value * row[j];
    }
    require(call, record > last, "A machine names a vector that it lacks.");
    UNROLLED
    for (size_t j = 0; j < BUNDLE_VECTORS; j++) {
      vector_at(memory + decisions + machine * BUNDLE_POINTS)[j] = sums[j];
    }
  }
}
