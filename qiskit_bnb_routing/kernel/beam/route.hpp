// A routing in short: where the qubits start, and the moves. Gates run as soon as they can.
#pragma once

#include <vector>

#include "beam/context.hpp"
#include "core/plan.hpp"

namespace bnb::beam {

// A SWAP on `arc`, or the gate `bridged` run from its first qubit along `arc` and one edge more.
struct Hop {
    Arc arc;
    Op bridged = kNone;
};

struct Route {
    bool backward = false;  // Starts at the end of the circuit.
    std::vector<Site> first_layout;
    std::vector<Hop> hops;
};

// Where the qubits are after all SWAPs.
std::vector<Site> last_layout(const Device& device, const Route& route);
// The same routing, read from its other end.
Route reversed(const Device& device, const Route& route);
Route route_of(const Instance& instance, const Plan& plan);

// The node of the gate that `hop` bridges.
int bridged_node(const GateQueues& queues, const Hop& hop);
// `route` must run every gate.
Outline outline_of(const Context& context, const Route& route);

}  // namespace bnb::beam
