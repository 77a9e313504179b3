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
  const size_t lanes = 2 * run.simd->width, groups = ceilDivide(length_, lanes);
  if (singleLanes_ == lanes) return;
  singleLanes_ = 0;  // An abort may leave a part of the copy.
  singles_ = Buffer::unfilled(groups * lanes * entries_ / 2);
  singleMoments_.clear();
  for (const Mode& mode : modes_)
    singleMoments_.push_back(
        Buffer::unfilled(mode.thin() ? 0 : length_ * padToLine<float>(mode.packedSize()) / 2));

  forEachTask(run, groups, [&](size_t group) {
    const size_t first = group * lanes, end = std::min(length_, first + lanes);
    float* out = floatsOf(singles_) + first * entries_;
    for (size_t l = 0; l < lanes; ++l) {
      const double* own = row(std::min(first + l, end - 1));
      for (size_t i = 0; i < entries_; ++i) out[i * lanes + l] = static_cast<float>(own[i]);
    }
    for (size_t k = 0; k < modes_.size(); ++k) {
      const size_t size = modes_[k].packedSize(), stride = padToLine<float>(size);
      for (size_t date = first; date < end && !modes_[k].thin(); ++date) {
        float* packed = floatsOf(singleMoments_[k]) + date * stride;
        std::fill(std::copy_n(moment(k, date), size, packed), packed + stride, 0.0F);
      }
    }
  });
  singleLanes_ = lanes;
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
