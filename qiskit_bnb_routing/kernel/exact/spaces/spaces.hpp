// The search spaces, one file each. They keep references to their arguments.
#pragma once

#include <memory>

#include "exact/search/space.hpp"

namespace bnb {

// Counts SWAPs and bridges, whatever the instance's prices.
std::unique_ptr<Space> make_swap_space(const Scope& scope, const Cones& cones);

// Adds up the instance's charges, less the least that each operation can be charged.
std::unique_ptr<Space> make_charge_space(const Scope& scope, const Cones& cones);

// The least that a SWAP, merged or not, or a bridge adds to that sum.
Cost least_move_charge(const TaskGraph& circuit);

// Under a duration objective, nodes this far apart in the circuit are not compared.
inline constexpr int kSlotsPerTimeEra = 8;

// Weighs the makespan and the SWAPs, each of which may also be capped.
struct TimeObjective {
    Cost duration_weight = 1;
    Cost swap_weight = 0;
    Time most_time = kInfinite;
    Cost most_swaps = kInfinite;
    const Cones* time_cones = nullptr;
    const Cones* swap_cones = nullptr;  // Only needed if SWAPs have a weight or a cap.
    // Unplaced qubits run their local operations as if never in a SWAP's way. That gives a lower
    // bound, which is nearly always met. Placing every qubit first is exact, and slower.
    bool place_first = false;
    bool use_lanes = true;
};
std::unique_ptr<Space> make_time_space(const Scope& scope, const TimeObjective& objective);

// The same search as a time space that counts no SWAPs, several times faster. Null unless the
// device has at most eight sites and the circuit only gates, with short times alike on all edges.
std::unique_ptr<Space> make_lane_space(const Scope& scope, const Cones& cones);

}  // namespace bnb
