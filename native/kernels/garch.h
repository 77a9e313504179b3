// Step 1: h_t = ω + a x²_{t-1} + b h_{t-1}, started from x²_0 = h_0 = s². On a signed sample the likelihood
// has a fourth parameter d, which is added to a after a fall and taken from it after a rise. That is GJR's
// model, in a form whose persistence is still a + b.
#pragma once

#include <cstdint>

#include "buffer.h"
#include "threads.h"

namespace tdcc {

constexpr size_t garchParameters(bool isSigned) { return isSigned ? 4 : 3; }

// Per problem: ½ Σ (log h + x²/h), its gradient, and its Hessian's lower triangle by rows.
constexpr size_t garchOutputs(size_t parameters) { return (parameters + 1) * (parameters + 2) / 2; }

// Any entries, each at its own (ω, a, b) or (ω, a, b, d). An entry may appear many times.
struct GarchBatch {
  size_t count;
  const int32_t* entries;
  const double* parameters;
  double* out;
};

// Each entry's x² / s², entry after entry, so that any entries can share a vector. NaN is a missing return.
// If it is signed, the square of a rise is negative.
class GarchSample {
 public:
  GarchSample(const Run& run, const double* values, size_t length, size_t entries, const double* meanSquares,
              bool isSigned);

  size_t length() const { return length_; }
  bool hasGaps() const { return hasGaps_; }
  bool isSigned() const { return isSigned_; }
  size_t entries() const { return entries_; }
  const double* squares(size_t entry) const { return squares_.data() + entry * length_; }

  void evaluate(const Run& run, const GarchBatch& batch) const;

 private:
  size_t length_;
  size_t entries_;
  bool isSigned_;
  Buffer squares_;
  std::atomic<bool> hasGaps_{false};
};

// Runs the recursion at given parameters. Every pointer but `values` and `standardized` is per entry.
struct GarchFilter {
  size_t length;
  size_t entries;
  const double* values;
  const double* omega;
  const double* a;
  const double* b;
  const double* g;       // Added to a after a fall.
  double* variances;     // In: the first date's. Out: those of the date after the last.
  double* standardized;  // x / √h
  double* logLikelihoods;
};

void filterGarch(const Run& run, const GarchFilter& filter);

}  // namespace tdcc
