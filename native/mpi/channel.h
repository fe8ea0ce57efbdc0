#pragma once

#include <mpi.h>

#include <cstdint>
#include <list>
#include <span>
#include <vector>

namespace krylov {

/**
 * Sums and messages among all ranks, whose every wait ends when some rank gives up. A rank gives up by
 * calling `recover`; the others then see a wait fail, and must call it too.
 */
class Channel {
 public:
  Channel();
  /** Finalises MPI. Every rank must come here, with nothing under way. */
  ~Channel();

  int rank = 0, ranks = 1, ranksHere = 1;

  /** Replaces `numbers`, of which there is at least one, by their totals. False if a rank has given up. */
  bool sum(std::span<double> numbers);

  /** These two only start a transfer. */
  void send(int to, std::span<const double> numbers);
  void expect(int from, size_t count);
  size_t expected() const;
  /** Ends all transfers, and writes what came in the order expected. False if a rank has given up. */
  bool complete(std::span<double> received);

  /** Returns when every rank has called it, with all unfinished sums and messages discarded. */
  void recover();

 private:
  struct Transfer {
    int peer = 0;
    std::vector<double> numbers;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  void listen();
  bool await(MPI_Request& request);
  void startSum();
  void discardSum();
  void discardMessages();

  MPI_Comm work_ = MPI_COMM_NULL, control_ = MPI_COMM_NULL;
  MPI_Request alarm_ = MPI_REQUEST_NULL;
  // MPI holds on to these buffers after a failed wait, so they cannot be JavaScript's.
  Transfer sum_;
  std::list<Transfer> sends_, receives_;
  int64_t sumsStarted_ = 0;
  std::vector<int64_t> sentTo_, receivedFrom_;
};

}  // namespace krylov
