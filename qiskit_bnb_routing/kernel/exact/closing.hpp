// The end of a circuit, such as a barrier and measurements, where it costs all routings the same.
#pragma once

#include <span>
#include <vector>

#include "core/extremes.hpp"

namespace bnb {

// Per wire, the least time that `ops` take once it is free. They are in the instance's order.
std::vector<Time> tails_of(const Instance& instance, const Extremes& extremes,
                           std::span<const Op> ops);

struct Closing {
    std::vector<bool> contains;  // Per operation.
    Time time = 0;               // What they add to the makespan of all the others.
};

// Contains nothing if the end's cost could depend on the routing.
Closing find_closing(const Instance& instance, const Extremes& extremes);

}  // namespace bnb
