// The twin of deflate-words.ts, which gives the same bytes.
#include "word-matches.h"

enum { NEAR_BYTES = WORD_BYTES - 1, DISTANCE_COUNT = 30, MOST_COUNTED_BYTES = 32768, COUNTING_STEP = 7 };

INLINE unsigned distance_extra(uint32_t distance) { return highest_bit((distance - 1) | 2) - 1; }

INLINE size_t distance_symbol(uint32_t distance) {
  return 2 * distance_extra(distance) + ((distance - 1) >> distance_extra(distance));
}

INLINE bool is_near(const Word *word) { return (word[0] ^ word[-1]) >> 8 == 0; }

typedef struct {
  uint32_t symbols[SYMBOL_COUNT];
  uint32_t distances[DISTANCE_COUNT];
} Counts;

static size_t count_matches(MatchList matches, Counts *counts) {
  uint32_t by_length[LONGEST_MATCH + 1] = {0};
  size_t literal_bytes = matches.items[matches.count - 1].literals;
  for (size_t i = 0; i + 1 < matches.count; i++) {
    literal_bytes += matches.items[i].literals;
    by_length[matches.items[i].length]++;
    counts->distances[distance_symbol(matches.items[i].distance)]++;
  }
  for (uint32_t length = SHORTEST_MATCH; length <= LONGEST_MATCH; length++)
    counts->symbols[length_symbol(length)] += by_length[length];
  return literal_bytes;
}

static void count_literals(const Word *words, MatchList matches, uint32_t step, Counts *counts) {
  // With a table for each byte of a word, fewer counts wait for one another.
  uint32_t by_byte[WORD_BYTES][END_SYMBOL] = {0};
  uint32_t near_count = 0;
  for (size_t i = 0, start = 0, skipped = 0; i < matches.count; i++) {
    const size_t end = start + matches.items[i].literals;
    size_t index = start / WORD_BYTES + skipped;
    for (; index < end / WORD_BYTES; index += step) {
      const uint32_t word = words[index];
      const uint32_t is_far = index == 0 || !is_near(words + index);
      near_count += 1 - is_far;
      for (size_t byte = 0; byte < WORD_BYTES; byte++) by_byte[byte][word >> 8 * byte & 255] += byte == 0 ? 1 : is_far;
    }
    skipped = index - end / WORD_BYTES;
    for (size_t byte = end - matches.items[i].literals % WORD_BYTES; byte < end; byte++)
      counts->symbols[((const uint8_t *)words)[byte]]++;
    start = end + matches.items[i].length;
  }
  for (size_t byte = 0; byte < WORD_BYTES; byte++) {
    for (size_t value = 0; value < END_SYMBOL; value++) counts->symbols[value] += step * by_byte[byte][value];
  }
  counts->symbols[length_symbol(NEAR_BYTES)] += step * near_count;
  counts->distances[distance_symbol(WORD_BYTES)] += step * near_count;
}

static Counts count_symbols(const Word *words, MatchList matches) {
  Counts counts = {0};
  const uint32_t step = count_matches(matches, &counts) > MOST_COUNTED_BYTES ? COUNTING_STEP : 1;
  for (size_t value = 0; value < END_SYMBOL; value++) counts.symbols[value] = step > 1;
  counts.symbols[END_SYMBOL] = 1;
  counts.symbols[length_symbol(NEAR_BYTES)]++;
  counts.distances[distance_symbol(1)]++;
  counts.distances[distance_symbol(WORD_BYTES)]++;
  count_literals(words, matches, step, &counts);
  return counts;
}

INLINE void write_word(BitWriter *writer, const HuffmanCode *code, Bits near, const uint8_t *bytes) {
  const Bits high = joined(joined(bits_of(code, bytes[1]), bits_of(code, bytes[2])), bits_of(code, bytes[3]));
  // A mask keeps the compiler from a branch, which would often be mispredicted.
  const uint64_t mask = -(uint64_t)is_near((const Word *)bytes);
  const Bits rest = {high.value ^ ((high.value ^ near.value) & mask), high.count ^ ((high.count ^ near.count) & mask)};
  write_bits(writer, joined(bits_of(code, bytes[0]), rest));
}

#ifdef __AVX512F__
typedef uint32_t Unsigneds VECTOR_OF(VECTOR_BYTES);

/** A count of 32 or more, and so any negative one, gives 0. */
INLINE Unsigneds shifted_left(Unsigneds a, Unsigneds count) {
  return (Unsigneds)_mm512_sllv_epi32((Lanes)a, (Lanes)count);
}
INLINE Unsigneds shifted_right(Unsigneds a, Unsigneds count) {
  return (Unsigneds)_mm512_srlv_epi32((Lanes)a, (Lanes)count);
}

/** Moves the lanes up by a constant count, and fills in from the top of `before`. */
#define MOVED_UP(lanes, before, count) (Unsigneds) _mm512_alignr_epi32((Lanes)(lanes), (Lanes)(before), 16 - (count))

/** For each 16-bit lane, the table's entry at its low byte. */
INLINE Unsigneds looked_up(const uint16_t *table, Unsigneds indices) {
  Lanes quarters[4];
  UNROLLED
  for (size_t i = 0; i < 4; i++) {
    const uint16_t *entries = table + 64 * i;
    quarters[i] =
        _mm512_permutex2var_epi16(_mm512_loadu_si512(entries), (Lanes)indices, _mm512_loadu_si512(entries + 32));
  }
  const __mmask32 is_odd = _mm512_test_epi16_mask((Lanes)indices, _mm512_set1_epi16(64));
  const __mmask32 is_high = _mm512_test_epi16_mask((Lanes)indices, _mm512_set1_epi16(128));
  return (Unsigneds)_mm512_mask_blend_epi16(is_high, _mm512_mask_blend_epi16(is_odd, quarters[0], quarters[1]),
                                            _mm512_mask_blend_epi16(is_odd, quarters[2], quarters[3]));
}

/** As `write_word`, for 16 words. Each word's bits are shifted to their place in lanes, and need only be stored. */
INLINE void write_vector(BitWriter *writer, const HuffmanCode *code, Bits near, const uint8_t *bytes) {
  const Unsigneds zero = {0};
  const Unsigneds words = *(const Unsigneds *)bytes;
  const Unsigneds are_near = (Unsigneds)((words ^ *(const Unsigneds *)(bytes - WORD_BYTES)) < 256);
  // A lane holds those of bytes 0 and 2, or of bytes 1 and 3.
  const Unsigneds even_codes = looked_up(code->codes, words);
  const Unsigneds even_counts = looked_up(code->lengths, words);
  const Unsigneds odd_codes = looked_up(code->codes, words >> 8) & ~are_near;
  const Unsigneds odd_counts = looked_up(code->lengths, words >> 8) & ~are_near;
  const Unsigneds pair_counts = even_counts + odd_counts;

  const Unsigneds first = (even_codes & 0xffff) | shifted_left(odd_codes & 0xffff, even_counts & 0xffff);
  const Unsigneds first_count = pair_counts & 0xffff;
  const Unsigneds literals = even_codes >> 16 | shifted_left(odd_codes >> 16, even_counts >> 16);
  const Unsigneds second = (literals & ~are_near) | ((uint32_t)near.value & are_near);
  const Unsigneds counts = first_count + ((pair_counts >> 16 & ~are_near) | ((uint32_t)near.count & are_near));

  Unsigneds ends = counts + MOVED_UP(counts, zero, 1);
  ends += MOVED_UP(ends, zero, 2);
  ends += MOVED_UP(ends, zero, 4);
  ends += MOVED_UP(ends, zero, 8);
  ends += (uint32_t)writer->pending.count;
  const Unsigneds starts = ends - counts;
  const Unsigneds first_shift = starts % 8;
  const Unsigneds second_shift = first_shift + first_count;
  Unsigneds low = shifted_left(first, first_shift) | shifted_left(second, second_shift);
  const Unsigneds high = shifted_right(first, 32 - first_shift) | shifted_right(second, 32 - second_shift) |
                         shifted_left(second, second_shift - 32);

  // A word's unfinished byte goes on to the next. Words take three bits or more, so at most two end within their first.
  const Unsigneds whole_bits = (first_shift + counts) & ~7U;
  Unsigneds unfinished = zero;
  UNROLLED
  for (size_t round = 0; round < 3; round++) {
    unfinished = shifted_right(low, whole_bits) | shifted_right(high, whole_bits - 32);
    low |= MOVED_UP(unfinished, zero + (uint32_t)writer->pending.value, 1);
  }

  uint32_t offsets[FLOAT_LANES];
  uint64_t values[FLOAT_LANES];
  const Ints pairs = {0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23};
  *(Unsigneds *)offsets = starts / 8;
  _mm512_storeu_si512(values, _mm512_permutex2var_epi32((Lanes)low, (Lanes)pairs, (Lanes)high));
  _mm512_storeu_si512(values + 8, _mm512_permutex2var_epi32((Lanes)low, (Lanes)(pairs + 8), (Lanes)high));
  // This keeps them in memory, as taking each from its register would be slower.
  __asm__("" : "+m"(offsets), "+m"(values));
  UNROLLED
  for (size_t lane = 0; lane < FLOAT_LANES; lane++)
    memcpy(writer->target + offsets[lane], values + lane, sizeof *values);
  writer->target += ends[FLOAT_LANES - 1] / 8;
  writer->pending = (Bits){unfinished[FLOAT_LANES - 1], ends[FLOAT_LANES - 1] % 8};
}
#endif

static BitWriter write_matches(BitWriter writer, const HuffmanCode *restrict code, const HuffmanCode *distance_code,
                               const uint8_t *plain, MatchList matches) {
  Bits lengths[LONGEST_MATCH + 1] = {0};
  for (uint32_t length = SHORTEST_MATCH; length <= LONGEST_MATCH; length++) lengths[length] = length_bits(code, length);
  const Bits near = joined(lengths[NEAR_BYTES], bits_of(distance_code, distance_symbol(WORD_BYTES)));
  for (size_t i = 0, at = 0; i < matches.count; i++) {
    const Match match = matches.items[i];
    const size_t end = at + match.literals;
    // The first word is near to nothing.
    for (; at < WORD_BYTES && at < end; at++) write_bits(&writer, bits_of(code, plain[at]));
#ifdef __AVX512F__
    for (; at + VECTOR_BYTES <= end; at += VECTOR_BYTES) write_vector(&writer, code, near, plain + at);
#endif
    for (; at + WORD_BYTES <= end; at += WORD_BYTES) write_word(&writer, code, near, plain + at);
    for (; at < end; at++) write_bits(&writer, bits_of(code, plain[at]));
    if (match.length == 0) break;
    const Bits extra = low_bits(match.distance - 1, distance_extra(match.distance));
    write_bits(&writer,
               joined(lengths[match.length], joined(bits_of(distance_code, distance_symbol(match.distance)), extra)));
    at += match.length;
  }
  return writer;
}

KERNEL(deflate_words) {
  const size_t count = take_count(call);
  require(call, count > 0 && count <= MOST_PLAIN_BYTES && count % WORD_BYTES == 0, "Words have four bytes.");
  const bool has_repeats = take_count(call) > 0;
  const uint8_t *plain = take_array(call, UINT8, count);
  uint8_t *stream = take_array(call, UINT8, most_stream_bytes(count));
  const Words block = {(const Word *)plain, count / WORD_BYTES};
  MatchList matches = {.items = take_workspace(call, (block.count + 1) * sizeof(Match))};
  if (has_fault(call)) return;

  if (has_repeats)
    find_repeats(block, &matches);
  else
    find_runs(block, &matches);
  push_match(&matches, count, 0, 0);
  const Counts counts = count_symbols(block.words, matches);
  const HuffmanCode code = huffman_code(counts.symbols, SYMBOL_COUNT);
  const HuffmanCode distance_code = huffman_code(counts.distances, DISTANCE_COUNT);
  BitWriter writer = begin_stream(stream, &code, &distance_code, DISTANCE_COUNT);
  writer = write_matches(writer, &code, &distance_code, plain, matches);
  give_number(call, (double)(end_stream(writer, &code, plain, count) - stream));
}
