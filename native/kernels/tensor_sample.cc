#include "tensor_sample.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dense.h"
#include "simd/dispatch.h"

namespace tdcc {
namespace {

constexpr size_t kCopyDates = 32;
// Enough columns for dsyrk to reach its full rate.
constexpr size_t kColumnsPerProduct = 256;

}  // namespace

TensorSample::TensorSample(const Run& run, const double* values, size_t length, const Shape& shape, Path path)
    : length_(length),
      entries_(entryCount(shape)),
      path_(path),
      values_(Buffer::unfilled(length * entries_)) {
  for (size_t k = 0; k < shape.size(); ++k) {
    modes_.push_back(modeOf(shape, k));
    moments_.push_back(modes_[k].thin() ? Buffer() : Buffer::unfilled(length * momentStride(k)));
  }

  std::vector<double> squares(ceilDivide(length, kCopyDates));
  forEachTask(run, squares.size(), [&](size_t task) {
    const double* first = values + task * kCopyDates * entries_;
    const double* last = values + std::min(length, (task + 1) * kCopyDates) * entries_;
    std::copy(first, last, values_.data() + (first - values));
    squares[task] = std::transform_reduce(first, last, first, 0.0);
  });
  sumOfSquares_ = std::accumulate(squares.begin(), squares.end(), 0.0);

  const DateKernels& dates = kernels(run);
  shareTasks(run, dates.taskCount(length), [&](TaskQueue& queue) { dates.moments(*this, queue); });
}

const DateKernels& TensorSample::kernels(const Run& run) const {
  return path_ == Path::lanes ? run.simd->lanes : run.simd->openblas;
}

void TensorSample::keepSingles(const Run& run) const {
  if (singles_.data() != nullptr) return;
  const size_t blocks = ceilDivide(length_, kLineFloats);
  Buffer singles = Buffer::unfilled(blocks * entries_ * kLineDoubles);
  forEachTask(run, blocks, [&](size_t block) {
    const double* rows[kLineFloats];
    for (size_t l = 0; l < kLineFloats; ++l) rows[l] = row(std::min(block * kLineFloats + l, length_ - 1));
    float* out = reinterpret_cast<float*>(singles.data()) + block * entries_ * kLineFloats;
    for (size_t i = 0; i < entries_; ++i) {
      for (const double* own : rows) *out++ = static_cast<float>(own[i]);
    }
  });
  singles_ = std::move(singles);
}

void TensorSample::weightedMoment(const Run& run, size_t k, const double* weights, double* out) const {
  const Mode& mode = modes_[k];
  if (!mode.thin()) {
    Buffer sum(mode.packedSize());
    for (size_t t = 0; t < length_; ++t) {
      const double* packed = moment(k, t);
      for (size_t i = 0; i < mode.packedSize(); ++i) sum[i] += weights[t] * packed[i];
    }
    unpackSymmetric(sum.data(), mode.size, out);
    return;
  }

  const size_t batch = ceilDivide(kColumnsPerProduct, mode.columns());
  Buffer columns = Buffer::unfilled(batch * entries_);
  std::fill_n(out, mode.size * mode.size, 0.0);
  for (size_t first = 0; first < length_; first += batch) {
    if (run.aborted()) throw Aborted();
    const size_t taken = std::min(batch, length_ - first);
    for (size_t t = 0; t < taken; ++t) {
      double* target = columns.data() + t * entries_;
      mode.unfold(row(first + t), target);
      const double scale = std::sqrt(weights[first + t] / static_cast<double>(mode.columns()));
      for (size_t i = 0; i < entries_; ++i) target[i] *= scale;
    }
    dense::addOuterProducts(out, mode.size, 1, 1, columns.data(), taken * mode.columns());
  }
  dense::mirrorLower(out, mode.size);
}

}  // namespace tdcc
