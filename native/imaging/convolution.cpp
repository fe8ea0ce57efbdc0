#include "imaging/convolution.h"

#include <vector>

#include "kernels/simd.h"
#include "support/parallel.h"

namespace krylov {
namespace {

using Position = std::ptrdiff_t;

class Convolution final : public Operator {
 public:
  Convolution(size_t width, size_t height, std::span<const double> kernel, size_t kernelWidth,
              Boundary boundary)
      : Operator(width * height, width * height, Field::Real),
        width_(width),
        height_(height),
        reachX_(kernelWidth / 2),
        reachY_(kernel.size() / kernelWidth / 2),
        boundary_(boundary) {
    for (size_t k = 0; k < kernel.size(); k++) {
      if (kernel[k] == 0) continue;
      taps_.push_back({Position(k % kernelWidth) - reachX_, Position(k / kernelWidth) - reachY_, kernel[k]});
    }
  }

  size_t bytes() const override { return taps_.size() * sizeof(Tap); }

 private:
  struct Tap {
    Position dx, dy;
    double weight;
  };
  /** Pixel x of a row of the result gains `weight` times pixel x + shift of `row`. */
  struct Term {
    const double* row;
    Position shift;
    double weight;
  };

  /** The position inside an axis whose value stands at `at`, or −1 for zero. */
  Position inside(Position at, Position size) const {
    if (at >= 0 && at < size) return at;
    if (boundary_ == Boundary::Zero || boundary_ == Boundary::Unknown) return -1;
    const Position period = boundary_ == Boundary::Periodic ? size : 2 * size;
    const Position folded = (at % period + period) % period;
    return folded < size ? folded : period - 1 - folded;
  }

  /** Whether the blurred image has a value at this position of an axis. */
  bool isSeen(Position at, Position size, Position reach) const {
    const Position margin = boundary_ == Boundary::Unknown ? reach : 0;
    return at >= margin && at < size - margin;
  }

  std::vector<Term> termsOf(Position y, const double* image, Position rowLength, bool adjoint) const {
    std::vector<Term> terms;
    if (!adjoint) {
      if (!isSeen(y, height_, reachY_)) return terms;
      for (const auto& [dx, dy, weight] : taps_) {
        const Position from = inside(y - dy, height_);
        if (from >= 0) terms.push_back({image + from * rowLength, -dx, weight});
      }
      return terms;
    }
    // The adjoint gathers for each row of the extended image that is a copy of row y.
    const auto gather = [&](Position copy) {
      if (inside(copy, height_) != y) return;
      for (const auto& [dx, dy, weight] : taps_) {
        if (isSeen(copy + dy, height_, reachY_))
          terms.push_back({image + (copy + dy) * rowLength, dx, weight});
      }
    };
    gather(y);
    for (Position k = 0; k < reachY_; k++) gather(-1 - k), gather(height_ + k);
    return terms;
  }

  void sumRow(const std::vector<Term>& terms, Position parts, bool adjoint, double* out) const {
    std::fill_n(out, width_ * parts, 0.0);
    const Position edge = adjoint && boundary_ == Boundary::Unknown ? 2 * reachX_ : reachX_;
    const Position first = std::min(edge, width_), last = std::max(first, width_ - edge);
    if (first < last && !terms.empty()) {
      std::vector<const double*> rows;
      std::vector<double> weights;
      for (const Term& term : terms) {
        rows.push_back(term.row + (first + term.shift) * parts);
        weights.push_back(term.weight);
      }
      simd<double>().combine(0, (last - first) * parts, rows.size(), rows.data(), weights.data(),
                             out + first * parts);
    }
    const auto sumPixel = [&](Position x) {
      const Position to = inside(x, width_);
      if (to < 0) return;
      for (const auto& [row, shift, weight] : terms) {
        const Position from = adjoint ? x + shift : inside(x + shift, width_);
        if (from < 0 || !isSeen(adjoint ? from : x, width_, reachX_)) continue;
        for (Position p = 0; p < parts; p++) out[to * parts + p] += weight * row[from * parts + p];
      }
    };
    const Position margin = adjoint ? reachX_ : 0;
    for (Position x = -margin; x < first; x++) sumPixel(x);
    for (Position x = last; x < width_ + margin; x++) sumPixel(x);
  }

  bool takes(const View& x) const override { return !x.single; }

  void multiply(const View& x, const View& y, bool adjoint) const override {
    const Position parts = Position(x.field), rowLength = width_ * parts;
    parallelFor(height_, 2 * rowLength * sizeof(double), [&](size_t begin, size_t end) {
      for (size_t row = begin; row < end; row++) {
        sumRow(termsOf(row, static_cast<const double*>(x.data), rowLength, adjoint), parts, adjoint,
               static_cast<double*>(y.data) + row * rowLength);
      }
    });
  }

  const Position width_, height_, reachX_, reachY_;
  const Boundary boundary_;
  std::vector<Tap> taps_;
};

}  // namespace

Shared<Operator> makeConvolution(size_t width, size_t height, std::span<const double> kernel,
                                 size_t kernelWidth, Boundary boundary) {
  expect(width > 0 && height > 0 && kernelWidth > 0 && kernel.size() % kernelWidth == 0,
         "an image and a kernel of whole rows");
  return std::make_shared<Convolution>(width, height, kernel, kernelWidth, boundary);
}

}  // namespace krylov
