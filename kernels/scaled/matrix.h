// The matrices of matrix.ts. A kernel takes the places of its matrices first, and then memory that holds them all.
#ifndef LANDSIFT_MATRIX_H
#define LANDSIFT_MATRIX_H

#include "../native/vectors.h"

enum { COLUMN_STEP = 8 };

/** Takes an address as an index of numbers, and raises `end` to hold `length` numbers from there on. */
static inline size_t take_place(Call *call, size_t length, size_t *end) {
  const size_t start = take_count(call) / sizeof(double);
  if (start + length > *end) *end = start + length;
  return start;
}

static inline size_t take_column_count(Call *call) {
  const size_t count = take_count(call);
  require(call, count % COLUMN_STEP == 0, "A kernel needs rows of whole vectors.");
  return count;
}

INLINE Doubles *vector_at(double *numbers) { return (Doubles *)numbers; }

#endif
