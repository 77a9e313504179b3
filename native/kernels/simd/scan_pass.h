// Many trial weights for each mode in one pass. With the other modes held, the likelihood depends on the
// data only through G = U U', where U is the unfolding whitened in those modes, cut to at most N_k columns.
#pragma once

#include "mode_correlations.h"
#include "tails.h"

namespace tdcc::TDCC_SIMD {

template <class Algebra>
class ModeScan {
  using Value = typename Algebra::Value;

 public:
  ModeScan(const Mode& mode, size_t k, const std::vector<ScanPoint>& points, double heldBeta)
      : mode_(mode),
        held_(std::min(mode.columns(), mode.size), mode.size, 1),
        columns_(held_.entries()),
        betas_{heldBeta} {
    for (size_t index = 0; index < points.size(); ++index) {
      if (points[index].mode != k) continue;
      if (points[index].beta != betas_.back()) betas_.push_back(points[index].beta);
      trials_.push_back({index, points[index], betas_.size() - 1});
    }
    if (mode.columns() > mode.size) gramFactor_.emplace_back(mode);
  }

  const std::vector<double>& betas() const { return betas_; }

  // `others` is the held modes' log-determinant term. The mode's own factor is used up.
  template <class Correlations>
  void add(Correlations& own, DateGroups<Value>& group, const Tails& tails, double others, double* sums) {
    if (trials_.empty()) return;
    takeColumns(group);
    own.algebra.colour(columns_.data(), held_.columns());
    size_t selected = 0;
    for (const Trial& trial : trials_) {
      if (group.aborted()) return;
      if (trial.betaIndex != selected) own.sums.select(selected = trial.betaIndex);
      const double logDeterminant = own.factorize(trial.weights, group.count());
      const Value quadratic = own.algebra.quadratic(held_, columns_.data(), !gramFactor_.empty());
      sums[trial.index] += others + logDeterminant + tails.penalty(quadratic, group.count());
    }
  }

 private:
  struct Trial {
    size_t index;
    ModeWeights weights;
    size_t betaIndex;
  };

  // Columns with the same Gram matrix as the whitened unfolding: itself, or that matrix's Cholesky factor.
  void takeColumns(DateGroups<Value>& group) {
    const size_t n = mode_.size;
    if (gramFactor_.empty()) {
      for (size_t m = 0; m < mode_.columns(); ++m) {
        for (size_t i = 0; i < n; ++i)
          columns_[m * n + i] = group.tensor()[mode_.starts[m] + i * mode_.stride];
      }
      return;
    }
    Algebra& gramFactor = gramFactor_.front();
    gramFactor.gram(mode_, group.tensor());
    // A date of zeros, such as a holiday, has a singular Gram matrix.
    constexpr double kRidge = 1e-12;
    for (size_t i = 0; i < n; ++i) {
      Value& diagonal = gramFactor.matrix()[i * (gramFactor.pitch() + 1)];
      diagonal += kRidge * (1 + diagonal);
    }
    gramFactor.factorize(group.count());
    std::memset(columns_.data(), 0, n * n * sizeof(Value));
    for (size_t i = 0; i < n; ++i) columns_[i * n + i] = splat<Value>(1);
    gramFactor.colour(columns_.data(), n);
  }

  const Mode& mode_;
  Mode held_;
  Array<Value> columns_;
  std::vector<double> betas_;
  std::vector<Trial> trials_;
  std::vector<Algebra> gramFactor_;  // One, where the unfolding has more columns than rows.
};

template <class Algebra, template <class> class Sums>
void scanPass(const TensorSample& sample, const CorrelationModel& model, const std::vector<ScanPoint>& points,
              TaskSums& sums, TaskQueue& queue) {
  const size_t order = model.modes.size();
  const Tails tails{model.degrees, static_cast<double>(sample.entries())};
  std::vector<ModeScan<Algebra>> scans;
  std::vector<ModeCorrelations<Algebra, Sums<typename Algebra::Value>>> modes;
  scans.reserve(order);
  modes.reserve(order);
  for (size_t k = 0; k < order; ++k) {
    scans.emplace_back(sample.modes()[k], k, points, model.modes[k].beta);
    modes.emplace_back(sample, model, k, scans[k].betas(), false);
  }

  std::vector<double> terms(order);
  for (DateGroups<typename Algebra::Value> group(sample, Algebra::kDatesPerTask, queue); group.next();) {
    double total = 0;
    for (size_t k = 0; k < order; ++k) total += terms[k] = modes[k].whiten(group);
    for (size_t k = 0; k < order; ++k)
      scans[k].add(modes[k], group, tails, total - terms[k], sums.row(group.task()));
  }
}

}  // namespace tdcc::TDCC_SIMD
