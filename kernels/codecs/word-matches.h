// The twin of word-matches.ts.
#ifndef LANDSIFT_WORD_MATCHES_H
#define LANDSIFT_WORD_MATCHES_H

#include "deflate-block.h"

enum { WORD_BYTES = 4, FARTHEST_WORDS = 32768 / WORD_BYTES, HASH_BITS = 14, LONG_RUN_WORDS = 8 };

/** It may lie at any address. */
typedef uint32_t Word __attribute__((aligned(1), may_alias));

typedef struct {
  const Word *words;
  size_t count;
} Words;

typedef struct {
  uint32_t literals;
  uint16_t length;
  uint16_t distance;
} Match;

typedef struct {
  Match *items;
  size_t count;
  size_t covered_bytes;
} MatchList;

INLINE void push_match(MatchList *matches, size_t start, size_t length, size_t distance) {
  matches->items[matches->count++] =
      (Match){(uint32_t)(start - matches->covered_bytes), (uint16_t)length, (uint16_t)distance};
  matches->covered_bytes = start + length;
}

INLINE void add_match(MatchList *matches, size_t start, size_t end, size_t distance) {
  while (end - start > LONGEST_MATCH) {
    const size_t length = lesser(LONGEST_MATCH, end - start - SHORTEST_MATCH);
    push_match(matches, start, length, distance);
    start += length;
  }
  push_match(matches, start, end - start, distance);
}

INLINE Ints words_at(Words block, size_t at) { return *(const Ints *)(block.words + at); }

INLINE size_t match_end(Words block, size_t at, size_t distance) {
  for (; at + FLOAT_LANES <= block.count; at += FLOAT_LANES) {
    const size_t same_count = (size_t)__builtin_ctz(~lanes_equal(words_at(block, at), words_at(block, at - distance)));
    if (same_count < FLOAT_LANES) return at + same_count;
  }
  while (at < block.count && block.words[at] == block.words[at - distance]) at++;
  return at;
}

INLINE size_t next_run(Words block, size_t at) {
  if (at == 0 && block.words[at++] == 0) return 0;
  for (; at + FLOAT_LANES <= block.count; at += FLOAT_LANES) {
    const Ints words = words_at(block, at);
    const unsigned starts = lanes_equal(words, words_at(block, at - 1)) | lanes_equal(words, all_ints(0));
    if (starts) return at + (size_t)__builtin_ctz(starts);
  }
  while (at < block.count && block.words[at] != 0 && block.words[at] != block.words[at - 1]) at++;
  return at;
}

static inline void find_runs(Words block, MatchList *matches) {
  for (size_t start = 0; start < block.count;) {
    const size_t at = next_run(block, start);
    if (at == block.count) return;
    const size_t end = match_end(block, at + 1, 1);
    if (block.words[at] == 0) {
      const size_t earlier_zeros = at > start ? (size_t)__builtin_clz(block.words[at - 1] | 1) / 8 : 0;
      add_match(matches, WORD_BYTES * at - earlier_zeros + 1, WORD_BYTES * end, 1);
    } else {
      add_match(matches, WORD_BYTES * at, WORD_BYTES * end, WORD_BYTES);
    }
    start = end;
  }
}

INLINE uint32_t mixed(uint32_t word) { return (word ^ word >> 15) * 0x9e3779b1U; }
INLINE size_t slot_of(uint32_t word) { return mixed(word) >> (32 - HASH_BITS); }

/** How far back a table last saw this slot, or 1 if that is too far. It then holds this place. */
INLINE size_t revisit(uint32_t *table, size_t slot, size_t at) {
  const size_t distance = at - table[slot];
  table[slot] = (uint32_t)at;
  return distance <= FARTHEST_WORDS ? distance : 1;
}

static inline void find_repeats(Words block, MatchList *matches) {
  uint32_t last_words[1 << HASH_BITS] = {0};
  uint32_t last_pairs[1 << HASH_BITS] = {0};
  for (size_t at = 1; at + 1 < block.count;) {
    const size_t to_word = revisit(last_words, slot_of(block.words[at]), at);
    const size_t to_pair = revisit(last_pairs, slot_of(mixed(block.words[at]) ^ block.words[at + 1]), at);
    size_t end = match_end(block, at, 1);
    size_t distance = 1;
    if (end - at < LONG_RUN_WORDS) {
      const size_t word_end = match_end(block, at, to_word);
      const size_t pair_end = match_end(block, at, to_pair);
      distance = word_end > end ? to_word : distance;
      end = word_end > end ? word_end : end;
      distance = pair_end > end ? to_pair : distance;
      end = pair_end > end ? pair_end : end;
    }
    if (end > at) add_match(matches, WORD_BYTES * at, WORD_BYTES * end, WORD_BYTES * distance);
    at = end > at ? end : at + 1;
  }
}

#endif
