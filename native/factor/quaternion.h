#pragma once

#include "factor/direct.h"

// Dense factorisations of Hermitian positive definite quaternion matrices, after Li, Wei, Zhang and Zhao,
// "Real Structure-preserving Algorithms for the Quaternion Cholesky Decomposition: Revisit". They do not
// pivot.
namespace krylov {

/** L D Lᴴ if `unitDiagonal`, else L Lᴴ. A right-looking one updates the rest of the matrix after each panel.
 */
Factored quaternionCholesky(const Sparse& A, const Transform& scales, bool unitDiagonal, bool rightLooking);

HermitianFactors quaternionFactors(const Operator& inverse, const Transform& scales);

/** As estimateNormOne, for a square operator, by Hager's iteration. */
double quaternionNormOne(const Operator& M);

}  // namespace krylov
