// The twin of deflate-block.ts and bit-writer.ts.
#ifndef LANDSIFT_DEFLATE_BLOCK_H
#define LANDSIFT_DEFLATE_BLOCK_H

#include "adler.h"

enum {
  END_SYMBOL = 256,
  SYMBOL_COUNT = 286,
  SHORTEST_MATCH = 3,
  LONGEST_MATCH = 258,
  LONGEST_CODE = 14,
  MOST_HEADER_BYTES = 256,
  MOST_PLAIN_BYTES = 1 << 22,
};

/** It includes what a flush stores beyond the end. */
INLINE size_t most_stream_bytes(size_t plain_bytes) { return MOST_HEADER_BYTES + (plain_bytes * LONGEST_CODE + 7) / 8; }

/** Some bits, the first lowest. */
typedef struct {
  uint64_t value;
  uint64_t count;
} Bits;

INLINE Bits joined(Bits first, Bits second) {
  return (Bits){first.value | second.value << first.count, first.count + second.count};
}

typedef struct {
  uint8_t *target;
  /** Fewer than eight. */
  Bits pending;
} BitWriter;

/** Takes up to 56 bits. */
INLINE void write_bits(BitWriter *writer, Bits bits) {
  const Bits all = joined(writer->pending, bits);
  memcpy(writer->target, &all.value, sizeof all.value);
  writer->target += all.count / 8;
  writer->pending = (Bits){all.value >> (all.count & ~7U), all.count % 8};
}

/** By symbol. */
typedef struct {
  uint16_t codes[SYMBOL_COUNT];
  uint16_t lengths[SYMBOL_COUNT];
} HuffmanCode;

INLINE Bits bits_of(const HuffmanCode *code, size_t symbol) {
  return (Bits){code->codes[symbol], code->lengths[symbol]};
}

INLINE unsigned highest_bit(uint32_t value) { return 31 - (unsigned)__builtin_clz(value); }

INLINE unsigned length_extra(uint32_t length) {
  return length == LONGEST_MATCH ? 0 : highest_bit((length - SHORTEST_MATCH) | 4) - 2;
}

INLINE size_t length_symbol(uint32_t length) {
  const unsigned extra = length_extra(length);
  return length == LONGEST_MATCH ? SYMBOL_COUNT - 1 : END_SYMBOL + 1 + 4 * extra + ((length - SHORTEST_MATCH) >> extra);
}

INLINE Bits low_bits(uint32_t value, unsigned count) { return (Bits){value & ((1U << count) - 1), count}; }

/** The code of a match's length, with its extra bits. */
INLINE Bits length_bits(const HuffmanCode *code, uint32_t length) {
  return joined(bits_of(code, length_symbol(length)), low_bits(length - SHORTEST_MATCH, length_extra(length)));
}

INLINE uint16_t reversed(unsigned code, unsigned length) {
  unsigned bits = __builtin_bswap16((uint16_t)code);
  bits = (bits & 0x0f0f) << 4 | (bits >> 4 & 0x0f0f);
  bits = (bits & 0x3333) << 2 | (bits >> 2 & 0x3333);
  bits = (bits & 0x5555) << 1 | (bits >> 1 & 0x5555);
  return (uint16_t)(bits >> (16 - length));
}

static inline void assign_codes(HuffmanCode *code, size_t symbol_count) {
  unsigned next[LONGEST_CODE + 2] = {0};
  for (size_t symbol = 0; symbol < symbol_count; symbol++) next[code->lengths[symbol] + 1]++;
  next[1] = 0;
  for (size_t length = 1; length < LONGEST_CODE; length++) next[length + 1] = 2 * (next[length] + next[length + 1]);
  for (size_t symbol = 0; symbol < symbol_count; symbol++) {
    const unsigned length = code->lengths[symbol];
    code->codes[symbol] = reversed(next[length]++, length);
  }
}

enum { SYMBOL_BITS = 9, MOST_COUNT = (1 << (31 - SYMBOL_BITS)) - 1 };

/** The keys all differ, so a key's place is the number of lesser ones. Vectors count those without a branch. */
static inline void sort_keys(const int32_t *keys, size_t count, int32_t *sorted) {
  for (size_t i = 0; i < count; i++) {
    uint32_t place = 0;
    for (size_t j = 0; j < count; j++) place += keys[j] < keys[i];
    sorted[place] = keys[i];
  }
}

static inline void grow_tree(const int32_t *keys, size_t leaf_count, int32_t least_weight, uint8_t *depths) {
  int32_t weights[2 * SYMBOL_COUNT] = {0};
  uint16_t parents[2 * SYMBOL_COUNT] = {0};
  const size_t root = 2 * leaf_count - 2;
  for (size_t leaf = 0; leaf < leaf_count; leaf++) {
    const int32_t count = keys[leaf] >> SYMBOL_BITS;
    weights[leaf] = count > least_weight ? count : least_weight;
  }
  for (size_t child = 0, leaf = 0, inner = leaf_count; child < root; child++) {
    const size_t parent = leaf_count + child / 2;
    const bool takes_leaf = leaf < leaf_count && (inner == parent || weights[leaf] <= weights[inner]);
    const size_t node = takes_leaf ? leaf++ : inner++;
    parents[node] = (uint16_t)parent;
    weights[parent] += weights[node];
  }
  depths[root] = 0;
  for (size_t node = root; node-- > 0;) depths[node] = depths[parents[node]] + 1;
}

/** At least two symbols must occur. */
static inline HuffmanCode huffman_code(const uint32_t *counts, size_t symbol_count) {
  int32_t keys[SYMBOL_COUNT] = {0};
  int32_t sorted[SYMBOL_COUNT] = {0};
  size_t leaf_count = 0;
  for (size_t symbol = 0; symbol < symbol_count; symbol++) {
    if (counts[symbol] > 0) keys[leaf_count++] = (int32_t)(lesser(counts[symbol], MOST_COUNT) << SYMBOL_BITS | symbol);
  }
  HuffmanCode code = {0};
  if (leaf_count < 2) return code;
  sort_keys(keys, leaf_count, sorted);
  uint8_t depths[2 * SYMBOL_COUNT] = {0};
  grow_tree(sorted, leaf_count, 1, depths);
  for (int32_t least = 4; depths[0] > LONGEST_CODE; least *= 2) grow_tree(sorted, leaf_count, least, depths);
  for (size_t leaf = 0; leaf < leaf_count; leaf++) code.lengths[sorted[leaf] % (1 << SYMBOL_BITS)] = depths[leaf];
  assign_codes(&code, symbol_count);
  return code;
}

/** The header's own code has four bits for each length up to 14, and last for a run of zeros. */
static inline void write_lengths(BitWriter *writer, const HuffmanCode *code, size_t symbol_count) {
  enum { ZEROS_CODE = 15, LEAST_ZEROS = 11, MOST_ZEROS = 138 };
  for (size_t symbol = 0; symbol < symbol_count;) {
    const size_t most_zeros = lesser(MOST_ZEROS, symbol_count - symbol);
    size_t zeros = 0;
    while (zeros < most_zeros && code->lengths[symbol + zeros] == 0) zeros++;
    if (zeros < LEAST_ZEROS) {
      write_bits(writer, (Bits){reversed(code->lengths[symbol++], 4), 4});
      continue;
    }
    write_bits(writer, joined((Bits){ZEROS_CODE, 4}, (Bits){zeros - LEAST_ZEROS, 7}));
    symbol += zeros;
  }
}

static inline BitWriter begin_stream(uint8_t *stream, const HuffmanCode *code, const HuffmanCode *distance_code,
                                     size_t distance_count) {
  // The header's own code lengths start with those of symbols 16 and 17, and end with that of 15. These three are 0.
  enum { HEADER_SYMBOL_COUNT = 19 };
  BitWriter writer = {.target = stream};
  write_bits(&writer, (Bits){0x0178, 16});
  write_bits(&writer, (Bits){5, 3});
  write_bits(&writer, (Bits){SYMBOL_COUNT - 257, 5});
  write_bits(&writer, (Bits){distance_count - 1, 5});
  write_bits(&writer, (Bits){HEADER_SYMBOL_COUNT - 4, 4});
  for (size_t i = 0; i < HEADER_SYMBOL_COUNT; i++)
    write_bits(&writer, (Bits){i < 2 || i == HEADER_SYMBOL_COUNT - 1 ? 0 : 4, 3});
  write_lengths(&writer, code, SYMBOL_COUNT);
  write_lengths(&writer, distance_code, distance_count);
  return writer;
}

/** Gives the end of the stream. */
static inline uint8_t *end_stream(BitWriter writer, const HuffmanCode *code, const uint8_t *plain, size_t count) {
  write_bits(&writer, bits_of(code, END_SYMBOL));
  uint8_t *end = writer.target + (writer.pending.count > 0);
  const uint32_t checksum = __builtin_bswap32(adler32(1, plain, count));
  memcpy(end, &checksum, sizeof checksum);
  return end + sizeof checksum;
}

#endif
