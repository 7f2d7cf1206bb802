// Eight 16-bit numbers, or sixteen bytes, in one vector register. Needs GCC or Clang.
#pragma once

#include <bit>
#include <cstdint>

#if defined(__SSSE3__)
#include <tmmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace bnb::lanes {

inline constexpr int kCount = 8;

using Lanes = int16_t __attribute__((vector_size(16)));
using Bytes = uint8_t __attribute__((vector_size(16)));

// As a byte of a selection, picks zero.
inline constexpr uint8_t kNothing = 0x80;

inline Lanes all(int value) { return Lanes{} + static_cast<int16_t>(value); }
inline Lanes max(Lanes left, Lanes right) { return left > right ? left : right; }
inline Lanes min(Lanes left, Lanes right) { return left < right ? left : right; }

// Byte i of the result is byte `selection[i]` of `source`.
inline Bytes pick(Bytes source, Bytes selection) {
#if defined(__SSSE3__)
    return std::bit_cast<Bytes>(
        _mm_shuffle_epi8(std::bit_cast<__m128i>(source), std::bit_cast<__m128i>(selection)));
#elif defined(__aarch64__)
    return std::bit_cast<Bytes>(
        vqtbl1q_u8(std::bit_cast<uint8x16_t>(source), std::bit_cast<uint8x16_t>(selection)));
#else
    Bytes picked{};
    for (int byte = 0; byte < 16; ++byte) {
        if (selection[byte] < kNothing) picked[byte] = source[selection[byte] % 16];
    }
    return picked;
#endif
}

// The entry of a selection that picks a whole lane, or zero if `lane` is negative.
inline constexpr int16_t selecting(int lane) {
    return static_cast<int16_t>(lane < 0 ? kNothing * 0x101 : lane * 0x202 + 0x100);
}

inline Lanes pick(Lanes source, Lanes selection) {
    return std::bit_cast<Lanes>(
        pick(std::bit_cast<Bytes>(source), std::bit_cast<Bytes>(selection)));
}

inline int highest(Lanes values) {
    constexpr auto flipped = [](int bit) {
        return Lanes{selecting(0 ^ bit), selecting(1 ^ bit), selecting(2 ^ bit),
                     selecting(3 ^ bit), selecting(4 ^ bit), selecting(5 ^ bit),
                     selecting(6 ^ bit), selecting(7 ^ bit)};
    };
    values = max(values, pick(values, flipped(4)));
    values = max(values, pick(values, flipped(2)));
    return max(values, pick(values, flipped(1)))[0];
}

// All bits set in the one lane.
inline Lanes only(int lane) { return Lanes{0, 1, 2, 3, 4, 5, 6, 7} == all(lane); }

}  // namespace bnb::lanes
