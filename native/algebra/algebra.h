#pragma once

#include <vector>

#include "kernels/sparse.h"

// Sparse matrices made from others. A result is of the widest field among its parts, and entries that
// cancel stay in its pattern.
namespace krylov {

/** The matrix whose row i is what entriesOf(i, put) puts, as put(column, value) with rising columns. */
template <class T, class Entries>
Csr<T> fromRows(size_t rows, size_t cols, const Entries& entriesOf) {
  if (std::max(rows, cols) > kMostEntries)
    fail("too-large", "A matrix can have at most ", kMostEntries, " rows and columns.");
  Buffer<Index> pointers(rows + 1, 0);
  for (size_t i = 0; i < rows; i++) entriesOf(i, [&](Index, const T&) { pointers[i + 1]++; });
  Buffer<Index> columns(accumulatePointers(pointers));
  Buffer<T> values(columns.size());
  for (size_t i = 0, k = 0; i < rows; i++) {
    entriesOf(i, [&](Index column, const T& value) {
      columns[k] = column;
      values[k++] = value;
    });
  }
  return {std::make_shared<Pattern>(cols, std::move(pointers), std::move(columns)), std::move(values)};
}

/** Calls visit(column, value) for each entry of a row. */
template <class T, class Visit>
void forRow(const Csr<T>& A, size_t row, const Visit& visit) {
  for (Index k = A.pattern->pointers[row]; k < A.pattern->pointers[row + 1]; k++)
    visit(A.pattern->columns[k], A.values[k]);
}

template <class T>
T entryOf(const Csr<T>& A, size_t row, size_t column) {
  const Index k = A.pattern->find(row, column);
  return k < 0 ? T(0) : A.values[k];
}

bool hasFiniteEntries(const Sparse& A);

/** `factor` times a matrix, whose first entry is to lie at (row, column). */
struct Block {
  Shared<Sparse> matrix;
  size_t row, column;
  double factor;
};

Shared<Sparse> sumOfBlocks(size_t rows, size_t cols, std::vector<Block> blocks);

Shared<Sparse> product(Shared<Sparse> A, Shared<Sparse> B);

/** The multiplications that A B takes, which its entries cannot outnumber. */
double termsOfProduct(const Pattern& A, const Pattern& B);

/** The diagonal of A B, which is square, as a matrix. */
Shared<Sparse> diagonalOfProduct(Shared<Sparse> A, Shared<Sparse> B);

Shared<Sparse> kronecker(Shared<Sparse> A, Shared<Sparse> B);

/** Rows `picks` of the identity of this order. */
Shared<Sparse> selection(const Buffer<Index>& picks, size_t order);

/** The entries within `width` of the diagonal. */
Shared<Sparse> band(const Sparse& A, Index width);

/** The diagonal matrix of the inverses of A's diagonal entries, with none where there is no finite one. */
Shared<Sparse> invertedDiagonal(const Sparse& A);

/** How many rows add up to less than `share` of their diagonal entry, in size. */
size_t balancedRows(const Sparse& A, double share);

/** The rows whose diagonal entry has a positive real part, those where it is zero, and the others. */
struct DiagonalSigns {
  std::vector<Index> positive, zero, negative;
};
DiagonalSigns diagonalSigns(const Sparse& A);

/**
 * Takes each of `candidates` in turn that is not coupled to one already taken and whose
 * diagonal entry is above `least` times its row's largest. Returns the rows taken and the rest, both rising.
 */
std::pair<std::vector<Index>, std::vector<Index>> uncoupledRows(const Sparse& A,
                                                                const Buffer<Index>& candidates,
                                                                double least);

/** The first row of each run of rows that are coupled to the one before, and then the order. */
std::vector<Index> coupledRuns(const Sparse& A);

}  // namespace krylov
