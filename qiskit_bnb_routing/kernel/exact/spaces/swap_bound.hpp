// A lower bound on the SWAPs still needed. docs/algorithm.md has the proofs.
#pragma once

#include <algorithm>

#include "exact/partial_routing.hpp"
#include "exact/search/space.hpp"

namespace bnb {

// A placed qubit cannot meet more unplaced ones than it has empty neighbours, without a SWAP.
inline Cost swaps_to_meet_newcomers(const TaskGraph& circuit, const PartialRouting& routing,
                                    const Cones& cones, Qubit qubit) {
    int room = 0;
    for (const Link& link : circuit.device.links(routing.site(qubit))) {
        room += routing.is_empty(link.to);
    }
    for (const Meeting& meeting : routing.stage(qubit).meetings) {
        if (!routing.is_placed(meeting.partner) && --room < 0) return 1 + cones[meeting.task];
    }
    return 0;
}

// Stops early, with a smaller but still valid bound, once that reaches `enough`.
inline Cost swaps_needed(const TaskGraph& circuit, const PartialRouting& routing,
                         const Cones& cones, Cost enough) {
    Cost bound = 0;
    bool has_newcomers = false;
    for (Qubit qubit = 0; qubit < circuit.num_qubits; ++qubit) {
        const Stage& stage = routing.stage(qubit);
        if (stage.task == kNone) continue;
        bound = std::max(bound, cones[stage.task]);
        if (!routing.is_placed(qubit)) {
            has_newcomers |= stage.has_gates_left;
            continue;
        }
        const int16_t* distances = circuit.device.distances_from(routing.site(qubit));
        for (const Meeting& meeting : stage.upward_meetings) {
            const Site site = routing.site(meeting.partner);
            if (site < 0) continue;
            if (distances[site] == Device::kUnreachable) return kInfinite;
            bound = std::max(bound, distances[site] - 1 + cones[meeting.task]);
        }
        if (bound >= enough) return bound;
    }
    for (Qubit qubit = 0; has_newcomers && qubit < circuit.num_qubits; ++qubit) {
        if (routing.is_placed(qubit)) {
            bound = std::max(bound, swaps_to_meet_newcomers(circuit, routing, cones, qubit));
        }
    }
    return bound;
}

}  // namespace bnb
