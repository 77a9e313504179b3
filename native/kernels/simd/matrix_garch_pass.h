// The matrix GARCH log-likelihood and its gradient, on either algebra. See matrix_garch.h.
#pragma once

#include "moments_pass.h"

namespace tdcc::TDCC_SIMD {

template <class Algebra>
class BekkMode {
  using Value = typename Algebra::Value;

 public:
  BekkMode(const TensorSample& sample, size_t k, const double* parameters)
      : mode_(sample.modes()[k]),
        moments_(sample, k),
        algebra_(mode_),
        state_(mode_.packedSize()),
        inverseTrace_(1) {
    const size_t packed = mode_.packedSize();
    for (size_t i = 0; i < 3; ++i) {
      coefficients_.emplace_back(packed);
      std::copy_n(parameters + i * packed, packed, coefficients_[i].data());
      derivatives_.emplace_back(packed);
    }
    // Lanes past the last date of a very short sample must hold a positive definite matrix too.
    for (size_t t = 0; t < kLanesOf<Value>; ++t) {
      std::copy_n(parameters, packed, reinterpret_cast<double*>(state_.at(t)));
    }
    std::fill_n(reinterpret_cast<double*>(derivatives_[0].at(0)), packed, 1.0);
  }

  // Whitens the group's tensor by S_kt / tr S_kt, and returns M_k times its log-determinants.
  double whiten(DateGroups<Value>& group) {
    advanceTo(group.last());
    const size_t n = mode_.size;
    const LaneRows<Value> state = state_.group();
    Value trace{};
    for (size_t i = 0, diagonal = 0; i < n; diagonal += ++i + 1) trace += state[diagonal];
    inverseTrace_[0] = 1 / trace;
    Value* matrix = algebra_.matrix();
    for (size_t i = 0, row = 0; i < n; row += ++i) {
      for (size_t j = 0; j <= i; ++j) matrix[i * n + j] = state[row + j] * inverseTrace_[0];
    }
    const double logDeterminant = algebra_.factorize(group.count());
    algebra_.whiten(mode_, group.tensor());
    return static_cast<double>(mode_.columns()) * logDeterminant;
  }

  // `excess` is each date's quadratic form less N, through which the trace enters. Returns the end of
  // this mode's part of the gradient.
  double* addGradient(DateGroups<Value>& group, Value excess, double* gradient) {
    const size_t n = mode_.size;
    const Value* sensitivity = algebra_.sensitivity(mode_, group.tensor());
    const size_t dates = group.count();
    for (const History<Value>& history : derivatives_) {
      const LaneRows<Value> derivative = history.group();
      for (size_t i = 0, row = 0; i < n; row += ++i) {
        for (size_t j = 0; j <= i; ++j) {
          const Value weight = j < i ? sensitivity[i * n + j] : 0.5 * (sensitivity[i * n + i] + excess);
          *gradient++ -= sumLanes(weight * inverseTrace_[0] * derivative[row + j], dates);
        }
      }
    }
    return gradient;
  }

 private:
  void advanceTo(size_t date) {
    const auto* c = reinterpret_cast<const Lanes*>(coefficients_[0].data());
    const auto* a = reinterpret_cast<const Lanes*>(coefficients_[1].data());
    const auto* b = reinterpret_cast<const Lanes*>(coefficients_[2].data());
    const auto columns = static_cast<double>(mode_.columns());
    for (; date_ < date; ++date_) {
      const auto* moment = reinterpret_cast<const Lanes*>(moments_.at(date_));
      const Lanes* now[4] = {state_.at(date_), derivatives_[0].at(date_), derivatives_[1].at(date_),
                             derivatives_[2].at(date_)};
      Lanes* next[4] = {state_.at(date_ + 1), derivatives_[0].at(date_ + 1), derivatives_[1].at(date_ + 1),
                        derivatives_[2].at(date_ + 1)};
      for (size_t i = 0; i < state_.vectors(); ++i) {
        const Lanes shock = columns * moment[i];
        next[1][i] = 1 + b[i] * now[1][i];
        next[2][i] = shock + b[i] * now[2][i];
        next[3][i] = now[0][i] + b[i] * now[3][i];
        next[0][i] = c[i] + a[i] * shock + b[i] * now[0][i];
      }
    }
  }

  const Mode& mode_;
  MomentReader moments_;
  Algebra algebra_;
  History<Value> state_;
  Array<Value> inverseTrace_;
  std::vector<Buffer> coefficients_;         // C, A, B
  std::vector<History<Value>> derivatives_;  // Of S in each of them, element by element.
  size_t date_ = 0;
};

template <class Algebra>
void matrixGarchPass(const TensorSample& sample, const double* parameters, const double* trace,
                     TaskSums& values, TaskSums& gradients, TaskQueue& queue) {
  using Value = typename Algebra::Value;
  const auto entries = static_cast<double>(sample.entries());
  std::vector<BekkMode<Algebra>> modes;
  modes.reserve(sample.modes().size());
  const double* modeParameters = parameters + 3;
  for (size_t k = 0; k < sample.modes().size(); ++k) {
    modes.emplace_back(sample, k, modeParameters);
    modeParameters += 3 * sample.modes()[k].packedSize();
  }

  for (DateGroups<Value> group(sample, kMatrixGarchDatesPerTask, queue); group.next();) {
    double* value = values.row(group.task());
    double* gradient = gradients.row(group.task());
    LaneRows<Value> y{};
    for (size_t l = 0; l < kLanesOf<Value>; ++l) {
      y.rows[l] = trace + 4 * std::min(group.first() + l, group.last());
    }
    const Value scale = 1 / squareRoot(y[0]);
    for (size_t i = 0; i < sample.entries(); ++i) group.tensor()[i] *= scale;
    for (size_t l = 0; l < group.count(); ++l) value[0] += entries * std::log(y.rows[l][0]);
    for (BekkMode<Algebra>& mode : modes) value[0] += mode.whiten(group);

    const Value quadratic = sumOfSquares(group.tensor(), sample.entries());
    const Value excess = quadratic - entries;
    value[1] += sumLanes(quadratic, group.count());
    for (size_t i = 1; i <= 3; ++i) *gradient++ += sumLanes(0.5 * excess / y[0] * y[i], group.count());
    for (BekkMode<Algebra>& mode : modes) gradient = mode.addGradient(group, excess, gradient);
  }
}

}  // namespace tdcc::TDCC_SIMD
