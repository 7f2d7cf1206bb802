// What all sweeps over one instance share. Read-only, so any number of threads may use it.
#pragma once

#include "beam/circuit.hpp"
#include "beam/terrain.hpp"

namespace bnb::beam {

struct Arena {
    explicit Arena(const Instance& source)
        : instance(source), terrain(source), forward(source, false), backward(source, true) {}

    const Circuit& circuit(bool backwards) const { return backwards ? backward : forward; }
    // The work that building this took.
    Work work() const { return terrain.work() + Work{100} * instance.num_operations(); }

    const Instance& instance;
    Terrain terrain;
    Circuit forward;
    Circuit backward;
};

}  // namespace bnb::beam
