// The inner loop of the native forms: a few rows of a triangular matrix times a few vectors of pixels.
// The file that includes this first defines Number, Vector, all_numbers and fused for float32 or float64.
// A row is a shift and then its weights, and a line is one feature of a step's pixels.
#ifndef LANDSIFT_TRIANGLE_H
#define LANDSIFT_TRIANGLE_H

#include "../native/vectors.h"

/** The totals of a group of rows, one line and one weight just fill the registers. */
enum { GROUP_ROWS = 4, STEP_VECTORS = REGISTER_COUNT > 16 ? 4 : 3 };
enum { LANES = VECTOR_BYTES / sizeof(Number), STEP_PIXELS = STEP_VECTORS * LANES };

typedef Vector Line[STEP_VECTORS];

#define FOR_EACH_VECTOR(v) \
  UNROLLED                 \
  for (size_t v = 0; v < STEP_VECTORS; v++)

INLINE size_t row_offset(size_t row) { return row * (row + 3) / 2; }

INLINE Vector multiply_add(Vector a, Vector b, Vector addend, bool fuses) {
  if (fuses) return fused(a, b, addend);
  return addend + a * b;
}

/** The empty assembly keeps the copy in registers. GCC would load the line again for each row, and wait on that. */
INLINE void hold_line(const Line line, Line held) {
  FOR_EACH_VECTOR(v) {
    Vector vector = line[v];
    if (REGISTER_COUNT > 16) __asm__("" : "+v"(vector));
    held[v] = vector;
  }
}

INLINE void add_term(Line total, Number weight, const Line line, bool fuses) {
  const Vector weights = all_numbers(weight);
  FOR_EACH_VECTOR(v) total[v] = multiply_add(weights, line[v], total[v], fuses);
}

/** Gives the totals of `count` rows from `first` on. Each adds its terms in order. `count` must be a constant. */
INLINE void multiply_rows(const Number *rows, size_t first, size_t count, const Line *lines, Line *totals, bool fuses) {
  const Number *weights[GROUP_ROWS];
  UNROLLED
  for (size_t row = 0; row < count; row++) {
    weights[row] = rows + row_offset(first + row) + 1;
    FOR_EACH_VECTOR(v) totals[row][v] = all_numbers(weights[row][-1]);
  }
  Line line;
  for (size_t column = 0; column < first; column++) {
    hold_line(lines[column], line);
    UNROLLED
    for (size_t row = 0; row < count; row++) add_term(totals[row], weights[row][column], line, fuses);
  }
  UNROLLED
  for (size_t corner = 0; corner < count; corner++) {
    hold_line(lines[first + corner], line);
    UNROLLED
    for (size_t row = corner; row < count; row++) {
      add_term(totals[row], weights[row][first + corner], line, fuses);
    }
  }
}

/** Adds the squares of those totals to `sums`. */
INLINE void add_squares(const Number *rows, size_t first, size_t count, const Line *lines, Line sums, bool fuses) {
  Line totals[GROUP_ROWS];
  multiply_rows(rows, first, count, lines, totals, fuses);
  UNROLLED
  for (size_t row = 0; row < count; row++) {
    const Vector *total = totals[row];
    FOR_EACH_VECTOR(v) sums[v] = multiply_add(total[v], total[v], sums[v], fuses);
  }
}

#endif
