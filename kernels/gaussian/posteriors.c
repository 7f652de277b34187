// The twin of posteriors.ts.
#include "../scaled/exponential.h"

/** Several vectors at once, as each exponential is one long chain. */
enum { STEP_VECTORS = 4, STEP_PIXELS = STEP_VECTORS * DOUBLE_LANES };

#define FOR_EACH_VECTOR(v) \
  UNROLLED                 \
  for (size_t v = 0; v < STEP_VECTORS; v++)

typedef struct {
  size_t class_count;
  const double *base_scores;
  double negligible_lead;
  size_t stride;
} Work;

/** Turns a step's distances into odds against the winner, and gives the winner's posterior. */
INLINE void find_odds(const Work *work, double *distances, Doubles *confidence) {
  Doubles best[STEP_VECTORS];
  Doubles total[STEP_VECTORS] = {0};
  FOR_EACH_VECTOR(v) best[v] = all_doubles(__builtin_inf());
  for (size_t k = 0; k < work->class_count; k++) {
    const Doubles *own = (const Doubles *)(distances + k * work->stride);
    FOR_EACH_VECTOR(v) best[v] = min_doubles(own[v] + work->base_scores[k], best[v]);
  }
  for (size_t k = 0; k < work->class_count; k++) {
    Doubles *own = (Doubles *)(distances + k * work->stride);
    Doubles leads[STEP_VECTORS];
    Doubles least = all_doubles(__builtin_inf());
    FOR_EACH_VECTOR(v) {
      leads[v] = own[v] + work->base_scores[k] - best[v];
      least = min_doubles(leads[v], least);
      own[v] = all_doubles(0);
    }
    if (!any_lane((Ints)(least <= work->negligible_lead))) continue;
    FOR_EACH_VECTOR(v) {
      own[v] = (Doubles)((Longs)exponentials(leads[v] * -0.5) & (leads[v] <= work->negligible_lead));
      total[v] += own[v];
    }
  }
  FOR_EACH_VECTOR(v) confidence[v] = 1 / total[v];
}

INLINE void write_floats(const Doubles *values, size_t count, float *target) {
  HalfFloats rounded[STEP_VECTORS];
  FOR_EACH_VECTOR(v) rounded[v] = __builtin_convertvector(values[v], HalfFloats);
  if (count >= STEP_PIXELS)
    memcpy(target, rounded, sizeof rounded);
  else
    memcpy(target, rounded, count * sizeof(float));
}

KERNEL(gaussian_posteriors) {
  Work work;
  work.class_count = take_count(call);
  work.base_scores = take_array(call, FLOAT64, work.class_count);
  work.negligible_lead = take_number(call);
  work.stride = take_count(call);
  double *distances = take_array(call, FLOAT64, work.class_count * work.stride);
  const size_t start = take_count(call);
  const size_t count = take_count(call);
  require(call, round_up(count, STEP_PIXELS) <= work.stride, "The rows are too short for whole steps.");
  float *confidences = take_optional_array(call, FLOAT32, start + count);
  const Plane *planes = take_sparse_planes(call, work.class_count, start + count);
  for (size_t k = 0; k < work.class_count && !has_fault(call); k++) {
    require(call, !planes[k].values || planes[k].type == FLOAT32, "Posteriors are float32.");
  }
  if (has_fault(call)) return;

  for (size_t first = 0; first < count; first += STEP_PIXELS) {
    Doubles confidence[STEP_VECTORS];
    find_odds(&work, distances + first, confidence);
    if (confidences) write_floats(confidence, count - first, confidences + start + first);
    for (size_t k = 0; k < work.class_count; k++) {
      if (!planes[k].values) continue;
      const Doubles *odds = (const Doubles *)(distances + k * work.stride + first);
      Doubles posteriors[STEP_VECTORS];
      FOR_EACH_VECTOR(v) posteriors[v] = odds[v] * confidence[v];
      write_floats(posteriors, count - first, (float *)planes[k].values + start + first);
    }
  }
}
