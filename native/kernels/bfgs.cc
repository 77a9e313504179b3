#include "bfgs.h"

#include <cmath>
#include <numeric>
#include <vector>

namespace tdcc {
namespace {

// Powell's damping: a move that saw less than this share of the expected curvature is believed only so far.
constexpr double kLeastCurvature = 0.2;

double dot(const double* a, const double* b, size_t n) { return std::inner_product(a, a + n, b, 0.0); }

// Sets the change in gradient that `hessian` foresees, and returns the curvature that it expects.
double foresee(const double* hessian, size_t n, const double* step, double* foreseen) {
  for (size_t i = 0; i < n; ++i) foreseen[i] = dot(hessian + i * n, step, n);
  return dot(foreseen, step, n);
}

void update(double* hessian, size_t n, const double* step, double* foreseen, double* believed) {
  const double* change = step + n;
  const double seen = dot(step, change, n);
  const double expected = foresee(hessian, n, step, foreseen);
  if (!(expected > 0)) return;
  const double belief =
      seen >= kLeastCurvature * expected ? 1 : (1 - kLeastCurvature) * expected / (expected - seen);
  const double curvature = belief * seen + (1 - belief) * expected;
  for (size_t i = 0; i < n; ++i) {
    believed[i] = belief * change[i] + (1 - belief) * foreseen[i];
    const double gain = believed[i] / curvature;
    const double loss = foreseen[i] / expected;
    for (size_t j = 0; j <= i; ++j) {
      hessian[i * n + j] += gain * believed[j] - loss * foreseen[j];
      hessian[j * n + i] = hessian[i * n + j];
    }
  }
}

}  // namespace

void correctHessian(double* hessian, size_t n, const double* moves, size_t count) {
  std::vector<double> foreseen(n), believed(n);
  double logarithms = 0;
  double usable = 0;
  for (size_t m = 0; m < count; ++m) {
    const double* step = moves + 2 * n * m;
    const double ratio = dot(step, step + n, n) / foresee(hessian, n, step, foreseen.data());
    if (!(ratio > 0 && std::isfinite(ratio))) continue;
    logarithms += std::log(ratio);
    ++usable;
  }
  const double scale = usable > 0 ? std::exp(logarithms / usable) : 1;
  for (size_t i = 0; i < n * n; ++i) hessian[i] *= scale;
  for (size_t m = 0; m < count; ++m) update(hessian, n, moves + 2 * n * m, foreseen.data(), believed.data());
}

}  // namespace tdcc
