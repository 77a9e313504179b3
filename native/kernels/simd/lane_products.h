// Register-blocked products of small matrices, with one date in each lane.
#pragma once

#include "lanes.h"

namespace tdcc::TDCC_SIMD {

// Matrices are worked in square tiles of this side: eight loads feed sixteen multiply-adds.
constexpr size_t kBlock = 4;
// With only sixteen registers, a tile is made in two halves.
#if defined(__aarch64__) || TDCC_WIDTH == 8
constexpr size_t kColumnsAtOnce = 4;
#else
constexpr size_t kColumnsAtOnce = 2;
#endif

template <class Value>
struct Tile {
  Value at[kBlock][kBlock];
};

// The dot products, over `depth` values, of four rows with four others. Rows are `pitch` apart.
template <class Value>
TDCC_INLINE Tile<Value> dotTile(const Value* left, const Value* right, size_t pitch, size_t depth) {
  Tile<Value> sums{};
  TDCC_UNROLL
  for (size_t first = 0; first < kBlock; first += kColumnsAtOnce) {
    for (size_t k = 0; k < depth; ++k) {
      TDCC_UNROLL
      for (size_t r = 0; r < kBlock; ++r) {
        TDCC_UNROLL
        for (size_t c = first; c < first + kColumnsAtOnce; ++c) {
          sums.at[r][c] += left[r * pitch + k] * right[c * pitch + k];
        }
      }
    }
  }
  return sums;
}

template <class Value>
TDCC_INLINE void storeTile(const Tile<Value>& tile, Value* corner, size_t pitch) {
  TDCC_UNROLL
  for (size_t r = 0; r < kBlock; ++r) {
    TDCC_UNROLL
    for (size_t c = 0; c < kBlock; ++c) corner[r * pitch + c] = tile.at[r][c];
  }
}

// Some columns of an unfolding, and the Gram matrix that they add to.
template <class Value>
struct GramPart {
  const Value* tensor;
  size_t stride;
  const size_t* firstStart;
  const size_t* lastStart;
  bool adding;
  Value* gram;
  size_t pitch;
};

// A Rows × Columns tile at (row, column). On the diagonal only its lower half is made.
template <size_t Rows, size_t Columns, bool Diagonal, class Value>
inline void gramTile(const GramPart<Value>& part, size_t row, size_t column) {
  const size_t stride = part.stride;
  // Every loop over them is unrolled, which keeps them in registers.
  Value sums[Rows][Columns] = {};
  for (const size_t* start = part.firstStart; start < part.lastStart; ++start) {
    const Value* left = part.tensor + *start + row * stride;
    const Value* right = Diagonal ? left : part.tensor + *start + column * stride;
    TDCC_UNROLL
    for (size_t i = 0; i < Rows; ++i) {
      TDCC_UNROLL
      for (size_t j = 0; j < Columns; ++j) {
        if (!Diagonal || j <= i) sums[i][j] += left[i * stride] * right[j * stride];
      }
    }
  }
  TDCC_UNROLL
  for (size_t i = 0; i < Rows; ++i) {
    Value* out = part.gram + (row + i) * part.pitch + column;
    TDCC_UNROLL
    for (size_t j = 0; j < Columns; ++j) {
      if (!Diagonal || j <= i) out[j] = part.adding ? out[j] + sums[i][j] : sums[i][j];
    }
  }
}

// Rows from `row` on, where `row` is a multiple of four.
template <size_t Rows, class Value>
inline void gramBand(const GramPart<Value>& part, size_t row) {
  constexpr size_t kColumns = Rows == kBlock ? kColumnsAtOnce : kBlock;
  for (size_t column = 0; column < row; column += kColumns)
    gramTile<Rows, kColumns, false>(part, row, column);
  gramTile<Rows, Rows, true>(part, row, row);
}

// The lower triangle of mat_k mat_k', from as many columns at a time as stay in the first-level cache.
template <class Value>
inline void laneGram(const Mode& mode, const Value* tensor, Value* gram, size_t pitch) {
  constexpr size_t kCachedValues = 30000 / sizeof(Value);
  const size_t batch = std::max<size_t>(16, kCachedValues / mode.size);
  for (size_t first = 0; first < mode.columns(); first += batch) {
    const size_t* starts = mode.starts.data();
    const size_t last = std::min(mode.columns(), first + batch);
    const GramPart<Value> part{tensor, mode.stride, starts + first, starts + last, first > 0, gram, pitch};
    size_t row = 0;
    for (; row + 4 <= mode.size; row += 4) gramBand<4>(part, row);
    if (mode.size - row == 3) gramBand<3>(part, row);
    if (mode.size - row == 2) gramBand<2>(part, row);
    if (mode.size - row == 1) gramBand<1>(part, row);
  }
}

}  // namespace tdcc::TDCC_SIMD
