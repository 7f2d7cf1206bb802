// Random numbers that are the same on every platform, which the standard distributions are not.
#pragma once

#include <bit>

#include "core/types.hpp"

namespace bnb {

class Dice {
  public:
    explicit Dice(uint64_t seed) : state_(mix(seed)) {}

    uint64_t bits() { return mix(state_ += 0x9e3779b97f4a7c15ULL); }
    // From 0 up to, but not including, `count`.
    int below(int count) { return static_cast<int>((bits() >> 32) * count >> 32); }
    // From 0 up to, but not including, 1.
    double fraction() { return static_cast<double>(static_cast<int64_t>(bits() >> 11)) * 0x1p-53; }
    // Exponentially distributed, to within a few percent: a float's bits are nearly its logarithm.
    float exponential() {
        const float uniform = static_cast<float>((bits() >> 40) + 1) / (1 << 24);
        const auto below_one = std::bit_cast<int32_t>(1.0f) - std::bit_cast<int32_t>(uniform);
        return static_cast<float>(below_one) * (0.693f / (1 << 23));
    }

  private:
    uint64_t state_;
};

}  // namespace bnb
