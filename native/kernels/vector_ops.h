#pragma once

#include <span>
#include <vector>

#include "kernels/operator.h"
#include "kernels/vector.h"

// Coefficients and inner products are doubles, interleaved like the entries of the vectors.
// Norms are right for any entries that are finite, even where their squares are not.
namespace krylov {

double norm(const View& x);

/** The largest absolute value of any part; NaN if there is one. */
double largestPart(const View& x);

/** products[k] = against[k]ᴴ w. Returns ‖w‖. */
double dots(std::span<const View> against, const View& w, std::span<double> products);

/** y = A x, then as dots on y; in one pass where A can be applied by rows. */
double applyAndDots(const Operator& A, const View& x, const View& y, std::span<const View> against,
                    std::span<double> products);

/** y = Σ terms[k] c[k], then as dots on y, in one pass. y may be one of the terms. */
double combine(const View& y, std::span<const View> terms, std::span<const double> c,
               std::span<const View> against = {}, std::span<double> products = {});

/** y = c[0] A x + Σ terms[k] c[k + 1]; in one pass where A can be applied by rows. y is not among the terms.
 */
void applyAndCombine(const Operator& A, const View& x, const View& y, std::span<const View> terms,
                     std::span<const double> c);

/**
 * The columns of Vᴴ V from `first` on, each as long as V has vectors, in one pass. Entries below the
 * diagonal may be left zero. The vectors must be of modest size, since squares are not guarded.
 */
std::vector<double> gram(std::span<const View> vectors, size_t first);

/** r = b − A x, from A's entries as they were given. Returns ‖r‖. */
double residual(const Operator& A, const View& b, const View& x, const View& r);

/** to = factor × from, in either precision; `to` may be of a wider field. */
void convert(const View& from, const View& to, double factor = 1);

/** Fills x with parts uniform in (−1, 1), which depend only on `seed` and their position. */
void fillRandom(const View& x, uint64_t seed);

}  // namespace krylov
