// What a native kernel sees of Node.js. A kernel takes its arguments in order, saying how long each array must be, and
// returns at once if `has_fault`. So a wrong call throws in JavaScript, and never reads or writes out of bounds.
#ifndef LANDSIFT_CALL_H
#define LANDSIFT_CALL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Call Call;

typedef enum { UINT8, INT8, UINT16, INT16, UINT32, INT32, FLOAT32, FLOAT64 } DataType;

typedef struct {
  void *values;
  DataType type;
} Plane;

static inline size_t size_of_type(DataType type) {
  static const size_t sizes[] = {1, 1, 2, 2, 4, 4, 4, 8};
  return sizes[type];
}

double take_number(Call *call);
/** A whole number from 0 to 2^31 - 1, so that the product of two cannot overflow. */
size_t take_count(Call *call);
void *take_array(Call *call, DataType type, size_t least_length);
/** Gives NULL for undefined. */
void *take_optional_array(Call *call, DataType type, size_t least_length);
/** A typed array of any type. */
Plane take_plane(Call *call, size_t least_length);
/** A list of `count` typed arrays of any types. An undefined one has no values. */
const Plane *take_sparse_planes(Call *call, size_t count, size_t least_length);
const Plane *take_planes(Call *call, size_t count, size_t least_length);

/** Uninitialised memory on a cache line, which is freed when the call ends. */
void *take_workspace(Call *call, size_t byte_count);

/** Makes the call throw a RangeError, unless `holds`. */
void require(Call *call, bool holds, const char *fault);
bool has_fault(const Call *call);
/** Without this, the call gives undefined. */
void give_number(Call *call, double number);

/** Each kernel's file is compiled once for each instruction set, and this gives its function a name for each. */
#define KERNEL(name) KERNEL_FOR(name, INSTRUCTION_SET)
#define KERNEL_FOR(name, set) JOINED_NAME(name, set)
#define JOINED_NAME(name, set) void name##_##set(Call *call)

#endif
