// Step 2. With D_1 = 0 and D_t = β D_{t-1} + P_{t-1} − C, the DCC recursion is Q_t = C + α D_t.
// So ∂Q/∂α = D, and ∂Q/∂β = α F, where F_t = β F_{t-1} + D_{t-1}.
#pragma once

#include <vector>

#include "tensor_sample.h"

namespace tdcc {

// Each has a header of its name in simd/.
enum class Recursion { dcc, adcc, cdcc, deco };

struct ModeWeights {
  double alpha;
  double beta;
  double gamma;  // For adcc.
};

struct ModeParameters : ModeWeights {
  const double* intercept;     // N_k × N_k
  const double* negativeMean;  // For adcc: N_k × N_k.
};

constexpr size_t weightCount(Recursion recursion) { return recursion == Recursion::adcc ? 3 : 2; }

struct CorrelationModel {
  Recursion recursion = Recursion::dcc;
  std::vector<ModeParameters> modes;
  double degrees = 0;                       // Of Student's t, or 0 for the normal.
  const TensorSample* negatives = nullptr;  // For adcc's full likelihood: the sample's negative parts.
  bool movingIntercepts = false;            // For cdcc: whether each C follows from the weights.

  // For dcc on the lanes: whether each date's algebra is in single precision, which is twice as quick.
  bool rough = false;

  // Each mode's weights in turn, and then any degrees of freedom.
  size_t parameterCount() const { return weightCount(recursion) * modes.size() + (degrees > 0 ? 1 : 0); }
};

struct CorrelationValue {
  double logLikelihood;  // Not finite where some Q_t is not positive definite.
  double quadratic;      // Σ_t e_t' R_t⁻¹ e_t
};

// `scores`, unless null, receives each date's derivatives in the parameters. Here and in a scan, the caller
// adds the term of a t's density that depends on the degrees of freedom alone.
CorrelationValue evaluateCorrelation(const Run& run, const TensorSample& sample,
                                     const CorrelationModel& model, double* scores);

struct ScanPoint : ModeWeights {
  size_t mode;
};

// The log-likelihood with one mode moved to each point and the others held, to about 1e-10 relative.
// Neighbouring points of one mode and β share a recursion. It is for dcc and adcc, whose Q is linear in the
// other weights.
void scanCorrelation(const Run& run, const TensorSample& sample, const CorrelationModel& model,
                     const std::vector<ScanPoint>& points, double* logLikelihoods);

// The sum of the bivariate log-likelihoods of neighbouring entries, and each date's derivatives. Not for
// deco.
double evaluateComposite(const Run& run, const TensorSample& sample, const CorrelationModel& model,
                         double* scores);

}  // namespace tdcc
