// Times Eigen's CG or BiCGSTAB without a preconditioner: eigen_peer SYSTEM OUT METHOD, on PETSc's binary form.
#include <Eigen/IterativeLinearSolvers>
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <numeric>
#include <string>
#include <vector>

using Matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

template <class T>
std::vector<T> swapped(std::vector<T> numbers) {
  for (T& number : numbers) std::reverse(reinterpret_cast<char*>(&number), reinterpret_cast<char*>(&number + 1));
  return numbers;
}

template <class T>
std::vector<T> read(FILE* file, size_t count) {
  std::vector<T> numbers(count);
  if (std::fread(numbers.data(), sizeof(T), count, file) != count) std::exit(1);
  return swapped(std::move(numbers));
}

template <class Solver>
Eigen::VectorXd timed(const Matrix& A, const Eigen::VectorXd& b) {
  const auto start = std::chrono::steady_clock::now();
  Solver solver(A);
  solver.setTolerance(1e-8);
  const Eigen::VectorXd x = solver.solve(b);
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  std::printf("{\"seconds\":%.5f,\"iterations\":%d}\n", seconds.count(), int(solver.iterations()));
  return x;
}

int main(int, char** argv) {
  FILE* file = std::fopen(argv[1], "rb");
  const auto header = read<int>(file, 4);
  const int n = header[1], entries = header[3];
  auto pointers = read<int>(file, n);
  pointers.insert(pointers.begin(), 0);
  std::partial_sum(pointers.begin(), pointers.end(), pointers.begin());
  auto columns = read<int>(file, entries);
  auto values = read<double>(file, entries);
  const auto vectorHeader = swapped(read<int>(file, 2));
  const Matrix A = Eigen::Map<Matrix>(n, n, entries, pointers.data(), columns.data(), values.data());
  const Eigen::VectorXd b = Eigen::Map<Eigen::VectorXd>(read<double>(file, n).data(), n);

  using None = Eigen::IdentityPreconditioner;
  const Eigen::VectorXd x = std::string(argv[3]) == "cg"
                                ? timed<Eigen::ConjugateGradient<Matrix, Eigen::Lower | Eigen::Upper, None>>(A, b)
                                : timed<Eigen::BiCGSTAB<Matrix, None>>(A, b);
  FILE* out = std::fopen(argv[2], "wb");
  std::fwrite(vectorHeader.data(), sizeof(int), 2, out);
  std::fwrite(swapped(std::vector<double>(x.begin(), x.end())).data(), sizeof(double), n, out);
  return std::fclose(out);
}
