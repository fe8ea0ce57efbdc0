#include "algebra/algebra.h"

namespace krylov {

Shared<Sparse> selection(const Buffer<Index>& picks, size_t order) {
  return makeSparse(fromRows<double>(picks.size(), order, [&](size_t i, const auto& put) {
    expect(size_t(picks[i]) < order, "an index inside the matrix");
    put(picks[i], 1.0);
  }));
}

Shared<Sparse> band(const Sparse& matrix, Index width) {
  return withCsr(matrix, [&](const auto& A) {
    return makeSparse(selectEntries(*A.pattern, A.values.data(),
                                    [&](Index i, Index j) { return std::abs(i - j) <= width; }));
  });
}

Shared<Sparse> invertedDiagonal(const Sparse& matrix) {
  expect(matrix.rows == matrix.cols, "a square matrix");
  return withCsr(matrix, [&]<class T>(const Csr<T>& A) {
    return makeSparse(fromRows<T>(matrix.rows, matrix.rows, [&](size_t i, const auto& put) {
      if (const T inverted = inverse(entryOf(A, i, i)); isFinite(inverted)) put(Index(i), inverted);
    }));
  });
}

size_t balancedRows(const Sparse& matrix, double share) {
  expect(matrix.rows == matrix.cols, "a square matrix");
  return withCsr(matrix, [&]<class T>(const Csr<T>& A) {
    size_t count = 0;
    for (size_t i = 0; i < matrix.rows; i++) {
      T sum(0);
      forRow(A, i, [&](Index, const T& value) { sum += value; });
      count += magnitude(sum) < share * magnitude(entryOf(A, i, i));
    }
    return count;
  });
}

DiagonalSigns diagonalSigns(const Sparse& matrix) {
  expect(matrix.rows == matrix.cols, "a square matrix");
  DiagonalSigns signs;
  withCsr(matrix, [&]<class T>(const Csr<T>& A) {
    for (size_t i = 0; i < matrix.rows; i++) {
      const T entry = entryOf(A, i, i);
      (entry == T(0)            ? signs.zero
       : partsOf(&entry)[0] > 0 ? signs.positive
                                : signs.negative)
          .push_back(Index(i));
    }
  });
  return signs;
}

std::pair<std::vector<Index>, std::vector<Index>> uncoupledRows(const Sparse& matrix,
                                                                const Buffer<Index>& candidates,
                                                                double least) {
  expect(matrix.rows == matrix.cols, "a square matrix");
  enum class State : char { Free, Taken, Barred };
  Buffer<State> states(matrix.rows, State::Free);
  withCsr(matrix, [&]<class T>(const Csr<T>& A) {
    for (const Index i : candidates) {
      expect(size_t(i) < matrix.rows, "a row of the matrix");
      bool free = states[i] == State::Free;
      double largest = 0;
      forRow(A, i, [&](Index j, const T& value) {
        largest = std::max(largest, magnitude(value));
        free = free && (value == T(0) || states[j] != State::Taken);
      });
      if (!free || magnitude(entryOf(A, i, i)) <= least * largest) continue;
      forRow(A, i, [&](Index j, const T& value) {
        if (value != T(0)) states[j] = State::Barred;
      });
      states[i] = State::Taken;
    }
  });
  std::vector<Index> taken, rest;
  for (size_t i = 0; i < matrix.rows; i++) (states[i] == State::Taken ? taken : rest).push_back(Index(i));
  return {std::move(taken), std::move(rest)};
}

std::vector<Index> coupledRuns(const Sparse& matrix) {
  expect(matrix.rows == matrix.cols, "a square matrix");
  std::vector<Index> starts;
  withCsr(matrix, [&]<class T>(const Csr<T>& A) {
    for (size_t i = 0; i < matrix.rows; i++) {
      if (i == 0 || (entryOf(A, i, i - 1) == T(0) && entryOf(A, i - 1, i) == T(0)))
        starts.push_back(Index(i));
    }
  });
  starts.push_back(Index(matrix.rows));
  return starts;
}

}  // namespace krylov
