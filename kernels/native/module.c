// The native module. It exports an object of kernels for each instruction set that this processor has.
#include "run.h"

// clang-format off
#define FOR_EACH_KERNEL(apply) \
  apply(unpack) \
  apply(gaussian_distances) \
  apply(gaussian_posteriors) \
  apply(gaussian_whiten) \
  apply(gaussian_search) \
  apply(adler) \
  apply(copy_rows) \
  apply(deflate_runs) \
  apply(deflate_words) \
  apply(write_codes) \
  apply(adam_step) \
  apply(matrix_product) \
  apply(network_activate) \
  apply(network_slopes) \
  apply(score_leaders) \
  apply(score_softmax) \
  apply(gather_points) \
  apply(svm_decisions) \
  apply(svm_likenesses) \
  apply(openjpeg_decode) \
  apply(openjpeg_version) \
  apply(sieve_sums) \
  apply(sieve_votes) \
  /* end */
// clang-format on

#define DECLARE(name)     \
  KERNEL_FOR(name, avx2); \
  KERNEL_FOR(name, avx512);
FOR_EACH_KERNEL(DECLARE)

#define FOR_AVX2(name) {#name, name##_avx2},
#define FOR_AVX512(name) {#name, name##_avx512},
static Kernel avx2_kernels[] = {FOR_EACH_KERNEL(FOR_AVX2)};
static Kernel avx512_kernels[] = {FOR_EACH_KERNEL(FOR_AVX512)};
enum { KERNEL_COUNT = sizeof avx2_kernels / sizeof(Kernel) };

static void export_kernels(napi_env env, napi_value exports, const char *instruction_set, Kernel *kernels) {
  napi_value object = NULL;
  napi_create_object(env, &object);
  for (size_t i = 0; i < KERNEL_COUNT; i++) {
    napi_value function = NULL;
    napi_create_function(env, kernels[i].name, NAPI_AUTO_LENGTH, run_kernel, &kernels[i], &function);
    napi_set_named_property(env, object, kernels[i].name, function);
  }
  napi_set_named_property(env, exports, instruction_set, object);
}

NAPI_MODULE_INIT() {
  // These must match the flags in scripts/build-native.ts. The built-in also asks whether the system saves the
  // registers.
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  const bool has_avx512 = has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                          __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
  if (has_avx2) export_kernels(env, exports, "avx2", avx2_kernels);
  if (has_avx512) export_kernels(env, exports, "avx512", avx512_kernels);
  return exports;
}
