#include <cstring>
#include <utility>

#include "kernels/simd.h"

namespace krylov::baseline {
constexpr size_t kRegisterBytes = 16;
#include "kernels/simd/loops.h"
}  // namespace krylov::baseline
