// The native form of product.ts.
#include "../scaled/matrix.h"

enum { TILE_ROWS = 4, TILE_VECTORS = REGISTER_COUNT == 32 ? 4 : 3 };

typedef struct {
  size_t row_count, depth, column_count, left_row_stride, left_column_stride;
  double *target, *right;
  const double *left;
  /** NULL if the sums start from the target. */
  const double *addends;
} Product;

INLINE void multiply_tile(Product product, size_t row, size_t column, size_t height, size_t width) {
  const size_t stride = product.column_count;
  double *target = product.target + row * stride + column;
  Doubles sums[TILE_ROWS][TILE_VECTORS];
  UNROLLED
  for (size_t i = 0; i < height; i++) {
    UNROLLED
    for (size_t j = 0; j < width; j++) {
      sums[i][j] = product.addends ? all_doubles(product.addends[row + i]) : vector_at(target + i * stride)[j];
    }
  }
  for (size_t term = 0; term < product.depth; term++) {
    const double *left = product.left + row * product.left_row_stride + term * product.left_column_stride;
    const Doubles *right = vector_at(product.right + term * stride + column);
    UNROLLED
    for (size_t i = 0; i < height; i++) {
      UNROLLED
      for (size_t j = 0; j < width; j++) sums[i][j] += left[i * product.left_row_stride] * right[j];
    }
  }
  UNROLLED
  for (size_t i = 0; i < height; i++) {
    UNROLLED
    for (size_t j = 0; j < width; j++) vector_at(target + i * stride)[j] = sums[i][j];
  }
}

/** Takes strips of `width` vectors from `column` on while they fit, and gives the column that follows them. */
INLINE size_t multiply_strips(Product product, size_t column, size_t end, size_t width) {
  for (; column + width * DOUBLE_LANES <= end; column += width * DOUBLE_LANES) {
    size_t row = 0;
    for (; row + TILE_ROWS <= product.row_count; row += TILE_ROWS)
      multiply_tile(product, row, column, TILE_ROWS, width);
    for (; row < product.row_count; row++) multiply_tile(product, row, column, 1, width);
  }
  return column;
}

KERNEL(matrix_product) {
  Product product;
  product.row_count = take_count(call);
  product.depth = take_count(call);
  product.column_count = take_column_count(call);
  const size_t wanted_count = take_count(call);
  product.left_row_stride = take_count(call);
  product.left_column_stride = take_count(call);
  require(call, product.row_count > 0 && product.depth > 0, "A product needs rows and terms.");
  require(call, wanted_count <= product.column_count, "A product has too few columns.");
  if (has_fault(call)) return;
  const size_t last_left =
      (product.row_count - 1) * product.left_row_stride + (product.depth - 1) * product.left_column_stride;
  size_t end = 0;
  const size_t target = take_place(call, product.row_count * product.column_count, &end);
  const size_t left = take_place(call, last_left + 1, &end);
  const size_t right = take_place(call, product.depth * product.column_count, &end);
  const size_t addends = take_place(call, product.row_count, &end);
  double *memory = take_array(call, FLOAT64, end);
  if (has_fault(call)) return;

  product.target = memory + target;
  product.left = memory + left;
  product.right = memory + right;
  product.addends = addends ? memory + addends : NULL;
  const size_t column_end = round_up(wanted_count, DOUBLE_LANES);
  size_t column = multiply_strips(product, 0, column_end, TILE_VECTORS);
  column = multiply_strips(product, column, column_end, 2);
  multiply_strips(product, column, column_end, 1);
}
