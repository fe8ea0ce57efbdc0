#include "kernels/slices.h"

namespace krylov {
namespace {

using Form = SliceLayout::Form;
using Window = SliceLayout::Window;
constexpr size_t kWindowRows = SliceLayout::kWindowRows;
constexpr size_t kSlices = SliceLayout::kSlices;

/** The rows of one window. Those past the end of the matrix count as empty. */
struct WindowRows {
  WindowRows(const Pattern& pattern, size_t window)
      : pattern(pattern), first(window * kWindowRows), count(std::min(kWindowRows, pattern.rows - first)) {}

  Index begin(size_t row) const { return pattern.pointers[first + std::min(row, count)]; }
  Index length(size_t row) const { return begin(row + 1) - begin(row); }
  size_t entries() const { return begin(count) - begin(0); }

  size_t bandwidth() const {
    int64_t widest = 0;
    for (size_t row = 0; row < count; row++) {
      if (length(row) == 0) continue;
      const auto i = int64_t(first + row);
      widest = std::max({widest, i - pattern.columns[begin(row)], pattern.columns[begin(row + 1) - 1] - i});
    }
    return size_t(widest);
  }

  const Pattern& pattern;
  const size_t first, count;
};

template <class Body>
void forEachWindow(const Pattern& pattern, const Body& body) {
  parallelFor(pattern.rows, 4 * pattern.bytesPerRow(), [&](size_t begin, size_t end) {
    for (size_t row = begin; row < end; row += kWindowRows) body(row / kWindowRows);
  });
}

/** Appends a slice's diagonals to `offsets`, rising; false if it would grow past `most`. */
bool collectDiagonals(const WindowRows& rows, size_t slice, size_t most, std::vector<Index>& offsets) {
  const size_t first = offsets.size();
  for (size_t row = slice * kSliceRows; row < (slice + 1) * kSliceRows; row++) {
    size_t at = first;
    for (Index k = rows.begin(row), end = rows.begin(row + 1); k < end; k++, at++) {
      const Index offset = rows.pattern.columns[k] - Index(rows.first + row);
      while (at < offsets.size() && offsets[at] < offset) at++;
      if (at < offsets.size() && offsets[at] == offset) continue;
      if (offsets.size() >= most) return false;
      offsets.insert(offsets.begin() + at, offset);
    }
  }
  if (offsets.size() == first) return true;
  // Padding reads x as well, so every diagonal must lie inside the matrix for the whole slice.
  const auto top = int64_t(rows.first + slice * kSliceRows);
  return top + offsets[first] >= 0 && top + offsets.back() + kSliceRows <= rows.pattern.cols;
}

bool planDiagonals(const WindowRows& rows, Window& window, std::vector<Index>& offsets) {
  const size_t most = rows.entries() * 8 / 5 / kSliceRows;
  offsets.reserve(std::min<size_t>(most, 1024));
  for (size_t slice = 0; slice < kSlices; slice++) {
    if (!collectDiagonals(rows, slice, most, offsets)) return false;
    window.starts[slice + 1] = uint32_t(offsets.size());
  }
  window.form = Form::Diagonals;
  return true;
}

void planSorted(const WindowRows& rows, Window& window) {
  uint64_t keys[kWindowRows];
  Index lowest = Index(rows.pattern.cols), highest = 0;
  for (size_t row = 0; row < kWindowRows; row++) {
    keys[row] = (kMostEntries - rows.length(row)) * kWindowRows + row;
    if (rows.length(row) == 0) continue;
    lowest = std::min(lowest, rows.pattern.columns[rows.begin(row)]);
    highest = std::max(highest, rows.pattern.columns[rows.begin(row + 1) - 1]);
  }
  std::sort(keys, keys + kWindowRows);
  for (size_t lane = 0; lane < kWindowRows; lane++) window.order[lane] = uint8_t(keys[lane]);
  for (size_t slice = 0; slice < kSlices; slice++) {
    window.starts[slice + 1] = window.starts[slice] + rows.length(window.order[slice * kSliceRows]);
  }
  window.base = lowest;
  window.form = highest - lowest <= UINT16_MAX ? Form::Short : Form::Long;
  if (window.starts[kSlices] * kSliceRows > 2 * rows.entries()) {
    window.form = Form::Rows;
    window.starts[kSlices] = 0;
  }
}

/** Calls place(slot, k) for each entry k of a sorted window, with its slot in that window. */
template <class Place>
void forSortedEntries(const WindowRows& rows, const Window& window, const Place& place) {
  for (size_t lane = 0; lane < kWindowRows; lane++) {
    size_t slot = window.starts[lane / kSliceRows] * kSliceRows + lane % kSliceRows;
    const size_t row = window.order[lane];
    for (Index k = rows.begin(row), end = rows.begin(row + 1); k < end; k++, slot += kSliceRows) {
      place(slot, k);
    }
  }
}

template <class Place>
void forDiagonalEntries(const WindowRows& rows, const Window& window, const Index* offsets,
                        const Place& place) {
  for (size_t row = 0; row < rows.count; row++) {
    size_t step = window.starts[row / kSliceRows];
    for (Index k = rows.begin(row), end = rows.begin(row + 1); k < end; k++, step++) {
      while (offsets[step] < rows.pattern.columns[k] - Index(rows.first + row)) step++;
      place(step * kSliceRows + row % kSliceRows, k);
    }
  }
}

template <class Column>
void writeColumns(const WindowRows& rows, const Window& window, Column* columns) {
  std::fill_n(columns, window.starts[kSlices] * kSliceRows, Column(0));
  forSortedEntries(rows, window, [&](size_t slot, Index k) {
    columns[slot] = Column(rows.pattern.columns[k] - window.base);
  });
}

}  // namespace

SliceLayout::SliceLayout(const Pattern& pattern) : windows((pattern.rows + kWindowRows - 1) / kWindowRows) {
  std::vector<std::vector<Index>> offsets(windows.size());
  std::vector<size_t> bandwidths(windows.size());
  forEachWindow(pattern, [&](size_t w) {
    const WindowRows rows(pattern, w);
    bandwidths[w] = rows.bandwidth();
    windows[w].starts[0] = 0;
    if (planDiagonals(rows, windows[w], offsets[w])) return;
    offsets[w] = std::vector<Index>();
    planSorted(rows, windows[w]);
  });

  for (const size_t width : bandwidths) bandwidth = std::max(bandwidth, width);
  size_t indexCount = 0, shortCount = 0;
  for (Window& window : windows) {
    const size_t steps = window.starts[kSlices];
    size_t& count = window.form == Form::Short ? shortCount : indexCount;
    window.firstIndex = count;
    window.firstValue = valueCount;
    count += window.form == Form::Diagonals ? steps : steps * kSliceRows;
    valueCount += steps * kSliceRows;
  }
  indices = Buffer<Index>(indexCount);
  shortIndices = Buffer<uint16_t>(shortCount);

  forEachWindow(pattern, [&](size_t w) {
    const Window& window = windows[w];
    if (window.form == Form::Diagonals) {
      std::copy(offsets[w].begin(), offsets[w].end(), indices.data() + window.firstIndex);
    } else if (window.form == Form::Short) {
      writeColumns({pattern, w}, window, shortIndices.data() + window.firstIndex);
    } else if (window.form == Form::Long) {
      writeColumns({pattern, w}, window, indices.data() + window.firstIndex);
    }
  });
}

const SliceLayout& SliceLayout::of(const Pattern& pattern) {
  return *pattern.slices.get([&] { return std::make_shared<SliceLayout>(pattern); });
}

template <class T>
SlicedMatrix<T>::SlicedMatrix(const Csr<WideOf<T>>& A)
    : source_(A), layout_(SliceLayout::of(*A.pattern)), values_(layout_.valueCount) {
  forEachWindow(*A.pattern, [&](size_t w) {
    const Window& window = layout_.windows[w];
    const WindowRows rows(*A.pattern, w);
    T* values = values_.data() + window.firstValue;
    const auto place = [&](size_t slot, Index k) { values[slot] = T(A.values[k]); };
    std::fill_n(values, window.starts[kSlices] * kSliceRows, T(0));
    if (window.form == Form::Diagonals) {
      forDiagonalEntries(rows, window, layout_.indices.data() + window.firstIndex, place);
    } else if (window.form != Form::Rows) {
      forSortedEntries(rows, window, place);
    }
  });
}

template <class T>
void SlicedMatrix<T>::multiplyRows(const T* x, T* y, size_t begin, size_t end) const {
  const Simd<T>& loops = simd<T>();
  alignas(kCacheLine) RealOf<T> storage[kWindowRows * kParts<T>];
  T* lanes = reinterpret_cast<T*>(storage);
  for (size_t first = begin; first < end; first += kWindowRows) {
    const Window& window = layout_.windows[first / kWindowRows];
    const size_t count = std::min(kWindowRows, end - first);
    const size_t slices = (count + kSliceRows - 1) / kSliceRows;
    const T* values = values_.data() + window.firstValue;
    if (window.form == Form::Rows) {
      krylov::multiplyRows(*source_.pattern, source_.values.data(), x, y, first, first + count);
    } else if (window.form == Form::Diagonals) {
      const bool whole = count == kWindowRows;
      loops.diagonalSlices(slices, window.starts, layout_.indices.data() + window.firstIndex, values,
                           x + first, whole ? y + first : lanes);
      if (!whole) std::copy_n(lanes, count, y + first);
    } else {
      if (window.form == Form::Short) {
        loops.shortSlices(slices, window.starts, layout_.shortIndices.data() + window.firstIndex, values,
                          x + window.base, lanes);
      } else {
        loops.longSlices(slices, window.starts, layout_.indices.data() + window.firstIndex, values,
                         x + window.base, lanes);
      }
      // Rows past the end of the matrix are empty and come last, so they sort into the last lanes.
      for (size_t lane = 0; lane < count; lane++) y[first + window.order[lane]] = lanes[lane];
    }
  }
}

template <class T>
bool SlicedMatrix<T>::canSubstitute(size_t w) const {
  const Window& window = layout_.windows[w];
  if (kParts<T> != 1 || window.form != Form::Diagonals || w == 0 || w + 1 == layout_.windows.size())
    return false;
  const auto offsets = layout_.indices.span().subspan(window.firstIndex, window.starts[kSlices]);
  return std::all_of(offsets.begin(), offsets.end(), [](Index offset) {
    return std::abs(offset) == 1 || size_t(std::abs(offset)) >= kSliceRows;
  });
}

template <class T>
void SlicedMatrix<T>::substitute(size_t w, bool lower, const T* inverseDiagonal, const T* x, T* y) const {
  const Window& window = layout_.windows[w];
  const size_t first = w * kWindowRows;
  simd<T>().substitute[lower](kSlices, window.starts, layout_.indices.data() + window.firstIndex,
                              values_.data() + window.firstValue,
                              inverseDiagonal ? inverseDiagonal + first : nullptr, x + first, y + first);
}

template class SlicedMatrix<double>;
template class SlicedMatrix<float>;
template class SlicedMatrix<Complex>;
template class SlicedMatrix<ComplexFloat>;
template class SlicedMatrix<Quaternion>;

}  // namespace krylov
