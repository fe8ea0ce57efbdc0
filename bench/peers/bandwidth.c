/* Prints the bytes per second at which all cores together read an array far larger than any cache. */
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

int main(void) {
  const long count = 1L << 27, quarter = count / 4;
  double *x = aligned_alloc(1 << 21, count * sizeof *x), best = 0, sum = 0;
  madvise(x, count * sizeof *x, MADV_HUGEPAGE);
#pragma omp parallel for
  for (long i = 0; i < count; i++) x[i] = 1;
  for (int run = 0; run < 7; run++) {
    const double start = omp_get_wtime();
#pragma omp parallel for simd reduction(+ : sum)
    for (long i = 0; i < quarter; i++) sum += x[i] + x[i + quarter] + x[i + 2 * quarter] + x[i + 3 * quarter];
    const double rate = count * sizeof *x / (omp_get_wtime() - start);
    if (rate > best) best = rate;
  }
  printf("{\"bytesPerSecond\":%.0f,\"sum\":%.0f}\n", best, sum);
  return 0;
}
