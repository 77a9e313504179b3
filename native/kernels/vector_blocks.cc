#include "vector_blocks.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "dense.h"

namespace tdcc {
namespace {

constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();
// A smaller weight adds nothing, and its products could be subnormal numbers, which are slow.
constexpr double kLeastWeight = 1e-40;

double decayed(double beta, size_t steps) {
  const double weight = std::pow(beta, static_cast<double>(steps));
  return weight < kLeastWeight ? 0 : weight;
}

// What all blocks share.
struct Whitened {
  size_t n, length, blockSize;
  Buffer factor;   // Of C.
  Buffer returns;  // Dates × N: u.
  Buffer squares;  // Dates × N: the diagonal of D, as in correlation.h.
  double logDeterminant = 0;

  // A reduction costs N³ for a block, and each of its dates N blockSize².
  explicit Whitened(const TensorSample& sample)
      : n(sample.entries()),
        length(sample.length()),
        blockSize(padToLine(static_cast<size_t>(std::cbrt(static_cast<double>(n * n))))),
        factor(n * n),
        returns(length * n),
        squares(length * n) {}
};

// One thread's way through its blocks. It carries S past the others' too, so no bit depends on who has which.
class Blocks {
 public:
  Blocks(const TensorSample& sample, const BlockProblem& problem, const Whitened& whitened)
      : sample_(sample),
        problem_(problem),
        whitened_(whitened),
        n_(whitened.n),
        sum_(n_ * n_),
        reflections_(n_ * n_),
        tridiagonal_(3 * n_),
        vectors_((1 + problem.alphas.size()) * whitened.blockSize * n_),
        table_(n_ * whitened.blockSize),
        solved_(n_ * whitened.blockSize),
        roots_(whitened.blockSize),
        inner_(whitened.blockSize * whitened.blockSize) {}

  void evaluate(size_t first, const TaskQueue& queue, double* out) {
    const size_t count = std::min(whitened_.blockSize, whitened_.length - first);
    moveTo(first);
    std::copy_n(whitened_.returns.data() + first * n_, count * n_, vectors_.data());
    for (size_t a = 0; a < problem_.alphas.size(); ++a) {
      for (size_t j = 0; j < count; ++j) {
        termsAt(a, first + j, out)[0] =
            rescale(problem_.alphas[a], first + j, &vectors_[((a + 1) * count + j) * n_]);
      }
    }
    dense::solveLower(whitened_.factor.data(), n_, &vectors_[count * n_], problem_.alphas.size() * count);
    std::copy_n(sum_.data(), n_ * n_, reflections_.data());
    dense::tridiagonalize(reflections_.data(), n_,
                          {tridiagonal_.data(), &tridiagonal_[n_], &tridiagonal_[2 * n_]});
    dense::rotate(reflections_.data(), &tridiagonal_[2 * n_], n_, vectors_.data(),
                  (1 + problem_.alphas.size()) * count);
    for (size_t j = 0; j < count; ++j) {
      for (size_t i = 0; i < n_; ++i) table_[i * whitened_.blockSize + j] = vectors_[j * n_ + i];
    }
    for (size_t a = 0; a < problem_.alphas.size() && !queue.aborted(); ++a) {
      for (size_t j = 0; j < count; ++j) {
        addDate(problem_.alphas[a], first, j, &vectors_[((a + 1) * count + j) * n_],
                termsAt(a, first + j, out));
      }
    }
  }

 private:
  double* termsAt(size_t alpha, size_t date, double* out) const {
    return out + 2 * (alpha * whitened_.length + date);
  }

  void moveTo(size_t first) {
    const size_t size = whitened_.blockSize;
    for (; date_ < first; date_ += size) {
      for (size_t j = 0; j < size; ++j) {
        const double root = std::sqrt(decayed(problem_.beta, size - 1 - j));
        for (size_t i = 0; i < n_; ++i) vectors_[j * n_ + i] = root * whitened_.returns[(date_ + j) * n_ + i];
      }
      dense::addOuterProducts(sum_.data(), n_, decayed(problem_.beta, size), 1, vectors_.data(), size);
    }
  }

  // e'R⁻¹e is x'Q⁻¹x for x = √diag(Q) e. Writes that x, and returns log|C| − Σ log Q_ii.
  double rescale(double alpha, size_t date, double* x) const {
    double logDeterminant = whitened_.logDeterminant;
    for (size_t i = 0; i < n_; ++i) {
      const double q = problem_.intercept[i * (n_ + 1)] + alpha * whitened_.squares[date * n_ + i];
      x[i] = std::sqrt(q) * sample_.row(date)[i];
      logDeterminant -= std::log(q);
    }
    return logDeterminant;
  }

  // With A = L L' the tridiagonal part, Z = L⁻¹ [the j weighted u, x]. The last pivot of I + Z'Z is then
  // 1 + x'Q⁻¹x, and the others multiply to |Q| / |A|.
  void addDate(double alpha, size_t first, size_t j, const double* x, double* terms) {
    const double beta = problem_.beta;
    const double level = 1 - alpha * (1 - decayed(beta, first + j)) / (1 - beta);
    const double weight = alpha * decayed(beta, j);
    // Dates with no weight are left out.
    size_t from = 0;
    while (from < j && alpha * decayed(beta, j - 1 - from) == 0) ++from;
    const size_t rank = j - from, width = rank + 1;
    for (size_t c = 0; c < rank; ++c) roots_[c] = std::sqrt(alpha * decayed(beta, rank - 1 - c));

    double pivot = 1, product = 1;
    for (size_t i = 0; i < n_; ++i) {
      const double below = i == 0 ? 0 : weight * tridiagonal_[n_ + i - 1] / pivot;
      pivot = std::sqrt(level + weight * tridiagonal_[i] - below * below);
      const double inverse = 1 / pivot;
      const double* source = &table_[i * whitened_.blockSize + from];
      const double* before = i == 0 ? roots_.data() : &solved_[(i - 1) * width];
      double* __restrict row = &solved_[i * width];
      for (size_t c = 0; c < rank; ++c) row[c] = (roots_[c] * source[c] - below * before[c]) * inverse;
      row[rank] = (x[i] - below * before[rank]) * inverse;
      product *= pivot;
      if (i % kLineDoubles == 0 || i + 1 == n_) terms[0] += 2 * std::log(std::exchange(product, 1));
    }

    dense::addOuterProducts(inner_.data(), width, 0, 1, solved_.data(), n_);
    for (size_t c = 0; c < width; ++c) inner_[c * (width + 1)] += 1;
    const bool definite = dense::cholesky(inner_.data(), width) == 0;
    for (size_t c = 0; c < rank; ++c) terms[0] += 2 * std::log(inner_[c * (width + 1)]);
    const double last = inner_[width * width - 1];
    terms[1] = definite ? last * last - 1 : kNotANumber;
  }

  const TensorSample& sample_;
  const BlockProblem& problem_;
  const Whitened& whitened_;
  size_t n_;
  size_t date_ = 0;
  Buffer sum_;  // S at `date_`.
  Buffer reflections_;
  Buffer tridiagonal_;
  Buffer vectors_;  // The block's u, and then each α's x.
  Buffer table_;    // The rotated u as columns.
  Buffer solved_;
  Buffer roots_;
  Buffer inner_;
};

}  // namespace

void vectorTerms(const Run& run, const TensorSample& sample, const BlockProblem& problem, double* out) {
  Whitened whitened(sample);
  const size_t n = whitened.n, length = whitened.length, blockSize = whitened.blockSize;
  std::copy_n(problem.intercept, n * n, whitened.factor.data());
  if (dense::cholesky(whitened.factor.data(), n) != 0) {
    std::fill_n(out, 2 * length * problem.alphas.size(), kNotANumber);
    return;
  }
  for (size_t i = 0; i < n; ++i) whitened.logDeterminant += 2 * std::log(whitened.factor[i * (n + 1)]);
  for (size_t t = 1; t < length; ++t) {
    const double* e = sample.row(t - 1);
    for (size_t i = 0; i < n; ++i) {
      whitened.squares[t * n + i] =
          e[i] * e[i] - problem.intercept[i * (n + 1)] + problem.beta * whitened.squares[(t - 1) * n + i];
    }
  }

  const size_t blocks = ceilDivide(length, blockSize);
  forEachTask(run, blocks, [&](size_t block) {
    const size_t first = block * blockSize, count = std::min(blockSize, length - first);
    std::copy_n(sample.row(first), count * n, &whitened.returns[first * n]);
    dense::solveLower(whitened.factor.data(), n, &whitened.returns[first * n], count);
  });
  shareTasks(run, blocks, [&](TaskQueue& queue) {
    Blocks own(sample, problem, whitened);
    for (size_t block = 0; queue.next(block);) own.evaluate(block * blockSize, queue, out);
  });
}

}  // namespace tdcc
