// The odd-even SWAP network on a path, in which every two qubits meet within one round per qubit.
#pragma once

#include <vector>

#include "beam/route.hpp"

namespace bnb::beam {

// Lines the qubits up on `path`, one per site, so that those with early gates meet in the first
// rounds. Returns all rounds, for a sweep to cut short. Finding the order takes about `work`.
Route swap_network(const Context& context, const std::vector<Site>& path, Work work, uint64_t seed);

}  // namespace bnb::beam
