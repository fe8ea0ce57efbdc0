#pragma once

#include <atomic>
#include <thread>
#include <vector>

#include "kernels/csr.h"
#include "kernels/simd.h"
#include "support/parallel.h"

namespace krylov {

/**
 * A schedule that lets threads share a substitution. The rows are cut into runs, such as the planes of
 * a grid, that need only the run before them, and its early rows first. Each thread takes the next run
 * and follows a little behind the one before. Any other pattern is a single run.
 */
class Wavefront {
 public:
  /** `pattern` is strictly lower or strictly upper triangular. */
  Wavefront(const Pattern& pattern, bool lower);

  /**
   * Calls solve(begin, end, padded) on all rows, each after those that it needs. `padded` marks a whole
   * window of a SliceLayout for which the rows that its padding reads are solved too.
   */
  template <class Solve>
  void sweep(bool single, const Solve& solve) const {
    std::vector<Progress> progress(runs_.size());
    std::atomic<size_t> next{0};
    // Runs are taken in order, so the one that a thread waits for is always under way.
    parallelTasks(std::min<size_t>(threadLimit(), runs_.size()), [&](size_t) {
      const FlushSubnormals flush(single);
      for (size_t run; (run = next++) < runs_.size();) {
        size_t known = 0;
        for (const Piece& piece : runs_[run]) {
          for (int spins = 0; known < piece.needs; spins++) {
            known = progress[run - 1].solved.load(std::memory_order_acquire);
            if (spins > 2000) std::this_thread::yield();
          }
          lower_ ? solve(piece.begin, piece.end, piece.padded)
                 : solve(rows_ - piece.end, rows_ - piece.begin, piece.padded);
          progress[run].solved.store(piece.end, std::memory_order_release);
        }
      }
    });
  }

 private:
  /** Places count the rows in the order of solution. The run before must have got as far as `needs`. */
  struct Piece {
    size_t begin, end, needs;
    bool padded;
  };

  struct alignas(kCacheLine) Progress {
    std::atomic<size_t> solved{0};
  };

  /** The row at a place, and the place of a row. */
  size_t turned(size_t k) const { return lower_ ? k : rows_ - 1 - k; }
  std::vector<size_t> findCuts(const Pattern& pattern) const;
  /** False if some row needs one from before the previous run. */
  bool plan(const Pattern& pattern, const std::vector<size_t>& cuts);

  size_t rows_;
  bool lower_;
  std::vector<std::vector<Piece>> runs_;
};

}  // namespace krylov
