#include "factor/wavefront.h"

#include "kernels/slices.h"

namespace krylov {
namespace {

constexpr size_t kWindowRows = SliceLayout::kWindowRows;
/** In a shorter run, threads would wait for as long as they work. */
constexpr size_t kShortestRun = 16 * kWindowRows;

}  // namespace

Wavefront::Wavefront(const Pattern& pattern, bool lower) : rows_(pattern.rows), lower_(lower) {
  if (!plan(pattern, findCuts(pattern))) plan(pattern, {0, rows_});
}

std::vector<size_t> Wavefront::findCuts(const Pattern& pattern) const {
  std::vector<size_t> cuts{0};
  for (size_t place = kShortestRun; place < rows_; place++) {
    const Index first = pattern.pointers[turned(place)], last = pattern.pointers[turned(place) + 1];
    if (first < last && place - turned(pattern.columns[lower_ ? last - 1 : first]) < kShortestRun) continue;
    cuts.push_back(place);
    place += kShortestRun - 1;
  }
  cuts.push_back(rows_);
  return cuts;
}

bool Wavefront::plan(const Pattern& pattern, const std::vector<size_t>& cuts) {
  runs_.assign(cuts.size() - 1, {});
  std::atomic<bool> fits{true};
  parallelTasks(runs_.size(), [&](size_t run) {
    const size_t start = cuts[run], before = cuts[run > 0 ? run - 1 : 0];
    for (size_t begin = start, end; begin < cuts[run + 1] && fits; begin = end) {
      const size_t within = turned(begin) % kWindowRows;
      end = std::min(cuts[run + 1], begin + (lower_ ? kWindowRows - within : within + 1));
      Piece piece{begin, end, 0, begin > start && end - begin == kWindowRows};
      const size_t top = lower_ ? begin : rows_ - end;
      for (Index k = pattern.pointers[top]; run > 0 && k < pattern.pointers[top + end - begin]; k++) {
        const size_t needed = turned(pattern.columns[k]);
        if (needed < before) fits = false;
        // Padding reads less than a slice to either side of an entry, which must not lead into an earlier
        // run.
        if (needed - start < kSliceRows || needed - before < kSliceRows) piece.padded = false;
        if (needed < start) piece.needs = std::max(piece.needs, std::min(needed + kSliceRows, start));
      }
      runs_[run].push_back(piece);
    }
  });
  return fits;
}

}  // namespace krylov
