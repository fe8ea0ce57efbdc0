#pragma once

#include <cstdint>
#include <span>

namespace krylov {

/** Asks that memory which has not been touched yet get huge pages, which are several times as quick to fill.
 */
void preferHugePages(std::span<uint8_t> bytes);

}  // namespace krylov
