#!/usr/bin/env bash
# Checks the layout of the C, and lints it for both instruction sets. With --write it mends the layout first.
set -euo pipefail
cd "$(dirname "$0")/.."
[ "${1:-}" != --write ] || clang-format -i kernels/*/*.[ch]
clang-format --dry-run --Werror kernels/*/*.[ch]
for flags in '-mavx2 -mfma -DINSTRUCTION_SET=avx2' '-march=skylake-avx512 -DINSTRUCTION_SET=avx512'; do
  printf '%s\n' kernels/*/*.c | xargs -P 2 -I {} clang-tidy --quiet {} -- $(cat compile_flags.txt) $flags -fno-caret-diagnostics
done
