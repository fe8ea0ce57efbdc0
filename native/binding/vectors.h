#pragma once

#include "binding/convert.h"

namespace krylov {

/** The work vectors whose numbers stand at ids[first] and after. */
inline std::vector<View> vectorsAt(Call call, std::span<const int32_t> ids, size_t first, size_t count) {
  expect(first + count <= ids.size(), "a number for each vector");
  std::vector<View> vectors(count);
  for (size_t k = 0; k < count; k++) vectors[k] = call.registry.vector(ids[first + k]);
  return vectors;
}

}  // namespace krylov
