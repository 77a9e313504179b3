// The matrix GARCH log-likelihood and its gradient, on either algebra. See matrix_garch.h.
#pragma once

#include "moments_pass.h"

namespace tdcc::TDCC_SIMD {

template <class Algebra>
class BekkMode {
  using Value = typename Algebra::Value;
  static constexpr size_t kDates = kLanesOf<Value>;
  // S, and element by element its derivatives in C, A and B.
  static constexpr size_t kParts = 4;

 public:
  BekkMode(const TensorSample& sample, size_t k, const double* parameters)
      : mode_(sample.modes()[k]),
        size_(padToLine(mode_.packedSize())),
        moments_(sample, k),
        algebra_(mode_),
        coefficients_(3 * size_),
        states_(kParts * size_),
        parts_(kParts * size_),
        gradient_(3 * mode_.packedSize()),
        inverseTrace_(1) {
    const size_t packed = mode_.packedSize();
    for (size_t i = 0; i < 3; ++i) std::copy_n(parameters + i * packed, packed, &coefficients_[i * size_]);
    std::copy_n(parameters, packed, states_.data());
    std::fill_n(&states_[size_], packed, 1.0);
  }

  // Whitens the group's tensor by S_kt / tr S_kt, and returns M_k times its log-determinants.
  double whiten(DateGroups<Value>& group) {
    while (date_ < group.first()) advance(false);
    advance(true);
    const size_t n = mode_.size;
    Value trace{};
    for (size_t i = 0, diagonal = 0; i < n; diagonal += ++i + 1) trace += parts_[diagonal];
    inverseTrace_[0] = 1 / trace;
    for (size_t i = 0, row = 0; i < n; row += ++i) {
      Value* out = algebra_.matrix() + i * algebra_.pitch();
      for (size_t j = 0; j <= i; ++j) out[j] = parts_[row + j] * inverseTrace_[0];
    }
    const double logDeterminant = algebra_.factorize(group.count());
    algebra_.whiten(mode_, group.tensor(), group.tensor());
    return static_cast<double>(mode_.columns()) * logDeterminant;
  }

  // `excess` is each date's quadratic form less N, through which the trace enters. Returns the end of
  // this mode's part of the gradient, which is written when the group is its task's last.
  double* addGradient(DateGroups<Value>& group, Value excess, double* gradient) {
    const size_t packed = mode_.packedSize();
    const Value* sensitivity = algebra_.sensitivity(mode_, group.tensor());
    const Value scale = firstLanes(inverseTrace_[0], group.count());
    for (size_t i = 0, at = 0; i < mode_.size; ++i, sensitivity += algebra_.pitch()) {
      for (size_t j = 0; j <= i; ++j, ++at) {
        const Value weight = (j < i ? sensitivity[j] : 0.5 * (sensitivity[i] + excess)) * scale;
        for (size_t p = 0; p < 3; ++p) gradient_[p * packed + at] -= weight * parts_[(p + 1) * size_ + at];
      }
    }
    for (size_t i = 0; group.endsTask() && i < 3 * packed; ++i) {
      gradient[i] = sumLanes(gradient_[i]);
      gradient_[i] = Value{};
    }
    return gradient + 3 * packed;
  }

 private:
  // Takes the states through one group of dates, with elements in the lanes.
  void advance(bool keep) {
    moments_.load(date_);
    date_ += kDates;
    const size_t vectors = size_ / kWidth;
    const auto* coefficients = reinterpret_cast<const Lanes*>(coefficients_.data());
    auto* states = reinterpret_cast<Lanes*>(states_.data());
    const auto columns = static_cast<double>(mode_.columns());
    for (size_t i = 0; i < vectors; ++i) {
      const Lanes c = coefficients[i], a = coefficients[vectors + i], b = coefficients[2 * vectors + i];
      Lanes paths[kParts][kDates + 1];
      for (size_t p = 0; p < kParts; ++p) paths[p][0] = states[p * vectors + i];
      TDCC_UNROLL
      for (size_t l = 0; l < kDates; ++l) {
        const Lanes shock = columns * reinterpret_cast<const Lanes*>(moments_.rows().rows[l])[i];
        paths[0][l + 1] = (c + a * shock) + b * paths[0][l];
        paths[1][l + 1] = 1 + b * paths[1][l];
        paths[2][l + 1] = shock + b * paths[2][l];
        paths[3][l + 1] = paths[0][l] + b * paths[3][l];
      }
      TDCC_UNROLL
      for (size_t p = 0; p < kParts; ++p) {
        states[p * vectors + i] = paths[p][kDates];
        if (keep) storeTransposed(paths[p], &parts_[p * size_ + i * kWidth]);
      }
    }
  }

  const Mode& mode_;
  size_t size_;  // Of a packed matrix, with its padding.
  MomentReader<Value> moments_;
  Algebra algebra_;
  Buffer coefficients_;  // C, A, B
  Buffer states_;        // The parts at `date_`.
  Array<Value> parts_;   // The same for the group.
  Array<Value> gradient_;
  Array<Value> inverseTrace_;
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
    const Value scale = inverseRoot(y[0]);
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
