#!/usr/bin/env bash
# Runs the C under the sanitizers, and then checks a build that has no compiler. It leaves that build in dist.
set -euo pipefail
cd "$(dirname "$0")/.."
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

npm run --silent build
node dist/cli.js devices | grep '^cpu: native'
node dist/cli.js demo --quiet "$folder/native" >/dev/null

LANDSIFT_CFLAGS='-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all' npm run --silent build
grep --quiet __asan_report dist/native/*.node
# Node.js leaves memory to the system when it ends, and catches WebAssembly's faults itself.
LD_PRELOAD=$(cc -print-file-name=libasan.so) ASAN_OPTIONS=detect_leaks=0:handle_segv=0:allocator_may_return_null=1 \
  npx vitest run test/kernels --testNamePattern '^(?!.*(GPU|\(wasm\)))'

CC=no-such-compiler npm run --silent build
node dist/cli.js devices | grep '^cpu: WebAssembly'
node dist/cli.js demo --quiet "$folder/wasm" >/dev/null
cmp "$folder/native/classes.tif" "$folder/wasm/classes.tif"
LANDSIFT_TEST_ALL= npx vitest run test/cli/smoke.test.ts test/jobs/classify/layers.test.ts test/jobs/demo
