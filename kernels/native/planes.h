// Reading planes of any type.
#ifndef LANDSIFT_PLANES_H
#define LANDSIFT_PLANES_H

#include "vectors.h"

/** Runs `action(C type)` for the type of a plane. */
#define FOR_TYPE(type, action)          \
  switch (type) {                       \
  case UINT8: action(uint8_t); break;   \
  case INT8: action(int8_t); break;     \
  case UINT16: action(uint16_t); break; \
  case INT16: action(int16_t); break;   \
  case UINT32: action(uint32_t); break; \
  case INT32: action(int32_t); break;   \
  case FLOAT32: action(float); break;   \
  case FLOAT64: action(double); break;  \
  }

/** Copies `count` samples from `start` on, and fills the rest of the target's `length` with 0. */
INLINE void read_doubles(Plane plane, size_t start, size_t count, double *restrict target, size_t length) {
#define COPY(Sample) \
  for (size_t i = 0; i < count; i++) target[i] = (double)((const Sample *)plane.values)[start + i]
  FOR_TYPE(plane.type, COPY)
  for (size_t i = count; i < length; i++) target[i] = 0;
#undef COPY
}

/** As `read_doubles`, rounding to the nearest float32. */
INLINE void read_floats(Plane plane, size_t start, size_t count, float *restrict target, size_t length) {
#define COPY(Sample) \
  for (size_t i = 0; i < count; i++) target[i] = (float)((const Sample *)plane.values)[start + i]
  FOR_TYPE(plane.type, COPY)
  for (size_t i = count; i < length; i++) target[i] = 0;
#undef COPY
}

/** Asks for samples ahead of their use. The processor does so by itself only for a few planes at a time. */
INLINE void prefetch_samples(Plane plane, size_t start, size_t count) {
  const size_t size = size_of_type(plane.type);
  for (size_t at = start * size; at < (start + count) * size; at += 64)
    __builtin_prefetch((const char *)plane.values + at);
}

#endif
