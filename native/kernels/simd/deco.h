// Equicorrelation, as an algebra that takes every correlation of its matrix to be their mean ρ. The
// eigenvalue is then 1 + (n − 1) ρ along the vector of ones, and 1 − ρ across it. LaneAlgebra describes the
// members.
#pragma once

#include "date_group.h"

namespace tdcc::TDCC_SIMD {

template <class Base>
class Equicorrelation {
 public:
  using Value = typename Base::Value;
  static constexpr size_t kDatesPerTask = Base::kDatesPerTask;

  explicit Equicorrelation(const Mode& mode)
      : n_(mode.size), others_(static_cast<double>(n_ - 1)), matrix_(n_ * n_), eigenvalues_(2) {}

  Value* matrix() { return matrix_.data(); }
  size_t pitch() const { return n_; }

  double factorize(size_t dates) {
    Value total{};
    for (size_t i = 1; i < n_; ++i) total += sumOf(&matrix_[i * n_], i, 1);
    const Value rho = total / pairs();
    eigenvalues_[0] = 1 + others_ * rho;
    eigenvalues_[1] = 1 - rho;
    return sumOfLogs(eigenvalues_[0], dates) + others_ * sumOfLogs(eigenvalues_[1], dates);
  }

  // By the symmetric root.
  void whiten(const Mode& mode, const Value* source, Value* tensor) {
    const Value along = inverseRoot(eigenvalues_[0]), across = inverseRoot(eigenvalues_[1]);
    for (const size_t start : mode.starts) {
      const Value* column = source + start;
      const Value shift = (along - across) * sumOf(column, n_, mode.stride) / (others_ + 1);
      for (size_t i = 0; i < n_; ++i)
        tensor[start + i * mode.stride] = across * column[i * mode.stride] + shift;
    }
  }

  // Every correlation counts through ρ alone, and so has the same share of the derivative in it.
  const Value* sensitivity(const Mode& mode, const Value* whitened) {
    Value along{};
    for (const size_t start : mode.starts) {
      const Value total = sumOf(whitened + start, n_, mode.stride);
      along += total * total / (others_ + 1);
    }
    const Value across = sumOfSquares(whitened, mode.entries()) - along;
    const auto columns = static_cast<double>(mode.columns());
    const Value byRho =
        others_ * (columns - along) / eigenvalues_[0] - (others_ * columns - across) / eigenvalues_[1];
    const Value each = byRho / (2 * pairs());
    for (size_t i = 1; i < n_; ++i) {
      for (size_t j = 0; j < i; ++j) matrix_[i * n_ + j] = each;
    }
    return matrix_.data();
  }

 private:
  double pairs() const { return std::max(1.0, others_ * (others_ + 1) / 2); }

  static TDCC_INLINE Value sumOf(const Value* values, size_t count, size_t stride) {
    Value total{};
    for (size_t i = 0; i < count; ++i) total += values[i * stride];
    return total;
  }

  size_t n_;
  double others_;
  Array<Value> matrix_;
  Array<Value> eigenvalues_;
};

}  // namespace tdcc::TDCC_SIMD
