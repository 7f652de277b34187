// Vectors as wide as the instruction set's registers, with GCC's operators. A comparison gives lanes of 0 or -1.
// The compiler fuses nothing by itself, so plain float arithmetic gives the same bits as WebAssembly's.
#ifndef LANDSIFT_VECTORS_H
#define LANDSIFT_VECTORS_H

#include "call.h"
#include <immintrin.h>
#include <string.h>

#ifdef __AVX512F__
#define VECTOR_BYTES 64
#define REGISTER_COUNT 32
/** The type that integer intrinsics take. */
typedef __m512i Lanes;
#define INTRINSIC(name) _mm512_##name
#else
#define VECTOR_BYTES 32
#define REGISTER_COUNT 16
typedef __m256i Lanes;
#define INTRINSIC(name) _mm256_##name
#endif

enum { FLOAT_LANES = VECTOR_BYTES / 4, DOUBLE_LANES = VECTOR_BYTES / 8 };

/** They may lie at any address, and over any type. */
#define VECTOR_OF(bytes) __attribute__((vector_size(bytes), aligned(1), may_alias))
typedef float Floats VECTOR_OF(VECTOR_BYTES);
typedef double Doubles VECTOR_OF(VECTOR_BYTES);
/** As many as there are doubles in a vector. */
typedef float HalfFloats VECTOR_OF(VECTOR_BYTES / 2);
typedef int8_t Bytes VECTOR_OF(VECTOR_BYTES);
typedef int32_t Ints VECTOR_OF(VECTOR_BYTES);
typedef int64_t Longs VECTOR_OF(VECTOR_BYTES);

/** For functions whose loops have constant bounds at each call, so that their arrays live in registers. */
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 32")

INLINE size_t lesser(size_t a, size_t b) { return a < b ? a : b; }
INLINE size_t round_up(size_t count, size_t step) { return (count + step - 1) / step * step; }

INLINE Floats all_floats(float value) { return INTRINSIC(set1_ps)(value); }
INLINE Doubles all_doubles(double value) { return INTRINSIC(set1_pd)(value); }
INLINE Ints all_ints(int32_t value) { return (Ints)INTRINSIC(set1_epi32)(value); }

/** a * b + c, rounded once. Only for results that do not hang on the rounding. */
INLINE Floats fused_floats(Floats a, Floats b, Floats c) { return INTRINSIC(fmadd_ps)(a, b, c); }
INLINE Doubles fused_doubles(Doubles a, Doubles b, Doubles c) { return INTRINSIC(fmadd_pd)(a, b, c); }

/** A NaN in either gives b. */
INLINE Floats min_floats(Floats a, Floats b) { return INTRINSIC(min_ps)(a, b); }
INLINE Floats max_floats(Floats a, Floats b) { return INTRINSIC(max_ps)(a, b); }
INLINE Doubles min_doubles(Doubles a, Doubles b) { return INTRINSIC(min_pd)(a, b); }
INLINE Doubles max_doubles(Doubles a, Doubles b) { return INTRINSIC(max_pd)(a, b); }

/** a where the mask is set, else b. */
INLINE Ints select_ints(Ints mask, Ints a, Ints b) { return (a & mask) | (b & ~mask); }
INLINE Floats select_floats(Ints mask, Floats a, Floats b) { return (Floats)select_ints(mask, (Ints)a, (Ints)b); }
INLINE Doubles select_doubles(Longs mask, Doubles a, Doubles b) {
  return (Doubles)select_ints((Ints)mask, (Ints)a, (Ints)b);
}

INLINE bool any_lane(Ints mask) {
#ifdef __AVX512F__
  return _mm512_test_epi32_mask((Lanes)mask, (Lanes)mask) != 0;
#else
  return !_mm256_testz_si256((Lanes)mask, (Lanes)mask);
#endif
}

/** A bit for each lane in which a <= b. */
INLINE unsigned lanes_at_most(Floats a, Floats b) {
#ifdef __AVX512F__
  return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
#else
  return (unsigned)_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LE_OQ));
#endif
}

/** A bit for each lane in which a == b. */
INLINE unsigned lanes_equal(Ints a, Ints b) {
#ifdef __AVX512F__
  return _mm512_cmpeq_epi32_mask((Lanes)a, (Lanes)b);
#else
  return (unsigned)_mm256_movemask_ps((__m256)(a == b));
#endif
}

/** A bit for each byte in which a != b. */
INLINE uint64_t bytes_unequal(Bytes a, Bytes b) {
#ifdef __AVX512F__
  return _mm512_cmpneq_epi8_mask((Lanes)a, (Lanes)b);
#else
  return (uint32_t)_mm256_movemask_epi8((Lanes)(a != b));
#endif
}

#endif
