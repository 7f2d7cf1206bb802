// A routing in short: where the qubits start, and the SWAPs. Gates run as soon as they can.
#pragma once

#include <vector>

#include "beam/arena.hpp"
#include "core/plan.hpp"

namespace bnb::beam {

struct Route {
    bool backward = false;  // Starts at the end of the circuit.
    std::vector<Site> first_layout;
    std::vector<Arc> swaps;
};

// Where the qubits are after all SWAPs.
std::vector<Site> last_layout(const Device& device, const Route& route);
// The same routing, read from its other end.
Route reversed(const Device& device, const Route& route);
Route route_of(const Device& device, const Plan& plan);

Outline outline_of(const Arena& arena, const Route& route);

}  // namespace bnb::beam
