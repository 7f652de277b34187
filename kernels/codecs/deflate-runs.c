// The twin of deflate-runs.ts, which gives the same bytes.
#include "deflate-block.h"

enum { SPAN_BYTES = 256, MOST_LITERALS = 3, STEP_BYTES = 64 };

/** A bit for each of 64 bytes that differs from the next. The last step of a span has no next byte to read. */
INLINE uint64_t run_ends(const uint8_t *bytes, bool ends_span) {
  const uint8_t *first = ends_span ? bytes - 1 : bytes;
  uint64_t changes = 0;
  for (size_t at = 0; at < STEP_BYTES; at += VECTOR_BYTES)
    changes |= bytes_unequal(*(const Bytes *)(first + at), *(const Bytes *)(first + at + 1)) << at;
  return ends_span ? changes >> 1 | 1ULL << 63 : changes;
}

/** A run is its value times 256, plus its length less one. Gives their number. */
static size_t find_runs(const uint8_t *restrict plain, size_t count, uint16_t *restrict runs) {
  size_t run_count = 0;
  size_t start = 0;
  for (size_t at = 0; at < count; at += STEP_BYTES) {
    for (uint64_t ends = run_ends(plain + at, (at + STEP_BYTES) % SPAN_BYTES == 0); ends; ends &= ends - 1) {
      const size_t end = at + (size_t)__builtin_ctzll(ends);
      runs[run_count++] = (uint16_t)((size_t)plain[end] << 8 | (end - start));
      start = end + 1;
    }
  }
  return run_count;
}

static void count_symbols(const uint16_t *runs, size_t run_count, uint32_t *counts) {
  uint8_t literal_counts[SPAN_BYTES];
  for (size_t more = 0; more < SPAN_BYTES; more++) literal_counts[more] = more < MOST_LITERALS ? more + 1 : 1;
  uint32_t by_length[SPAN_BYTES] = {0};
  for (size_t i = 0; i < run_count; i++) {
    counts[runs[i] >> 8] += literal_counts[runs[i] & 255];
    by_length[runs[i] & 255]++;
  }
  counts[END_SYMBOL] = 1;
  for (uint32_t more = MOST_LITERALS; more < SPAN_BYTES; more++) counts[length_symbol(more)] += by_length[more];
}

static BitWriter write_runs(BitWriter writer, const HuffmanCode *code, const uint16_t *runs, size_t run_count) {
  // By value, then by whether the run has one, two or three literals. By length: which of these, and any match.
  Bits literals[END_SYMBOL][MOST_LITERALS + 1];
  uint8_t kinds[SPAN_BYTES] = {0, 1, 2};
  Bits matches[SPAN_BYTES] = {0};
  for (size_t value = 0; value < END_SYMBOL; value++) {
    literals[value][0] = bits_of(code, value);
    for (size_t more = 1; more < MOST_LITERALS; more++)
      literals[value][more] = joined(literals[value][more - 1], literals[value][0]);
  }
  // The one distance's code is a single 0.
  for (uint32_t more = MOST_LITERALS; more < SPAN_BYTES; more++)
    matches[more] = joined(length_bits(code, more), (Bits){0, 1});
  for (size_t i = 0; i < run_count; i++) {
    const size_t more = runs[i] & 255;
    write_bits(&writer, joined(literals[runs[i] >> 8][kinds[more]], matches[more]));
  }
  return writer;
}

KERNEL(deflate_runs) {
  const size_t count = take_count(call);
  require(call, count > 0 && count <= MOST_PLAIN_BYTES && count % SPAN_BYTES == 0, "Runs come in whole spans.");
  const uint8_t *plain = take_array(call, UINT8, count);
  uint8_t *stream = take_array(call, UINT8, most_stream_bytes(count));
  uint16_t *runs = take_workspace(call, count * sizeof(uint16_t));
  if (has_fault(call)) return;

  const size_t run_count = find_runs(plain, count, runs);
  uint32_t counts[SYMBOL_COUNT] = {0};
  count_symbols(runs, run_count, counts);
  const HuffmanCode code = huffman_code(counts, SYMBOL_COUNT);
  const HuffmanCode distance_code = {.lengths = {1}};
  const BitWriter writer = write_runs(begin_stream(stream, &code, &distance_code, 1), &code, runs, run_count);
  give_number(call, (double)(end_stream(writer, &code, plain, count) - stream));
}
