// The quickest routing there is.
#pragma once

#include <vector>

#include "core/plan.hpp"

namespace bnb::beam {

// Takes the gates in order, and walks the qubits of each towards each other.
Plan route_greedily(const Instance& instance, const std::vector<Site>& layout);

}  // namespace bnb::beam
