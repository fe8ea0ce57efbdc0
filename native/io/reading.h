#pragma once

#include <cstdint>
#include <span>

namespace krylov {

/**
 * Fills `bytes` from the start of an open file, on all threads, without moving its position.
 * False if that cannot be done whole, for whatever reason: the caller then reads in the usual way.
 */
bool readInParallel(int descriptor, std::span<uint8_t> bytes);

}  // namespace krylov
