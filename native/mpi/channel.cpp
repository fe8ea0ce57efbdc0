// MPI can cancel only receives. So recovery finishes everything else: ranks that are one sum behind
// join it with zeros, and messages that nobody took are counted and then received.
#include "mpi/channel.h"

#include <algorithm>

namespace krylov {

Channel::Channel() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_dup(MPI_COMM_WORLD, &work_);
  MPI_Comm_dup(MPI_COMM_WORLD, &control_);
  MPI_Comm_rank(work_, &rank);
  MPI_Comm_size(work_, &ranks);
  MPI_Comm machine;
  MPI_Comm_split_type(work_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &ranksHere);
  MPI_Comm_free(&machine);
  listen();
}

Channel::~Channel() {
  MPI_Cancel(&alarm_);
  MPI_Wait(&alarm_, MPI_STATUS_IGNORE);
  MPI_Finalize();
}

// The alarm goes round a ring, so each rank gets exactly one however many give up at once.
void Channel::listen() {
  sentTo_.assign(ranks, 0);
  receivedFrom_.assign(ranks, 0);
  MPI_Irecv(nullptr, 0, MPI_BYTE, (rank + ranks - 1) % ranks, 0, control_, &alarm_);
}

bool Channel::await(MPI_Request& request) {
  while (request != MPI_REQUEST_NULL && alarm_ != MPI_REQUEST_NULL) {
    MPI_Request both[] = {request, alarm_};
    int first = 0;
    MPI_Waitany(2, both, &first, MPI_STATUS_IGNORE);
    request = both[0], alarm_ = both[1];
  }
  return alarm_ != MPI_REQUEST_NULL;
}

void Channel::startSum() {
  sumsStarted_++;
  MPI_Iallreduce(MPI_IN_PLACE, sum_.numbers.data(), int(sum_.numbers.size()), MPI_DOUBLE, MPI_SUM, work_,
                 &sum_.request);
}

bool Channel::sum(std::span<double> numbers) {
  if (alarm_ == MPI_REQUEST_NULL) return false;
  sum_.numbers.assign(numbers.begin(), numbers.end());
  startSum();
  if (!await(sum_.request)) return false;
  std::ranges::copy(sum_.numbers, numbers.begin());
  return true;
}

void Channel::send(int to, std::span<const double> numbers) {
  Transfer& sent = sends_.emplace_back(Transfer{to, {numbers.begin(), numbers.end()}});
  MPI_Isend(sent.numbers.data(), int(numbers.size()), MPI_DOUBLE, to, 0, work_, &sent.request);
  sentTo_[to]++;
}

void Channel::expect(int from, size_t count) {
  Transfer& coming = receives_.emplace_back(Transfer{from, std::vector<double>(count)});
  MPI_Irecv(coming.numbers.data(), int(count), MPI_DOUBLE, from, 0, work_, &coming.request);
  receivedFrom_[from]++;
}

size_t Channel::expected() const {
  size_t count = 0;
  for (const Transfer& coming : receives_) count += coming.numbers.size();
  return count;
}

bool Channel::complete(std::span<double> received) {
  for (auto* transfers : {&receives_, &sends_}) {
    for (Transfer& transfer : *transfers) {
      if (!await(transfer.request)) return false;
    }
  }
  auto next = received.begin();
  for (const Transfer& came : receives_) next = std::ranges::copy(came.numbers, next).out;
  receives_.clear();
  sends_.clear();
  return true;
}

void Channel::recover() {
  MPI_Request passed;
  MPI_Isend(nullptr, 0, MPI_BYTE, (rank + 1) % ranks, 0, control_, &passed);
  MPI_Wait(&alarm_, MPI_STATUS_IGNORE);
  MPI_Wait(&passed, MPI_STATUS_IGNORE);
  discardSum();
  discardMessages();
  listen();
}

// A sum ends nowhere until all ranks have started it, so none is more than one behind.
void Channel::discardSum() {
  int64_t most = sumsStarted_;
  MPI_Allreduce(MPI_IN_PLACE, &most, 1, MPI_INT64_T, MPI_MAX, control_);
  int64_t length = sumsStarted_ == most ? int64_t(sum_.numbers.size()) : 0;
  MPI_Allreduce(MPI_IN_PLACE, &length, 1, MPI_INT64_T, MPI_MAX, control_);
  MPI_Wait(&sum_.request, MPI_STATUS_IGNORE);
  if (sumsStarted_ == most) return;
  sum_.numbers.assign(length, 0);
  startSum();
  MPI_Wait(&sum_.request, MPI_STATUS_IGNORE);
}

void Channel::discardMessages() {
  for (Transfer& coming : receives_) {
    if (coming.request == MPI_REQUEST_NULL) continue;
    MPI_Status status;
    int cancelled = 0;
    MPI_Cancel(&coming.request);
    MPI_Wait(&coming.request, &status);
    MPI_Test_cancelled(&status, &cancelled);
    receivedFrom_[coming.peer] -= cancelled != 0;
  }
  receives_.clear();
  std::vector<int64_t> sentHere(ranks);
  MPI_Alltoall(sentTo_.data(), 1, MPI_INT64_T, sentHere.data(), 1, MPI_INT64_T, control_);
  for (int from = 0; from < ranks; from++) {
    for (int64_t k = receivedFrom_[from]; k < sentHere[from]; k++) {
      MPI_Status status;
      int count = 0;
      MPI_Probe(from, 0, work_, &status);
      MPI_Get_count(&status, MPI_DOUBLE, &count);
      std::vector<double> unwanted(count);
      MPI_Recv(unwanted.data(), count, MPI_DOUBLE, from, 0, work_, MPI_STATUS_IGNORE);
    }
  }
  for (Transfer& sent : sends_) MPI_Wait(&sent.request, MPI_STATUS_IGNORE);
  sends_.clear();
}

}  // namespace krylov
