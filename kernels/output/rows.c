// The twin of `copyRows` in samples.ts, for planes of one type. JavaScript must make a view for every row.
#include "../native/vectors.h"

KERNEL(copy_rows) {
  const size_t columns = take_count(call);
  const size_t rows = take_count(call);
  const size_t source_width = take_count(call);
  const size_t target_width = take_count(call);
  if (rows == 0 || columns == 0) return;
  const Plane source = take_plane(call, (rows - 1) * source_width + columns);
  const Plane target = take_plane(call, (rows - 1) * target_width + columns);
  require(call, source.type == target.type, "Rows are copied between planes of one type.");
  if (has_fault(call)) return;
  const size_t size = size_of_type(source.type);
  for (size_t row = 0; row < rows; row++) {
    memmove((char *)target.values + row * target_width * size, (const char *)source.values + row * source_width * size,
            columns * size);
  }
}
