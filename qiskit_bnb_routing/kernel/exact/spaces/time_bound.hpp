// A lower bound on the makespan: the paper's h^Q and h^G with cones in place of its delta.
#pragma once

#include <vector>

#include "exact/search/space.hpp"
#include "exact/spaces/clocks.hpp"

namespace bnb {

class TimeBound {
  public:
    TimeBound(const Scope& scope, const Cones& cones);

    // From each wire's next task.
    Time by_wires(const PartialRouting& routing, const Clocks& clocks);

    // Raises `bound` by the qubits that have to come together. Call `by_wires` first. Stops early,
    // with a smaller but still valid bound, once that reaches `enough`.
    Time by_meetings(const PartialRouting& routing, Time bound, Time enough) const;

    // When the meeting's gate can start if its qubits need `moves` first. Call `by_wires` first.
    Time earliest_meeting(const PartialRouting& routing, Qubit qubit, const Meeting& meeting,
                          int moves) const;

    // The makespan of a routing with no task left, once the final operations are appended.
    Time finish(const PartialRouting& routing, const Clocks& clocks);

    // The longest that the final operations can take.
    Time longest_finish() const { return longest_finish_; }

  private:
    Time by_group(const PartialRouting& routing, int wire);
    Time reached(int wire, Time work) const {
        return std::max(ready_[wire], origins_[wire] + work);
    }
    Time earliest_done(const PartialRouting& routing, const Clocks& clocks, int wire) const;

    const TaskGraph& circuit_;
    const Cones& cones_;
    bool is_cone_;
    std::vector<uint8_t> counts_finals_;  // In a cone, only those that descend from the apex.
    Time least_merge_;                    // The least that a merged SWAP adds to its gate.
    Time longest_finish_ = 0;
    std::vector<Time> ready_;    // Per wire, its earliest next start.
    std::vector<Time> origins_;  // The same, less the work that it has done.
    std::vector<Time> final_free_;
};

}  // namespace bnb
