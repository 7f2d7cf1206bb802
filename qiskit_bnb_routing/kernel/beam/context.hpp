// What all sweeps over one instance share. Read-only, so any number of threads may use it.
#pragma once

#include "beam/gate_queues.hpp"
#include "beam/weighted_device.hpp"

namespace bnb::beam {

struct Context {
    // The two instances differ only in their prices.
    Context(const Instance& steers, const Instance& judges)
        : guide(steers),
          judge(judges),
          device(steers),
          forward(steers, false),
          backward(steers, true) {}

    const GateQueues& queues(bool backwards) const { return backwards ? backward : forward; }
    // The work that building this took.
    Work work() const {
        constexpr Work kWorkPerOperation = 150;
        return device.work() + kWorkPerOperation * guide.num_operations();
    }

    const Instance& guide;  // Its prices steer the sweeps...
    const Instance& judge;  // ...and these give the value of what they find.
    WeightedDevice device;
    GateQueues forward;
    GateQueues backward;
};

}  // namespace bnb::beam
