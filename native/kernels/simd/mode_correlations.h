// One mode's R for a group of dates, from any recursion's Q, on any algebra.
#pragma once

#include "date_group.h"

namespace tdcc::TDCC_SIMD {

template <class Algebra, class Sums>
class ModeCorrelations {
  using Value = typename Algebra::Value;

 public:
  const Mode& mode;
  Sums sums;
  Algebra algebra;

  // The first of the `betas` is the mode's own.
  ModeCorrelations(const TensorSample& sample, const CorrelationModel& model, size_t k,
                   const std::vector<double>& betas, bool withScores)
      : mode(sample.modes()[k]),
        sums(sample, model, k, betas, withScores),
        algebra(mode),
        weights_(model.modes[k]),
        scales_(mode.size),
        rowSums_(mode.size) {}

  // Makes and factorises R for the β that is selected. Returns M_k log|R_kt| summed over the first `dates`.
  double factorize(const ModeWeights& weights, size_t dates) {
    const auto formulas = sums.at(weights);
    Value* __restrict out = algebra.matrix();
    Value* __restrict scales = scales_.data();
    const size_t n = mode.size, pitch = algebra.pitch();
    for (size_t i = 0, diagonal = 0; i < n; diagonal += ++i + 1)
      scales[i] = inverseRoot(formulas.q(diagonal));
    for (size_t i = 0, row = 0; i < n; row += ++i) {
      for (size_t j = 0; j < i; ++j) out[i * pitch + j] = formulas.q(row + j) * scales[i] * scales[j];
      out[i * pitch + i] = splat<Value>(1);
    }
    return static_cast<double>(mode.columns()) * algebra.factorize(dates);
  }

  // The same at the mode's own weights, and then whitens the group's tensor in this mode.
  double whiten(DateGroups<Value>& group) {
    sums.moveTo(group.first());
    sums.select(0);
    const double logDeterminant = factorize(weights_, group.count());
    algebra.whiten(mode, group.takeTensor(), group.tensor());
    return logDeterminant;
  }

  // The log-likelihood's derivatives in the weights, once the tensor is `whitened` in every mode.
  // With u = diag(Q)^(−1/2), ∂R_ij = u_i u_j [∂Q_ij − Q_ij (u_i² ∂Q_ii + u_j² ∂Q_jj) / 2].
  void scores(const Value* whitened, Value* out) {
    const Value* sensitivity = algebra.sensitivity(mode, whitened);
    const auto formulas = sums.at(weights_);
    const Value* scales = scales_.data();
    Value* __restrict rowSums = rowSums_.data();
    const size_t n = mode.size, pitch = algebra.pitch();
    Value totals[Sums::kWeights] = {}, slopes[Sums::kWeights];
    for (size_t i = 0, row = 0; i < n; row += ++i) {
      Value rowSum{}, ofRow[Sums::kWeights] = {};
      for (size_t j = 0; j < i; ++j) {
        const Value weight = sensitivity[i * pitch + j] * scales[i] * scales[j];
        const Value weighted = weight * formulas.q(row + j);
        formulas.slopes(row + j, slopes);
        for (size_t p = 0; p < Sums::kWeights; ++p) ofRow[p] += weight * slopes[p];
        rowSum += weighted;
        rowSums[j] += weighted;
      }
      rowSums[i] = rowSum;
      for (size_t p = 0; p < Sums::kWeights; ++p) totals[p] += ofRow[p];
    }
    for (size_t i = 0, diagonal = 0; i < n; diagonal += ++i + 1) {
      formulas.slopes(diagonal, slopes);
      for (size_t p = 0; p < Sums::kWeights; ++p)
        totals[p] -= 0.5F * rowSums[i] * scales[i] * scales[i] * slopes[p];
    }
    for (size_t p = 0; p < Sums::kWeights; ++p) out[p] = -totals[p];
  }

 private:
  ModeWeights weights_;
  Array<Value> scales_;
  Array<Value> rowSums_;
};

}  // namespace tdcc::TDCC_SIMD
