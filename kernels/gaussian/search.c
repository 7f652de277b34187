// The float32 search, on the plan that plan.ts makes. It is the twin of simd.ts and stage.ts, which say how it works.
#include "../native/planes.h"

typedef float Number;
typedef Floats Vector;
#define all_numbers all_floats
#define fused fused_floats
#include "triangle.h"

// As in plan.ts and verdict.ts.
static const float STAGED_LIMIT = 1e7F;
static const float SCORE_LIMIT = 1e12F;
static const float HUGE_SCORE = 1e37F;
enum { START, SLOPE, INTERCEPT, KEEP_BELOW, REJECT_ABOVE, VERDICT, ROWS };
enum { REJECTED = 1, IN_DOUBT = 2, VERDICT_SHIFT = 2 };

/** The Fisher axes come first, and rule out most classes by themselves. */
enum { LEADING_ROWS = 2 };

typedef struct {
  size_t band_count;
  size_t class_count;
  size_t axis_count;
  size_t record_length;
  const float *coefficients;
  /** In the order of the planes. */
  const double *centres;
  const double *gains;
} Plan;

typedef struct {
  /** The bounds on the score of the class with the least lower bound. */
  Line lower;
  Line upper;
  /** The least lower bound among the other classes. */
  Line runner_up;
  Ints verdicts[STEP_VECTORS];
} Standings;

INLINE void stage_band(Plane plane, size_t start, size_t count, double centre, double gain, Line line) {
  float values[STEP_PIXELS];
  if (size_of_type(plane.type) <= 2 || plane.type == FLOAT32) {
    read_floats(plane, start, count, values, STEP_PIXELS);
    for (size_t i = 0; i < STEP_PIXELS; i++) values[i] = (values[i] - (float)centre) * (float)gain;
  } else {
    // These types must be centred before they are rounded.
    double wide[STEP_PIXELS];
    read_doubles(plane, start, count, wide, STEP_PIXELS);
    for (size_t i = 0; i < STEP_PIXELS; i++) values[i] = (float)((wide[i] - centre) * gain);
  }
  const Floats *scaled = (const Floats *)values;
  FOR_EACH_VECTOR(v) line[v] = min_floats(max_floats(scaled[v], all_floats(-STAGED_LIMIT)), all_floats(STAGED_LIMIT));
}

/** Fills a line for each axis, and then one for each band. */
INLINE void stage(const Plan *plan, const Plane *planes, size_t start, size_t count, Line *lines) {
  Line *bands = lines + plan->axis_count;
  for (size_t band = 0; band < plan->band_count; band++) {
    stage_band(planes[band], start, count, plan->centres[band], plan->gains[band], bands[band]);
  }
  const float *weight = plan->coefficients + plan->class_count * plan->record_length;
  for (size_t axis = 0; axis < plan->axis_count; axis++) {
    Line total = {0};
    for (size_t band = 0; band < plan->band_count; band++) add_term(total, *weight++, bands[band], true);
    FOR_EACH_VECTOR(v) lines[axis][v] = total[v];
  }
}

/** Invalid pixels start with an unbeatable score, so they never keep a class in the running. */
INLINE void open_standings(Standings *standings, const uint8_t *valid, size_t count, size_t class_count) {
  float scores[STEP_PIXELS];
  if (valid) {
    for (size_t i = 0; i < count; i++) scores[i] = valid[i] ? HUGE_SCORE : -HUGE_SCORE;
  } else {
    for (size_t i = 0; i < count; i++) scores[i] = HUGE_SCORE;
  }
  for (size_t i = count; i < STEP_PIXELS; i++) scores[i] = -HUGE_SCORE;
  FOR_EACH_VECTOR(v) {
    standings->lower[v] = standings->upper[v] = ((const Floats *)scores)[v];
    standings->runner_up[v] = all_floats(HUGE_SCORE);
    standings->verdicts[v] = all_ints((int32_t)(class_count << VERDICT_SHIFT));
  }
}

INLINE bool can_win(const Line sums, const Standings *standings) {
  unsigned lanes = 0;
  FOR_EACH_VECTOR(v) lanes |= lanes_at_most(sums[v], standings->upper[v]);
  return lanes != 0;
}

INLINE void update_standings(Standings *standings, const float *record, size_t index, const Line sums) {
  const Ints kept = all_ints((int32_t)(index << VERDICT_SHIFT));
  FOR_EACH_VECTOR(v) {
    const Floats sum = sums[v];
    const Floats bound = sum * record[SLOPE] + record[INTERCEPT];
    const Ints is_better = sum < standings->lower[v];
    const Ints unkept = select_ints(sum > record[REJECT_ABOVE], all_ints(REJECTED), all_ints(IN_DOUBT));
    const Ints verdict = kept | (unkept & ~(bound < record[KEEP_BELOW]));
    standings->runner_up[v] = min_floats(max_floats(sum, standings->lower[v]), standings->runner_up[v]);
    standings->lower[v] = min_floats(sum, standings->lower[v]);
    standings->upper[v] = select_floats(is_better, bound, standings->upper[v]);
    standings->verdicts[v] = select_ints(is_better, verdict, standings->verdicts[v]);
  }
}

INLINE void try_class(const Plan *plan, size_t index, const Line *lines, Standings *standings) {
  const float *record = plan->coefficients + index * plan->record_length;
  const size_t row_count = plan->band_count;
  Line sums;
  FOR_EACH_VECTOR(v) sums[v] = all_floats(record[START]);
  size_t row = 0;
  if (row_count >= LEADING_ROWS) {
    add_squares(record + ROWS, 0, LEADING_ROWS, lines, sums, true);
    if (!can_win(sums, standings)) return;
    row = LEADING_ROWS;
  }
  for (; row + GROUP_ROWS <= row_count; row += GROUP_ROWS) {
    add_squares(record + ROWS, row, GROUP_ROWS, lines, sums, true);
    if (!can_win(sums, standings)) return;
  }
  for (; row < row_count; row++) add_squares(record + ROWS, row, 1, lines, sums, true);
  update_standings(standings, record, index, sums);
}

INLINE void close_standings(const Standings *standings, size_t count, uint16_t *verdicts) {
  int32_t wide[STEP_PIXELS];
  FOR_EACH_VECTOR(v) {
    const Ints is_proven = standings->upper[v] < min_floats(standings->runner_up[v], all_floats(SCORE_LIMIT));
    ((Ints *)wide)[v] = standings->verdicts[v] | (IN_DOUBT & ~is_proven);
  }
  for (size_t i = 0; i < count; i++) verdicts[i] = (uint16_t)wide[i];
}

typedef struct {
  const Plane *planes;
  const uint8_t *valid;
  uint16_t *verdicts;
  Line *lines;
} Work;

INLINE void search_step(const Plan *plan, const Work *work, size_t start, size_t count) {
  Standings standings;
  open_standings(&standings, work->valid ? work->valid + start : NULL, count, plan->class_count);
  const Line zeros = {0};
  if (can_win(zeros, &standings)) {
    stage(plan, work->planes, start, count, work->lines);
    // The last pixel's class is the likeliest, and so sets the tightest bound for the rest.
    size_t index = start > 0 ? work->verdicts[start - 1] >> VERDICT_SHIFT : 0;
    for (size_t tried = 0; tried < plan->class_count; tried++, index++) {
      if (index >= plan->class_count) index = 0;
      try_class(plan, index, work->lines, &standings);
    }
  }
  close_standings(&standings, count, work->verdicts + start);
}

KERNEL(gaussian_search) {
  Plan plan;
  plan.band_count = take_count(call);
  plan.class_count = take_count(call);
  plan.axis_count = take_count(call);
  require(call, plan.band_count <= UINT16_MAX && plan.class_count <= UINT16_MAX, "The plan is too large.");
  plan.record_length = ROWS + row_offset(plan.band_count);
  plan.coefficients =
      take_array(call, FLOAT32, plan.class_count * plan.record_length + plan.axis_count * plan.band_count);
  plan.centres = take_array(call, FLOAT64, plan.band_count);
  plan.gains = take_array(call, FLOAT64, plan.band_count);
  const size_t count = take_count(call);
  Work work;
  work.planes = take_planes(call, plan.band_count, count);
  work.valid = take_optional_array(call, UINT8, count);
  work.verdicts = take_array(call, UINT16, count);
  work.lines = take_workspace(call, (plan.axis_count + plan.band_count) * sizeof(Line));
  if (has_fault(call)) return;

  size_t start = 0;
  for (; start + STEP_PIXELS <= count; start += STEP_PIXELS) search_step(&plan, &work, start, STEP_PIXELS);
  if (start < count) search_step(&plan, &work, start, count - start);
}
