// The kernels in this folder are compiled once for each instruction set, and chosen at run time.
#pragma once

#include <vector>

#include "../correlation.h"
#include "../exposures.h"
#include "../factor.h"
#include "../garch.h"
#include "../task_sums.h"

namespace tdcc {

constexpr double kLogTwoPi = 1.8378770664093454836;

// Task sizes. Each is a multiple of every vector width.
constexpr size_t kEntriesPerTask = 32;
constexpr size_t kMatrixGarchDatesPerTask = 32;

// Passes over the dates of a TensorSample, on one path. Each thread calls one with the same queue.
struct DateKernels {
  size_t datesPerTask;
  void (*moments)(TensorSample&, TaskQueue&);
  // Sums: the log-determinants plus the tails' penalties, and the quadratic forms.
  void (*correlation)(const TensorSample&, const CorrelationModel&, TaskSums&, double* scores, TaskQueue&);
  // Sums: the first of those, for each point.
  void (*scan)(const TensorSample&, const CorrelationModel&, const std::vector<ScanPoint>&, TaskSums&,
               TaskQueue&);
  void (*matrixGarch)(const TensorSample&, const double* parameters, const double* trace, TaskSums& values,
                      TaskSums& gradients, TaskQueue&);

  size_t taskCount(size_t length) const { return ceilDivide(length, datesPerTask); }
};

struct FactorKernels {
  void (*measure)(const AssetSizes&, TaskQueue&);
  void (*standardize)(const Standardizing&, TaskQueue&);
  void (*powers)(const Powers&);
};

struct SimdKernels {
  const char* name;
  size_t width;
  void (*garchLikelihood)(const GarchSample&, const GarchBatch&, TaskQueue&);
  void (*garchFilter)(const GarchFilter&, TaskQueue&);
  void (*composite)(const TensorSample&, const CorrelationModel&, TaskSums& values, TaskSums& scores,
                    TaskQueue&);
  DateKernels lanes;
  DateKernels openblas;
  // That of `lanes`, in single precision.
  decltype(DateKernels::correlation) roughCorrelation;
  FactorKernels factor;
  ExposureKernels exposures;
};

namespace baseline {
extern const SimdKernels kKernels;
}
namespace avx2 {
extern const SimdKernels kKernels;
}
namespace avx512 {
extern const SimdKernels kKernels;
}

// Those that this processor can run, the fastest last.
std::vector<const SimdKernels*> supportedKernels();

}  // namespace tdcc
