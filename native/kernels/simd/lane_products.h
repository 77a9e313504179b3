// Register-blocked products of small matrices, with one date in each lane.
#pragma once

#include "lanes.h"

namespace tdcc::TDCC_SIMD {

// Four sums at a time need five loads for four multiply-adds, about what a core can feed.
constexpr size_t kBlock = 4;

// A run of values `step` apart.
struct Strided {
  const Lanes* first;
  size_t step;
};

template <size_t Count>
TDCC_INLINE void dotBlock(Strided shared, Strided others, size_t gap, size_t depth, Lanes* out) {
  Lanes sums[Count] = {};
  for (size_t k = 0; k < depth; ++k) {
    const Lanes factor = shared.first[k * shared.step];
    for (size_t r = 0; r < Count; ++r) sums[r] += factor * others.first[r * gap + k * others.step];
  }
  for (size_t r = 0; r < Count; ++r) out[r] = sums[r];
}

// The dot products of `shared` with min(count, kBlock) runs that start `gap` apart.
TDCC_INLINE void dots(size_t count, Strided shared, Strided others, size_t gap, size_t depth, Lanes* out) {
  if (count >= kBlock) {
    dotBlock<kBlock>(shared, others, gap, depth, out);
  } else if (count == 3) {
    dotBlock<3>(shared, others, gap, depth, out);
  } else if (count == 2) {
    dotBlock<2>(shared, others, gap, depth, out);
  } else {
    dotBlock<1>(shared, others, gap, depth, out);
  }
}

// A Rows × Columns tile of the Gram matrix, at (row, column). On the diagonal only its lower half is made.
template <size_t Rows, size_t Columns, bool Diagonal>
inline void gramTile(const Mode& mode, const Lanes* tensor, size_t row, size_t column, Lanes* gram) {
  const size_t stride = mode.stride;
  Lanes sums[Rows][Columns] = {};
  for (const size_t start : mode.starts) {
    const Lanes* left = tensor + start + row * stride;
    const Lanes* right = Diagonal ? left : tensor + start + column * stride;
    for (size_t i = 0; i < Rows; ++i) {
      for (size_t j = 0; j < (Diagonal ? i + 1 : Columns); ++j) {
        sums[i][j] += left[i * stride] * right[j * stride];
      }
    }
  }
  for (size_t i = 0; i < Rows; ++i) {
    for (size_t j = 0; j < (Diagonal ? i + 1 : Columns); ++j) {
      gram[(row + i) * mode.size + column + j] = sums[i][j];
    }
  }
}

// Rows from `row` on, where `row` is a multiple of four. No tile needs more than sixteen registers.
template <size_t Rows>
inline void gramBand(const Mode& mode, const Lanes* tensor, size_t row, Lanes* gram) {
  constexpr size_t kColumns = Rows == 4 ? 2 : 4;
  for (size_t column = 0; column < row; column += kColumns) {
    gramTile<Rows, kColumns, false>(mode, tensor, row, column, gram);
  }
  gramTile<Rows, Rows, true>(mode, tensor, row, row, gram);
}

// The lower triangle of mat_k mat_k'.
inline void laneGram(const Mode& mode, const Lanes* tensor, Lanes* gram) {
  size_t row = 0;
  for (; row + 4 <= mode.size; row += 4) gramBand<4>(mode, tensor, row, gram);
  if (mode.size - row == 3) gramBand<3>(mode, tensor, row, gram);
  if (mode.size - row == 2) gramBand<2>(mode, tensor, row, gram);
  if (mode.size - row == 1) gramBand<1>(mode, tensor, row, gram);
}

// Forward substitution on every column of the unfolding. The factor's diagonal holds reciprocals.
// With the size known, the loops unroll and a column stays in registers.
template <size_t Size>
inline void substituteUnrolled(const Mode& mode, const Lanes* factor, Lanes* tensor) {
  const size_t stride = mode.stride;
  for (const size_t start : mode.starts) {
    Lanes* column = tensor + start;
    Lanes solved[Size];
#pragma GCC unroll 16
    for (size_t i = 0; i < Size; ++i) {
      Lanes rest = column[i * stride];
#pragma GCC unroll 16
      for (size_t j = 0; j < i; ++j) rest -= factor[i * Size + j] * solved[j];
      solved[i] = rest * factor[i * Size + i];
      column[i * stride] = solved[i];
    }
  }
}

inline void substituteBlocked(const Mode& mode, const Lanes* factor, Lanes* tensor) {
  const size_t n = mode.size;
  const size_t stride = mode.stride;
  for (const size_t start : mode.starts) {
    Lanes* column = tensor + start;
    for (size_t first = 0; first < n; first += kBlock) {
      Lanes known[kBlock] = {};
      dots(n - first, {column, stride}, {factor + first * n, 1}, n, first, known);
      for (size_t i = first; i < std::min(n, first + kBlock); ++i) {
        Lanes rest = column[i * stride] - known[i - first];
        for (size_t j = first; j < i; ++j) rest -= factor[i * n + j] * column[j * stride];
        column[i * stride] = rest * factor[i * n + i];
      }
    }
  }
}

constexpr size_t kLargestUnrolled = 16;

template <size_t... Index>
inline void substituteBySize(const Mode& mode, const Lanes* factor, Lanes* tensor,
                             std::index_sequence<Index...> /*sizes*/) {
  using Kernel = void (*)(const Mode&, const Lanes*, Lanes*);
  static constexpr Kernel kUnrolled[] = {substituteUnrolled<Index + 1>...};
  (mode.size <= kLargestUnrolled ? kUnrolled[mode.size - 1] : substituteBlocked)(mode, factor, tensor);
}

inline void laneSubstitute(const Mode& mode, const Lanes* factor, Lanes* tensor) {
  substituteBySize(mode, factor, tensor, std::make_index_sequence<kLargestUnrolled>());
}

}  // namespace tdcc::TDCC_SIMD
