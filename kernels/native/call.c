// Hands a JavaScript call's arguments to a kernel, checked.
#include "call.h"
#include "run.h"
#include <stdlib.h>

enum { MOST_ARGUMENTS = 24, CACHE_LINE_BYTES = 64 };

/** The head of a block of workspace. */
typedef struct Block {
  struct Block *earlier;
} Block;

struct Call {
  napi_env env;
  napi_value arguments[MOST_ARGUMENTS];
  size_t taken_count;
  Block *last_block;
  const char *fault;
  napi_value result;
};

void require(Call *call, bool holds, const char *fault) {
  if (!holds && !call->fault) call->fault = fault;
}

bool has_fault(const Call *call) { return call->fault != NULL; }

void give_number(Call *call, double number) { napi_create_double(call->env, number, &call->result); }

static napi_value next_argument(Call *call) {
  require(call, call->taken_count < MOST_ARGUMENTS, "A kernel takes too many arguments.");
  return call->arguments[has_fault(call) ? 0 : call->taken_count++];
}

static bool is_undefined(Call *call, napi_value value) {
  napi_valuetype type = napi_undefined;
  napi_typeof(call->env, value, &type);
  return type == napi_undefined;
}

double take_number(Call *call) {
  double number = 0;
  require(call, napi_get_value_double(call->env, next_argument(call), &number) == napi_ok, "A kernel needs a number.");
  return number;
}

size_t take_count(Call *call) {
  const double number = take_number(call);
  require(call, number >= 0 && number <= INT32_MAX && number == (int32_t)number, "A kernel needs a count.");
  return has_fault(call) ? 0 : (size_t)number;
}

static Plane plane_of(Call *call, napi_value value, size_t least_length) {
  static const napi_typedarray_type array_types[] = {
      napi_uint8_array,  napi_int8_array,  napi_uint16_array,  napi_int16_array,
      napi_uint32_array, napi_int32_array, napi_float32_array, napi_float64_array,
  };
  Plane plane = {NULL, UINT8};
  napi_typedarray_type array_type = napi_bigint64_array;
  size_t length = 0;
  napi_get_typedarray_info(call->env, value, &array_type, &length, &plane.values, NULL, NULL);
  while (plane.type < FLOAT64 && array_types[plane.type] != array_type) plane.type++;
  require(call, array_types[plane.type] == array_type, "A kernel needs a typed array.");
  require(call, length >= least_length, "A kernel was given too short an array.");
  return plane;
}

static void *array_of(Call *call, napi_value value, DataType type, size_t least_length) {
  const Plane plane = plane_of(call, value, least_length);
  require(call, plane.type == type, "A kernel was given an array of the wrong type.");
  return plane.values;
}

void *take_array(Call *call, DataType type, size_t least_length) {
  return array_of(call, next_argument(call), type, least_length);
}

void *take_optional_array(Call *call, DataType type, size_t least_length) {
  napi_value value = next_argument(call);
  return is_undefined(call, value) ? NULL : array_of(call, value, type, least_length);
}

Plane take_plane(Call *call, size_t least_length) { return plane_of(call, next_argument(call), least_length); }

static const Plane *planes_of(Call *call, size_t count, size_t least_length, bool may_have_gaps) {
  napi_value list = next_argument(call);
  bool is_list = false;
  napi_is_array(call->env, list, &is_list);
  require(call, is_list, "A kernel needs a list.");
  Plane *planes = take_workspace(call, count * sizeof(Plane));
  for (size_t i = 0; i < count && !has_fault(call); i++) {
    napi_value item = NULL;
    napi_get_element(call->env, list, (uint32_t)i, &item);
    const bool is_gap = may_have_gaps && is_undefined(call, item);
    planes[i] = is_gap ? (Plane){NULL, UINT8} : plane_of(call, item, least_length);
  }
  return planes;
}

const Plane *take_sparse_planes(Call *call, size_t count, size_t least_length) {
  return planes_of(call, count, least_length, true);
}

const Plane *take_planes(Call *call, size_t count, size_t least_length) {
  return planes_of(call, count, least_length, false);
}

void *take_workspace(Call *call, size_t byte_count) {
  Block *block = has_fault(call) ? NULL : malloc(sizeof(Block) + CACHE_LINE_BYTES + byte_count);
  require(call, block != NULL, "A kernel has run out of memory.");
  if (!block) return NULL;
  block->earlier = call->last_block;
  call->last_block = block;
  char *start = (char *)(block + 1);
  return start + CACHE_LINE_BYTES - (uintptr_t)start % CACHE_LINE_BYTES;
}

napi_value run_kernel(napi_env env, napi_callback_info info) {
  Call call = {.env = env};
  size_t argument_count = MOST_ARGUMENTS;
  void *kernel = NULL;
  if (napi_get_cb_info(env, info, &argument_count, call.arguments, NULL, &kernel) != napi_ok) return NULL;
  ((const Kernel *)kernel)->run(&call);
  while (call.last_block) {
    Block *block = call.last_block;
    call.last_block = block->earlier;
    free(block);
  }
  if (call.fault) napi_throw_range_error(env, NULL, call.fault);
  return call.result;
}
