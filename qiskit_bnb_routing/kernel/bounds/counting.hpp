// Lower bounds that take one pass over the circuit and no search.
#pragma once

#include "core/instance.hpp"

namespace bnb {

// The moves that the degrees of the device force: SWAPs, merged or not, and bridges.
int64_t swaps_by_degrees(const Instance& instance);

// The value of a routing with at least `moves` moves, if every operation had its best place.
Cost least_value(const Instance& instance, int64_t moves);

}  // namespace bnb
