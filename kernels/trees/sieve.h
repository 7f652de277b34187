// The sieve, which sieve-plan.ts and sieve-bands.ts explain. Pixel 32 b + h of a block is bit b of a set's halfword h.
#ifndef LANDSIFT_SIEVE_H
#define LANDSIFT_SIEVE_H

#include "../native/planes.h"

enum { BLOCK_PIXELS = 512, HALF_BITS = 16, SET_VECTORS = BLOCK_PIXELS / 8 / VECTOR_BYTES };
enum { MOST_SETS = 1 << 16, MOST_CELLS = 1 << 16, MOST_DIGIT_BITS = 8 };
/** A group of trees goes down together, so that each level has enough splits to hide their waits for memory. */
enum { GROUP_TREES = 8 };
/** No two sets of a tree share a pixel, so no more than a block's pixels can be at its splits, or reach its leaves. */
enum { MOST_BRANCHES = 2 * BLOCK_PIXELS * GROUP_TREES };

typedef uint32_t Words VECTOR_OF(VECTOR_BYTES);
typedef uint16_t Halves VECTOR_OF(VECTOR_BYTES);

typedef struct {
  Words vectors[SET_VECTORS];
} Set;

/** A 16-bit number for each pixel, or turned over, a set for each of their bits. */
typedef union {
  uint16_t numbers[BLOCK_PIXELS];
  Set bits[HALF_BITS];
} Table;

typedef struct {
  uint32_t band, threshold_count, cell_count, step_count, low_bits, high_bits;
} Ranking;

typedef struct {
  uint16_t low, high;
  int32_t left, right;
} Split;

/** The children of one level's splits, with their pixels. */
typedef struct {
  Set sets[MOST_BRANCHES];
  int32_t nodes[MOST_BRANCHES];
  uint8_t trees[MOST_BRANCHES];
  bool have_pixels[MOST_BRANCHES];
} Level;

/** The leaves of one tree that pixels have reached. */
typedef struct {
  Set sets[BLOCK_PIXELS];
  uint32_t numbers[BLOCK_PIXELS];
  _Alignas(sizeof(Set)) size_t count;
} Leaves;

typedef struct {
  Level levels[2];
  Leaves leaves[GROUP_TREES];
  /** A level's branches that have pixels: those that go on to a split, and those that end. */
  uint32_t going[MOST_BRANCHES], ending[MOST_BRANCHES];
  /** There is room for every set that 16 bits can name, so that no split leads out of bounds. */
  Set digit_sets[MOST_SETS + 1];
} Room;

typedef struct {
  size_t pixel_count, order_length, ranking_count, tree_count, split_count;
  const Plane *planes;
  const uint32_t *order;
  const Ranking *rankings;
  const float *floats;
  const uint16_t *cells;
  const int32_t *roots;
  const Split *splits;
  Room *room;
  /** One band's values for the block, in its own type. */
  void *picked;
  /** The block's pixels. */
  const uint32_t *pixels;
  size_t count;
} Sieve;

INLINE unsigned bits_for(size_t count) { return count > 1 ? 64 - (unsigned)__builtin_clzll(count - 1) : 0; }

INLINE size_t float_count_of(Ranking ranking) { return 2 + ranking.threshold_count + (1U << ranking.step_count); }

INLINE size_t set_count_of(Ranking ranking) { return (1U << ranking.low_bits) + (1U << ranking.high_bits) + 1; }

INLINE void take_rankings(Call *call, Sieve *sieve, size_t plane_count) {
  sieve->ranking_count = take_count(call);
  sieve->rankings = take_array(call, INT32, sieve->ranking_count * sizeof(Ranking) / 4);
  size_t float_count = 0;
  size_t cell_count = 0;
  size_t set_count = 0;
  for (size_t i = 0; i < sieve->ranking_count && !has_fault(call); i++) {
    const Ranking ranking = sieve->rankings[i];
    const bool is_sound = ranking.band < plane_count && ranking.threshold_count <= UINT16_MAX &&
                          ranking.cell_count - 1 < MOST_CELLS && ranking.step_count <= HALF_BITS &&
                          ranking.low_bits <= MOST_DIGIT_BITS && ranking.high_bits <= MOST_DIGIT_BITS;
    require(call, is_sound, "The sieve was given an unsound ranking.");
    if (!is_sound) return;
    float_count += float_count_of(ranking);
    cell_count += ranking.cell_count;
    set_count += set_count_of(ranking);
  }
  require(call, set_count <= MOST_SETS, "The sieve was given too many rankings.");
  sieve->floats = take_array(call, FLOAT32, float_count);
  sieve->cells = take_array(call, UINT16, cell_count);
}

/** Takes the arguments that `sieveArguments` gives. */
INLINE Sieve take_sieve(Call *call) {
  Sieve sieve = {.pixel_count = take_count(call)};
  const size_t plane_count = take_count(call);
  sieve.planes = take_planes(call, plane_count, sieve.pixel_count);
  sieve.order_length = take_count(call);
  sieve.order = take_array(call, INT32, sieve.order_length);
  take_rankings(call, &sieve, plane_count);
  sieve.tree_count = take_count(call);
  sieve.roots = take_array(call, INT32, sieve.tree_count);
  sieve.split_count = take_count(call);
  sieve.splits = take_array(call, INT32, sieve.split_count * sizeof(Split) / 4);
  sieve.room = take_workspace(call, sizeof(Room));
  sieve.picked = take_workspace(call, sizeof(double) * BLOCK_PIXELS);
  if (has_fault(call)) return sieve;
  uint32_t last = 0;
  for (size_t i = 0; i < sieve.order_length; i++) last = sieve.order[i] > last ? sieve.order[i] : last;
  require(call, last < sieve.pixel_count, "The sieve was given a pixel that the planes lack.");
  return sieve;
}

/** Turns each 16 by 16 square of bits over, by swapping ever smaller squares. */
INLINE void turn_over(Table *table) {
  for (size_t v = 0; v < SET_VECTORS; v++) {
    Words rows[HALF_BITS];
    UNROLLED
    for (size_t i = 0; i < HALF_BITS; i++) rows[i] = table->bits[i].vectors[v];
    UNROLLED
    for (unsigned side = HALF_BITS / 2; side > 0; side /= 2) {
      const uint32_t mask = UINT32_MAX / ((1U << side) + 1);
      UNROLLED
      for (size_t i = 0; i < HALF_BITS; i++) {
        if (i & side) continue;
        const Words change = ((rows[i] >> side) ^ rows[i + side]) & mask;
        rows[i + side] ^= change;
        rows[i] ^= change << side;
      }
    }
    UNROLLED
    for (size_t i = 0; i < HALF_BITS; i++) table->bits[i].vectors[v] = rows[i];
  }
}

INLINE void read_block(const Sieve *sieve, Plane plane, bool is_run, float *restrict values) {
  if (is_run) {
    read_floats(plane, sieve->pixels[0], sieve->count, values, BLOCK_PIXELS);
    return;
  }
  const uint32_t *pixels = sieve->pixels;
  const size_t count = sieve->count;
  void *picked = sieve->picked;
#define PICK(Sample) \
  UNROLLED           \
  for (size_t i = 0; i < count; i++) ((Sample *)picked)[i] = ((const Sample *)plane.values)[pixels[i]]
  FOR_TYPE(plane.type, PICK)
#undef PICK
  read_floats((Plane){picked, plane.type}, 0, count, values, BLOCK_PIXELS);
}

INLINE void find_ranks(Ranking ranking, const float *floats, const uint16_t *cells, const float *values,
                       uint16_t *restrict ranks) {
  const Floats last_cell = all_floats((float)(ranking.cell_count - 1));
  uint32_t places[BLOCK_PIXELS];
  for (size_t i = 0; i < BLOCK_PIXELS; i += FLOAT_LANES) {
    const Floats place = (*(const Floats *)&values[i] - floats[0]) * floats[1];
    *(Ints *)&places[i] = __builtin_convertvector(min_floats(max_floats(place, all_floats(0)), last_cell), Ints);
  }
  UNROLLED
  for (size_t i = 0; i < BLOCK_PIXELS; i++) ranks[i] = cells[places[i]];
  for (size_t step = (1U << ranking.step_count) / 2; step > 0; step /= 2) {
    const float *thresholds = floats + 2 + step - 1;
    const uint16_t most = (uint16_t)ranking.threshold_count;
    float limits[BLOCK_PIXELS];
    for (size_t i = 0; i < BLOCK_PIXELS; i++) ranks[i] = ranks[i] < most ? ranks[i] : most;
    UNROLLED
    for (size_t i = 0; i < BLOCK_PIXELS; i++) limits[i] = thresholds[ranks[i]];
    for (size_t i = 0; i < BLOCK_PIXELS; i++) ranks[i] += values[i] > limits[i] ? step : 0;
  }
}

/** From a digit's bits, for each of its values, the pixels whose digit is at least that. Each bit doubles the list. */
INLINE Set *fill_digit_sets(const Set *bits, size_t bit_count, Set *restrict sets) {
  memset(sets, 0xff, sizeof(Set));
  for (size_t bit = 0, count = 1; bit < bit_count; bit++, count *= 2) {
    for (size_t i = 0; i < count; i++) {
      UNROLLED
      for (size_t v = 0; v < SET_VECTORS; v++) {
        sets[count + i].vectors[v] = sets[i].vectors[v] & bits[bit].vectors[v];
        sets[i].vectors[v] |= bits[bit].vectors[v];
      }
    }
  }
  return sets + ((size_t)1 << bit_count);
}

/** Takes the pixels from `start` on in the order, and fills the sets of their digits. */
static void open_block(Sieve *sieve, size_t start) {
  sieve->pixels = sieve->order + start;
  sieve->count = lesser(BLOCK_PIXELS, sieve->order_length - start);
  uint32_t gaps = 0;
  for (uint32_t i = 0; i < (uint32_t)sieve->count; i++) gaps |= sieve->pixels[i] - sieve->pixels[0] - i;
  const float *floats = sieve->floats;
  const uint16_t *cells = sieve->cells;
  Set *sets = sieve->room->digit_sets;
  for (size_t i = 0; i < sieve->ranking_count; i++) {
    const Ranking ranking = sieve->rankings[i];
    _Alignas(VECTOR_BYTES) float values[BLOCK_PIXELS];
    _Alignas(VECTOR_BYTES) Table ranks;
    read_block(sieve, sieve->planes[ranking.band], gaps == 0, values);
    find_ranks(ranking, floats, cells, values, ranks.numbers);
    turn_over(&ranks);
    sets = fill_digit_sets(ranks.bits, ranking.low_bits, sets);
    sets = fill_digit_sets(ranks.bits + ranking.low_bits, ranking.high_bits, sets);
    memset(sets++, 0, sizeof(Set));
    floats += float_count_of(ranking);
    cells += ranking.cell_count;
  }
}

INLINE bool has_pixels(const Words *set) { return any_lane((Ints)(set[0] | set[SET_VECTORS - 1])); }

/** Files the leaves that a level's pixels have reached, and gives the number of splits that they go on to. */
INLINE size_t sort_branches(const Sieve *sieve, const Level *level, size_t branch_count) {
  Room *room = sieve->room;
  const uint32_t split_count = (uint32_t)sieve->split_count;
  size_t going_count = 0;
  size_t ending_count = 0;
  for (uint32_t branch = 0; branch < branch_count; branch++) {
    const bool is_split = (uint32_t)level->nodes[branch] < split_count;
    const bool goes = level->have_pixels[branch] & is_split;
    const bool ends = level->have_pixels[branch] & !is_split;
    room->going[going_count] = branch;
    room->ending[ending_count] = branch;
    going_count += goes;
    ending_count += ends;
  }
  for (size_t i = 0; i < ending_count; i++) {
    const size_t branch = room->ending[i];
    Leaves *leaves = &room->leaves[level->trees[branch]];
    const size_t place = leaves->count++;
    leaves->numbers[place] = (uint32_t)~level->nodes[branch];
    UNROLLED
    for (size_t v = 0; v < SET_VECTORS; v++) leaves->sets[place].vectors[v] = level->sets[branch].vectors[v];
  }
  return going_count;
}

INLINE void split_branches(const Sieve *sieve, const Level *level, size_t going_count, Level *restrict next) {
  const Room *room = sieve->room;
  const Split *splits = sieve->splits;
  for (size_t i = 0; i < going_count; i++) {
    const size_t branch = room->going[i];
    const Split *split = &splits[level->nodes[branch]];
    const Set *low = &room->digit_sets[split->low];
    const Set *high = &room->digit_sets[split->high];
    Words left[SET_VECTORS];
    Words right[SET_VECTORS];
    UNROLLED
    for (size_t v = 0; v < SET_VECTORS; v++) {
      const Words pixels = level->sets[branch].vectors[v];
      right[v] = pixels & (high[1].vectors[v] | (high->vectors[v] & low->vectors[v]));
      left[v] = pixels ^ right[v];
      next->sets[2 * i].vectors[v] = left[v];
      next->sets[2 * i + 1].vectors[v] = right[v];
    }
    next->nodes[2 * i] = split->left;
    next->nodes[2 * i + 1] = split->right;
    next->trees[2 * i] = next->trees[2 * i + 1] = level->trees[branch];
    next->have_pixels[2 * i] = has_pixels(left);
    next->have_pixels[2 * i + 1] = has_pixels(right);
  }
}

/** Sends the block down a group of trees, level by level. */
static void sift(const Sieve *sieve, size_t first_tree) {
  Room *room = sieve->room;
  size_t branch_count = lesser(GROUP_TREES, sieve->tree_count - first_tree);
  for (size_t tree = 0; tree < branch_count; tree++) {
    memset(&room->levels[0].sets[tree], 0xff, sizeof(Set));
    room->levels[0].nodes[tree] = sieve->roots[first_tree + tree];
    room->levels[0].trees[tree] = (uint8_t)tree;
    room->levels[0].have_pixels[tree] = true;
    room->leaves[tree].count = 0;
  }
  for (size_t depth = 0; branch_count > 0; depth++) {
    const Level *level = &room->levels[depth % 2];
    const size_t going_count = sort_branches(sieve, level, branch_count);
    split_branches(sieve, level, going_count, &room->levels[1 - depth % 2]);
    branch_count = 2 * going_count;
  }
}

/** Each tree has its turn, in order. */
INLINE Leaves *leaves_of(const Sieve *sieve, size_t tree) {
  if (tree % GROUP_TREES == 0) sift(sieve, tree);
  return &sieve->room->leaves[tree % GROUP_TREES];
}

/** Numbers each pixel by its place among the reached leaves. Their list is folded in half for each bit of that. */
INLINE void fold_leaves(Leaves *leaves, Set *bits) {
  Set *sets = leaves->sets;
  size_t count = leaves->count;
  for (unsigned bit = bits_for(count); bit-- > 0;) {
    const size_t half = (size_t)1 << bit;
    Words upper[SET_VECTORS] = {0};
    for (size_t i = half; i < count; i++) {
      UNROLLED
      for (size_t v = 0; v < SET_VECTORS; v++) {
        upper[v] |= sets[i].vectors[v];
        sets[i - half].vectors[v] |= sets[i].vectors[v];
      }
    }
    UNROLLED
    for (size_t v = 0; v < SET_VECTORS; v++) bits[bit].vectors[v] = upper[v];
    count = half;
  }
}

INLINE void find_places(Leaves *leaves, Table *places) {
  UNROLLED
  for (size_t bit = 0; bit < HALF_BITS; bit++) places->bits[bit] = (Set){0};
  fold_leaves(leaves, places->bits);
  turn_over(places);
}

#endif
