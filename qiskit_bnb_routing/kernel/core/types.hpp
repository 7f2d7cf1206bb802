// Names for the kernel's integers. A qubit is virtual and a site is physical.
#pragma once

#include <cstdint>
#include <limits>
#include <stdexcept>

// An invariant. The sanitizer build checks it; others only compile it.
#ifdef BNB_CHECKED
#define BNB_ASSERT(...) \
    ((__VA_ARGS__) ? void() : throw std::logic_error(__FILE__ ": broken invariant: " #__VA_ARGS__))
#else
#define BNB_ASSERT(...) static_cast<void>(sizeof(!(__VA_ARGS__)))
#endif

namespace bnb {

using Qubit = int32_t;
using Site = int32_t;
using Op = int32_t;
// Edge e has the arcs 2e (as the edge is listed) and 2e + 1 (reversed).
using Arc = int32_t;
using Time = int64_t;
using Cost = int64_t;
// Deterministic effort. A 2 GHz core does about 700 units in a microsecond.
using Work = int64_t;

inline constexpr int32_t kNone = -1;
// Above every real cost, and small enough that a few can be added.
inline constexpr Cost kInfinite = std::numeric_limits<Cost>::max() / 8;

template <class Container>
int size_of(const Container& container) {
    return static_cast<int>(container.size());
}

// The finaliser of SplitMix64: a hash whose values are the same on every platform.
inline uint64_t mix(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9ULL;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebULL;
    return bits ^ (bits >> 31);
}

}  // namespace bnb
