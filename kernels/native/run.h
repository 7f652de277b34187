#ifndef LANDSIFT_RUN_H
#define LANDSIFT_RUN_H

#include "call.h"
#include <node_api.h>

typedef struct {
  const char *name;
  void (*run)(Call *call);
} Kernel;

/** The body of every function that the module exports. The function's data is its `Kernel`. */
napi_value run_kernel(napi_env env, napi_callback_info info);

#endif
