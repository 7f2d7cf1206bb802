// Random numbers that are the same on every platform, which the standard distributions are not.
#pragma once

#include <bit>

#include "core/types.hpp"

namespace bnb::beam {

class Random {
  public:
    explicit Random(uint64_t seed) : counter_(mix(seed)) {}

    int below(int limit) { return static_cast<int>((next() >> 32) * limit >> 32); }

    // Exponentially distributed, to within a few percent: a float's bits are nearly its logarithm.
    float exponential() {
        const float uniform = static_cast<float>((next() >> 40) + 1) / (1 << 24);
        const auto below_one = std::bit_cast<int32_t>(1.0f) - std::bit_cast<int32_t>(uniform);
        return static_cast<float>(below_one) * (0.693f / (1 << 23));
    }

  private:
    uint64_t next() { return mix(++counter_); }

    uint64_t counter_;
};

}  // namespace bnb::beam
