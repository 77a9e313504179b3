// Cholesky factors and forward substitution by tiles, with one date in each lane. A factor keeps the
// reciprocals of its diagonal. It is padded with the identity to whole tiles, so that no loop has an edge.
#pragma once

#include "lane_products.h"

namespace tdcc::TDCC_SIMD {

constexpr size_t paddedSize(size_t n) { return ceilDivide(n, kBlock) * kBlock; }
// Odd, so that a matrix's rows do not compete for one set of the cache.
constexpr size_t pitchOf(size_t n) { return paddedSize(n) + 1; }

// Four adjacent elements of a row, less their `known` parts, solved against the tile `diagonal`.
template <class Value>
TDCC_INLINE void solveRun(const Value* diagonal, size_t pitch, const Value* known, Value* run) {
  Value solved[kBlock];
  TDCC_UNROLL
  for (size_t c = 0; c < kBlock; ++c) {
    Value rest = run[c] - known[c];
    TDCC_UNROLL
    for (size_t k = 0; k < c; ++k) rest -= diagonal[c * pitch + k] * solved[k];
    solved[c] = rest * diagonal[c * pitch + c];
  }
  TDCC_UNROLL
  for (size_t c = 0; c < kBlock; ++c) run[c] = solved[c];
}

// Elements `at` to `at` + 3 of four rows, by forward substitution from element `from`.
template <class Value>
TDCC_INLINE void solveTile(const Value* factor, size_t pitch, size_t from, size_t at, Value* rows) {
  const Value* factorRows = factor + at * pitch;
  const Tile<Value> known = dotTile(rows + from, factorRows + from, pitch, at - from);
  TDCC_UNROLL
  for (size_t r = 0; r < kBlock; ++r) solveRun(factorRows + at, pitch, known.at[r], rows + r * pitch + at);
}

// In place. Multiplies `pivots` by the determinant.
template <class Value>
inline void laneCholesky(Value* matrix, size_t n, LogProduct<Value>& pivots) {
  const size_t padded = paddedSize(n);
  const size_t pitch = pitchOf(n);
  for (size_t i = n; i < padded; ++i) {
    for (size_t j = 0; j <= i; ++j) matrix[i * pitch + j] = splat<Value>(i == j ? 1 : 0);
  }
  for (size_t at = 0; at < padded; at += kBlock) {
    Value* rows = matrix + at * pitch;
    for (size_t earlier = 0; earlier < at; earlier += kBlock) solveTile(matrix, pitch, 0, earlier, rows);

    Tile<Value> tile = dotTile(rows, rows, pitch, at);
    TDCC_UNROLL
    for (size_t c = 0; c < kBlock; ++c) {
      if (at + c == n) break;
      TDCC_UNROLL
      for (size_t r = c; r < kBlock; ++r) {
        Value rest = rows[r * pitch + at + c] - tile.at[r][c];
        TDCC_UNROLL
        for (size_t k = 0; k < c; ++k) rest -= tile.at[r][k] * tile.at[c][k];
        if (r == c) pivots.multiply(rest);
        rows[r * pitch + at + c] = tile.at[r][c] = r == c ? inverseRoot(rest) : rest * tile.at[c][c];
      }
    }
    pivots.renormalize();
  }
}

// Each of four rows v becomes L⁻¹v. Their elements before `from`, a multiple of four, count as zero.
template <class Value>
inline void solveRows(const Value* factor, size_t n, size_t from, Value* rows) {
  for (size_t at = from; at < n; at += kBlock) solveTile(factor, pitchOf(n), from, at, rows);
}

}  // namespace tdcc::TDCC_SIMD
