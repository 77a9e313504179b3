// Aielli's recursion: P becomes S P S, where S² is Q's diagonal, and C the mean of that with a unit diagonal.
// Both depend on α and β. So there are three layers of products, each with its decayed sum: S P S, and its
// two derivatives.
#pragma once

#include "dcc.h"

namespace tdcc::TDCC_SIMD {

constexpr size_t kLayers = 3;

// One element of Q's diagonal, and its derivatives in α and β.
template <class Number>
struct Diagonal {
  Number q, byAlpha, byBeta;

  static TDCC_INLINE Diagonal start() { return {splat<Number>(1), Number{}, Number{}}; }

  // S, and twice its derivatives. Layer l of element (i, j) is P_ij (s_i[0] s_j[l] + s_i[l] s_j[0]) / 2.
  TDCC_INLINE void scales(Number* out) const {
    const Number inverse = inverseRoot(q);
    out[0] = q * inverse;
    out[1] = byAlpha * inverse;
    out[2] = byBeta * inverse;
  }

  TDCC_INLINE void advance(Number square, const ModeWeights& weights) {
    const Number memory = weights.alpha * square + weights.beta;
    byAlpha = q * square - 1 + memory * byAlpha;
    byBeta = q - 1 + memory * byBeta;
    q = (1 - weights.alpha - weights.beta) + memory * q;
  }
};

// From the layers' sums at (i, j), (i, i) and (j, j), to that element of C and its derivatives.
template <class Number>
TDCC_INLINE void toUnitDiagonal(const Number* sums, const Number* ofRow, const Number* ofColumn,
                                Number* out) {
  const Number scale = inverseRoot(ofRow[0] * ofColumn[0]);
  out[0] = sums[0] * scale;
  for (size_t l = 1; l < kLayers; ++l) {
    out[l] = sums[l] * scale - 0.5 * out[0] * (ofRow[l] / ofRow[0] + ofColumn[l] / ofColumn[0]);
  }
}

template <class Value, class Sum>
struct CdccFormulas {
  DccFormulas<Value, Sum> own, byAlpha, byBeta;

  TDCC_INLINE Value q(size_t at) const { return own.q(at); }
  TDCC_INLINE void slopes(size_t at, Value* out) const {
    own.slopes(at, out);
    out[0] += byAlpha.q(at);
    out[1] += byBeta.q(at);
  }
};

// One layer of a mode's products, given the `scales` as dates × layers × labels.
template <class Value>
class LayerReader {
 public:
  LayerReader(const TensorSample& sample, size_t k, const double* scales, size_t layer)
      : moments_(sample, k),
        n_(sample.modes()[k].size),
        last_(sample.length() - 1),
        stride_(padToLine(sample.modes()[k].packedSize())),
        scales_(scales),
        layer_(layer),
        packed_(kLanesOf<Value> * stride_) {}

  void load(size_t first) {
    moments_.load(first);
    for (size_t l = 0; l < kLanesOf<Value>; ++l) {
      const double* plain = scales_ + std::min(first + l, last_) * kLayers * n_;
      const double* own = plain + layer_ * n_;
      const double* moment = moments_.rows().rows[l];
      double* __restrict out = packed_.data() + l * stride_;
      rows_.rows[l] = out;
      for (size_t i = 0, row = 0; i < n_; row += ++i) {
        const double plainHalf = plain[i] / 2, ownHalf = own[i] / 2;
        for (size_t j = 0; j <= i; ++j)
          out[row + j] = moment[row + j] * (plainHalf * own[j] + ownHalf * plain[j]);
      }
    }
  }

  const LaneRows<Value>& rows() const { return rows_; }

 private:
  MomentReader<Value> moments_;
  size_t n_, last_, stride_;
  const double* scales_;
  size_t layer_;
  Buffer packed_;
  LaneRows<Value> rows_{};
};

template <class Value>
class CdccMode {
  using Sum = DecayedSum<Value, LayerReader<Value>>;

 public:
  static constexpr size_t kWeights = weightCount(Recursion::cdcc);

  CdccMode(const TensorSample& sample, const CorrelationModel& model, size_t k,
           const std::vector<double>& betas, bool withSlopes)
      : scales_(scalesOf(sample, k, model.modes[k])) {
    const size_t n = sample.modes()[k].size, layers = withSlopes ? kLayers : 1;
    Buffer means(kLayers * n * n);
    if (model.movingIntercepts) {
      findMeans(sample, k, layers, means.data());
    } else {
      std::copy_n(model.modes[k].intercept, n * n, means.data());
    }
    sums_.reserve(layers);
    for (size_t l = 0; l < layers; ++l) {
      sums_.emplace_back(LayerReader<Value>(sample, k, scales_.data(), l), n, &means[l * n * n], betas,
                         withSlopes && l == 0);
    }
  }

  void moveTo(size_t date) {
    for (Sum& sum : sums_) sum.moveTo(date);
  }

  void select(size_t betaIndex) {
    for (Sum& sum : sums_) sum.select(betaIndex);
  }

  CdccFormulas<Value, typename Sum::Terms> at(const ModeWeights& weights) const {
    const double alpha = weights.alpha;
    return {{sums_.front().terms(), alpha},
            {sums_[sums_.size() / 2].terms(), alpha},
            {sums_.back().terms(), alpha}};
  }

 private:
  static Buffer scalesOf(const TensorSample& sample, size_t k, const ModeWeights& weights) {
    const Mode& mode = sample.modes()[k];
    Buffer scales = Buffer::unfilled(sample.length() * kLayers * mode.size);
    std::vector<Diagonal<double>> diagonals(mode.size, Diagonal<double>::start());
    for (size_t t = 0; t < sample.length(); ++t) {
      for (size_t i = 0; i < mode.size; ++i) {
        const double* row = sample.row(t) + i * mode.stride;
        double own[kLayers], squares = 0;
        diagonals[i].scales(own);
        for (size_t l = 0; l < kLayers; ++l) scales[(t * kLayers + l) * mode.size + i] = own[l];
        for (const size_t start : mode.starts) squares += row[start] * row[start];
        diagonals[i].advance(squares / static_cast<double>(mode.columns()), weights);
      }
    }
    return scales;
  }

  // The lower triangles of C and its derivatives.
  void findMeans(const TensorSample& sample, size_t k, size_t layers, double* means) const {
    const size_t n = sample.modes()[k].size, size = sample.modes()[k].packedSize();
    Buffer totals(kLayers * size), sums(size * kLayers);
    for (size_t l = 0; l < layers; ++l) {
      LayerReader<double> reader(sample, k, scales_.data(), l);
      for (size_t t = 0; t < sample.length(); ++t) {
        reader.load(t);
        for (size_t at = 0; at < size; ++at) totals[l * size + at] += reader.rows().rows[0][at];
      }
      for (size_t at = 0; at < size; ++at) sums[at * kLayers + l] = totals[l * size + at];
    }
    for (size_t i = 0, row = 0; i < n; row += ++i) {
      for (size_t j = 0, diagonal = 0; j <= i; diagonal += ++j + 1) {
        double own[kLayers];
        toUnitDiagonal(&sums[(row + j) * kLayers], &sums[(row + i) * kLayers], &sums[diagonal * kLayers],
                       own);
        for (size_t l = 0; l < kLayers; ++l) means[(l * n + i) * n + j] = own[l];
      }
    }
  }

  Buffer scales_;
  std::vector<Sum> sums_;
};

// Where a return is missing, the block of the intercept that was given stands in for the products.
struct CdccPairs {
  static constexpr size_t kWeights = weightCount(Recursion::cdcc);
  Lanes usual[kBlockSize];
  Diagonal<Lanes> diagonals[2];
  PairSum sums[kLayers];

  void start(const PairLanes& pairs, const CorrelationModel& model) {
    pairs.blocksOf(model.modes[0].intercept, usual);
    pairs.blocksOf(model.modes[0].intercept, sums[0].mean);
    if (model.movingIntercepts) findMeans(pairs, model.modes[0]);
    diagonals[0] = diagonals[1] = Diagonal<Lanes>::start();
  }

  TDCC_INLINE CdccFormulas<Lanes, const PairSum&> at(const ModeWeights& weights) const {
    return {{sums[0], weights.alpha}, {sums[1], weights.alpha}, {sums[2], weights.alpha}};
  }

  TDCC_INLINE void advance(Lanes x, Lanes y, const ModeWeights& weights) {
    Lanes layers[kLayers][kBlockSize];
    takeLayers(x, y, weights, layers);
    for (size_t l = 0; l < kLayers; ++l) sums[l].advance(layers[l], weights.beta);
  }

 private:
  // Gives a date's layers, and moves the diagonals past it.
  TDCC_INLINE void takeLayers(Lanes x, Lanes y, const ModeWeights& weights, Lanes (*layers)[kBlockSize]) {
    Lanes products[kBlockSize], scales[2][kLayers];
    pairProducts(x, y, usual, products);
    for (size_t side = 0; side < 2; ++side) {
      diagonals[side].scales(scales[side]);
      diagonals[side].advance(products[side], weights);
    }
    for (size_t l = 0; l < kLayers; ++l) {
      for (size_t side = 0; side < 2; ++side)
        layers[l][side] = products[side] * scales[side][0] * scales[side][l];
      layers[l][2] = 0.5 * products[2] * (scales[0][0] * scales[1][l] + scales[0][l] * scales[1][0]);
    }
  }

  void findMeans(const PairLanes& pairs, const ModeWeights& weights) {
    diagonals[0] = diagonals[1] = Diagonal<Lanes>::start();
    Lanes totals[kBlockSize][kLayers] = {};
    for (size_t t = 0; t < pairs.sample->length(); ++t) {
      Lanes layers[kLayers][kBlockSize];
      takeLayers(pairs.returns(t, 0), pairs.returns(t, 1), weights, layers);
      for (size_t l = 0; l < kLayers; ++l) {
        for (size_t e = 0; e < kBlockSize; ++e) totals[e][l] += layers[l][e];
      }
    }
    Lanes own[kLayers];
    toUnitDiagonal(totals[2], totals[0], totals[1], own);
    for (size_t l = 0; l < kLayers; ++l) {
      sums[l].mean[0] = sums[l].mean[1] = splat<Lanes>(l == 0 ? 1 : 0);
      sums[l].mean[2] = own[l];
    }
  }
};

}  // namespace tdcc::TDCC_SIMD
