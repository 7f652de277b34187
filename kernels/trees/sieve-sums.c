// Sums regression trees' values with the sieve, in the order and with the roundings of regressor.ts.
#include "sieve.h"

typedef struct {
  double origins[BLOCK_PIXELS], sums[BLOCK_PIXELS], squares[BLOCK_PIXELS];
} Sums;

static void add_tree(const Sieve *sieve, size_t tree, const double *values, size_t value_count, Sums *restrict block) {
  _Alignas(VECTOR_BYTES) Table places;
  double reached[BLOCK_PIXELS];
  Leaves *leaves = leaves_of(sieve, tree);
  find_places(leaves, &places);
  for (size_t i = 0; i < leaves->count; i++) reached[i] = values[lesser(leaves->numbers[i], value_count - 1)];
  for (size_t i = 0; tree == 0 && i < BLOCK_PIXELS; i++) block->origins[i] = reached[places.numbers[i]];
  for (size_t i = 0; i < BLOCK_PIXELS; i++) {
    const double deviation = reached[places.numbers[i]] - block->origins[i];
    block->sums[i] += deviation;
    block->squares[i] += deviation * deviation;
  }
}

/** For each pixel in the order: the first tree's value, and the sums of the deviations from it and of their squares. */
KERNEL(sieve_sums) {
  Sieve sieve = take_sieve(call);
  const size_t value_count = take_count(call);
  require(call, value_count > 0, "The sieve was given no leaves.");
  const double *values = take_array(call, FLOAT64, value_count);
  double *origins = take_array(call, FLOAT64, sieve.pixel_count);
  double *sums = take_array(call, FLOAT64, sieve.pixel_count);
  double *squares = take_array(call, FLOAT64, sieve.pixel_count);
  Sums *block = take_workspace(call, sizeof(Sums));
  if (has_fault(call)) return;

  for (size_t start = 0; start < sieve.order_length; start += BLOCK_PIXELS) {
    open_block(&sieve, start);
    memset(block, 0, sizeof *block);
    for (size_t tree = 0; tree < sieve.tree_count; tree++) add_tree(&sieve, tree, values, value_count, block);
    for (size_t i = 0; i < sieve.count; i++) {
      origins[sieve.pixels[i]] = block->origins[i];
      sums[sieve.pixels[i]] = block->sums[i];
      squares[sieve.pixels[i]] = block->squares[i];
    }
  }
}
