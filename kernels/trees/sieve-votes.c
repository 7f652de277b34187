// Counts the trees' votes with the sieve. sieve-vote.ts lays the ballots out, and a leaf's number is its ballot's
// offset.
#include "sieve.h"

enum { VERDICT_SHIFT = 2, MOST_CLASSES = 10000, ROW_STEP = 8, SCORE_BITS = 4 };
/** From 0 on, a tree's layout is the one class that its ballots all go to. */
enum { PAIRS = -1, ROWS = -2, WHOLE_VOTES = -3 };

typedef uint32_t RowPart VECTOR_OF(4 * ROW_STEP);

typedef struct {
  size_t class_count, row_length;
  const int32_t *layouts;
  const uint32_t *starting_votes, *ballots;
  /** A whole row can be read from any offset up to this. */
  size_t last_offset;
  /** A row for each pixel of the block. */
  uint32_t *totals;
  /** The size of a whole vote. By class: the pixels that a tree gives one, and how many they have had, as bits. */
  uint32_t whole_vote;
  Set *chosen;
  Table *whole_vote_counts;
  /** What a run of trees gives to one class. Entry 16 b + w is for bit b of a set's word w. */
  _Alignas(VECTOR_BYTES) uint32_t scores[BLOCK_PIXELS];
} Count;

INLINE const uint32_t *ballot_of(const Count *count, uint32_t leaf_number) {
  return count->ballots + lesser(leaf_number, count->last_offset);
}

INLINE size_t class_of(const Count *count, const uint32_t *pair) { return lesser(pair[0], count->class_count - 1); }

/** The index is in the lanes' lowest four bits. */
INLINE Words look_up(const Words *table, Words index, unsigned bit_count) {
#ifdef __AVX512F__
  (void)bit_count;
  return (Words)_mm512_permutexvar_epi32((__m512i)index, (__m512i)table[0]);
#else
  const __m256 first = _mm256_permutevar8x32_ps((__m256)table[0], (__m256i)index);
  if (bit_count < SCORE_BITS) return (Words)first;
  const __m256 second = _mm256_permutevar8x32_ps((__m256)table[1], (__m256i)index);
  return (Words)_mm256_blendv_ps(first, second, (__m256)(index << 28));
#endif
}

INLINE void add_looked_up(const Set *bits, unsigned bit_count, const uint32_t *leaf_scores, Words *restrict scores) {
  Words table[SET_VECTORS];
  memcpy(table, leaf_scores, sizeof table);
  for (size_t v = 0; v < SET_VECTORS; v++) {
    UNROLLED
    for (unsigned first = 0; first < SCORE_BITS; first++) {
      Words nibbles = {0};
      for (unsigned bit = 0; bit < bit_count; bit++) nibbles |= ((bits[bit].vectors[v] >> first) & 0x11111111) << bit;
      UNROLLED
      for (size_t b = first; b < 32; b += SCORE_BITS) {
        scores[b * SET_VECTORS + v] += look_up(table, nibbles >> (b - first), bit_count);
      }
    }
  }
}

/** A few leaves' scores fit in registers, where one instruction looks them up for a vector of pixels. */
static void add_scores(Leaves *leaves, Count *count) {
  _Alignas(VECTOR_BYTES) uint32_t leaf_scores[1 << SCORE_BITS] = {0};
  _Alignas(VECTOR_BYTES) Set bits[SCORE_BITS] = {0};
  for (size_t i = 0; i < leaves->count; i++) leaf_scores[i] = ballot_of(count, leaves->numbers[i])[1];
  fold_leaves(leaves, bits);
  if (bits_for(leaves->count) < SCORE_BITS)
    add_looked_up(bits, SCORE_BITS - 1, leaf_scores, (Words *)count->scores);
  else
    add_looked_up(bits, SCORE_BITS, leaf_scores, (Words *)count->scores);
}

static void move_scores(Count *count, size_t class_index) {
  for (size_t bit = 0; bit < 32; bit++) {
    uint32_t *totals = count->totals + (bit % HALF_BITS * 32 + bit / HALF_BITS) * count->row_length + class_index;
    for (size_t word = 0; word < 16; word++) totals[2 * word * count->row_length] += count->scores[16 * bit + word];
  }
  memset(count->scores, 0, sizeof count->scores);
}

/** Adds 1 to the counts of all the pixels that a class gets, as a circuit would. */
static void add_whole_votes(const Leaves *leaves, const Count *count, unsigned bit_count) {
  for (size_t i = 0; i < leaves->count; i++) {
    Set *chosen = &count->chosen[class_of(count, ballot_of(count, leaves->numbers[i]))];
    UNROLLED
    for (size_t v = 0; v < SET_VECTORS; v++) chosen->vectors[v] |= leaves->sets[i].vectors[v];
  }
  for (size_t k = 0; k < count->class_count; k++) {
    if (!has_pixels(count->chosen[k].vectors)) continue;
    Set *bits = count->whole_vote_counts[k].bits;
    for (size_t v = 0; v < SET_VECTORS; v++) {
      Words carries = count->chosen[k].vectors[v];
      count->chosen[k].vectors[v] = (Words){0};
      for (unsigned bit = 0; bit < bit_count; bit++) {
        const Words before = bits[bit].vectors[v];
        bits[bit].vectors[v] = before ^ carries;
        carries &= before;
      }
    }
  }
}

static void move_whole_votes(const Count *count) {
  const size_t row_length = count->row_length;
  const uint32_t whole_vote = count->whole_vote;
  for (size_t k = 0; k < count->class_count; k++) {
    Table *counts = &count->whole_vote_counts[k];
    uint32_t *totals = count->totals + k;
    turn_over(counts);
    for (size_t i = 0; i < BLOCK_PIXELS; i++) totals[i * row_length] += counts->numbers[i] * whole_vote;
    memset(counts, 0, sizeof *counts);
  }
}

static void add_pairs(Leaves *leaves, const Count *count) {
  _Alignas(VECTOR_BYTES) Table places;
  uint32_t classes[BLOCK_PIXELS];
  uint32_t votes[BLOCK_PIXELS];
  find_places(leaves, &places);
  for (size_t i = 0; i < leaves->count; i++) {
    const uint32_t *ballot = ballot_of(count, leaves->numbers[i]);
    classes[i] = (uint32_t)class_of(count, ballot);
    votes[i] = ballot[1];
  }
  const size_t row_length = count->row_length;
  uint32_t *row = count->totals;
  UNROLLED
  for (size_t i = 0; i < BLOCK_PIXELS; i++, row += row_length) {
    row[classes[places.numbers[i]]] += votes[places.numbers[i]];
  }
}

INLINE void add_rows_of(size_t row_length, const uint16_t *places, const uint32_t **rows, uint32_t *totals) {
  for (size_t i = 0; i < BLOCK_PIXELS; i++, totals += row_length) {
    const uint32_t *row = rows[places[i]];
    for (size_t k = 0; k < row_length; k += ROW_STEP) *(RowPart *)&totals[k] += *(const RowPart *)&row[k];
  }
}

static void add_rows(Leaves *leaves, const Count *count) {
  _Alignas(VECTOR_BYTES) Table places;
  const uint32_t *rows[BLOCK_PIXELS];
  find_places(leaves, &places);
  for (size_t i = 0; i < leaves->count; i++) rows[i] = ballot_of(count, leaves->numbers[i]);
  // With a constant length the inner loop unrolls.
  if (count->row_length == ROW_STEP)
    add_rows_of(ROW_STEP, places.numbers, rows, count->totals);
  else if (count->row_length == 2UL * ROW_STEP)
    add_rows_of(2UL * ROW_STEP, places.numbers, rows, count->totals);
  else
    add_rows_of(count->row_length, places.numbers, rows, count->totals);
}

static void count_block(const Sieve *sieve, Count *count) {
  for (size_t i = 0; i < BLOCK_PIXELS; i++) {
    for (size_t k = 0; k < count->row_length; k += ROW_STEP)
      *(RowPart *)&count->totals[i * count->row_length + k] = *(const RowPart *)&count->starting_votes[k];
  }
  for (size_t tree = 0; tree < sieve->tree_count; tree++) {
    const int32_t layout = count->layouts[tree];
    const bool has_one_class = (size_t)layout < count->class_count;
    const bool ends_run = tree + 1 == sieve->tree_count || count->layouts[tree + 1] != layout;
    Leaves *leaves = leaves_of(sieve, tree);
    if (layout == ROWS)
      add_rows(leaves, count);
    else if (layout == WHOLE_VOTES)
      add_whole_votes(leaves, count, (unsigned)lesser(bits_for(tree + 2), HALF_BITS));
    else if (has_one_class && bits_for(leaves->count) <= SCORE_BITS)
      add_scores(leaves, count);
    else
      add_pairs(leaves, count);
    if (has_one_class && ends_run) move_scores(count, (size_t)layout);
  }
  if (count->whole_vote > 0) move_whole_votes(count);
}

INLINE size_t leader_of(const int32_t *votes, size_t class_count) {
  size_t leader = 0;
  int32_t most = votes[0];
  for (size_t k = 1; k < class_count; k++) {
    leader = votes[k] > most ? k : leader;
    most = votes[k] > most ? votes[k] : most;
  }
  return leader;
}

/** Fills the verdicts of the pixels in the order, and if wanted their totals, which have a row for each pixel. */
KERNEL(sieve_votes) {
  Sieve sieve = take_sieve(call);
  Count count = {.class_count = take_count(call)};
  require(call, count.class_count - 1 < MOST_CLASSES, "The sieve was given no classes, or too many.");
  count.row_length = round_up(count.class_count, ROW_STEP);
  count.starting_votes = take_array(call, INT32, count.row_length);
  count.layouts = take_array(call, INT32, sieve.tree_count);
  count.whole_vote = (uint32_t)take_count(call);
  count.last_offset = take_count(call);
  count.ballots = take_array(call, INT32, count.last_offset + count.row_length);
  count.totals = take_workspace(call, sizeof(uint32_t) * BLOCK_PIXELS * count.row_length);
  count.chosen = take_workspace(call, count.class_count * sizeof(Set));
  count.whole_vote_counts = take_workspace(call, count.class_count * sizeof(Table));
  uint16_t *verdicts = take_array(call, UINT16, sieve.pixel_count);
  int32_t *totals = take_optional_array(call, INT32, sieve.pixel_count * count.class_count);
  if (has_fault(call)) return;

  memset(count.chosen, 0, count.class_count * sizeof(Set));
  memset(count.whole_vote_counts, 0, count.class_count * sizeof(Table));
  for (size_t start = 0; start < sieve.order_length; start += BLOCK_PIXELS) {
    open_block(&sieve, start);
    count_block(&sieve, &count);
    for (size_t i = 0; i < sieve.count; i++) {
      const int32_t *votes = (const int32_t *)count.totals + i * count.row_length;
      verdicts[sieve.pixels[i]] = (uint16_t)(leader_of(votes, count.class_count) << VERDICT_SHIFT);
      if (totals) memcpy(totals + sieve.pixels[i] * count.class_count, votes, 4 * count.class_count);
    }
  }
}
