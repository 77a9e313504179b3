// One mode's per-date algebra on OpenBLAS, for modes of any size. LaneAlgebra describes the members.
#pragma once

#include "date_group.h"

namespace tdcc::TDCC_SIMD {

class OpenBlasAlgebra {
 public:
  using Value = double;
  // A date can take milliseconds here, and an abort is seen between tasks.
  static constexpr size_t kDatesPerTask = 1;

  explicit OpenBlasAlgebra(const Mode& mode) : n_(mode.size), factor_(n_ * n_), columns_(mode.entries()) {}

  double* matrix() { return factor_.data(); }
  size_t pitch() const { return n_; }

  double factorize(size_t /*dates*/) {
    if (dense::cholesky(factor_.data(), n_) != 0) return std::numeric_limits<double>::quiet_NaN();
    double sum = 0;
    for (size_t first = 0; first < n_; first += kFactorsPerRun) {
      double product = 1;
      for (size_t i = first; i < std::min(n_, first + kFactorsPerRun); ++i) product *= factor_[i * n_ + i];
      sum += std::log(product);
    }
    return 2 * sum;
  }

  void whiten(const Mode& mode, const double* source, double* tensor) {
    mode.unfold(source, columns_.data());
    dense::solveLower(factor_.data(), n_, columns_.data(), mode.columns());
    mode.fold(columns_.data(), tensor);
  }

  double quadratic(const Mode& mode, const double* tensor, bool /*triangular*/) {
    mode.unfold(tensor, columns_.data());
    dense::solveLower(factor_.data(), n_, columns_.data(), mode.columns());
    return sumOfSquares(columns_.data(), mode.entries());
  }

  void colour(double* columns, size_t count) { dense::multiplyLower(factor_.data(), n_, columns, count); }

  void gram(const Mode& mode, const double* tensor) {
    mode.unfold(tensor, columns_.data());
    dense::addOuterProducts(factor_.data(), n_, 0, 1, columns_.data(), mode.columns());
  }

  // M R⁻¹ − Y Y' for Y = L⁻ᵀ Z.
  const double* sensitivity(const Mode& mode, const double* whitened) {
    mode.unfold(whitened, columns_.data());
    dense::solveLowerTransposed(factor_.data(), n_, columns_.data(), mode.columns());
    dense::inverseFromCholesky(factor_.data(), n_);
    dense::addOuterProducts(factor_.data(), n_, static_cast<double>(mode.columns()), -1, columns_.data(),
                            mode.columns());
    return factor_.data();
  }

 private:
  size_t n_;
  Buffer factor_;
  Buffer columns_;
};

}  // namespace tdcc::TDCC_SIMD
