// A lower bound on the moves still needed, which are SWAPs and bridges. docs/algorithm.md has the
// proofs.
#pragma once

#include <algorithm>

#include "exact/partial_routing.hpp"
#include "exact/search/space.hpp"

namespace bnb {

inline int empty_neighbours(const TaskGraph& circuit, const PartialRouting& routing, Qubit qubit) {
    int room = 0;
    for (const Link& link : circuit.device.links(routing.site(qubit))) {
        room += routing.is_empty(link.to);
    }
    return room;
}

// A placed qubit cannot meet more unplaced ones than it has empty neighbours, without a move.
inline Cost moves_to_meet_newcomers(const TaskGraph& circuit, const PartialRouting& routing,
                                    const Cones& cones, Qubit qubit) {
    int room = empty_neighbours(circuit, routing, qubit);
    Cost least_cone = kInfinite;
    for (const Meeting& meeting : routing.stage(qubit).meetings) {
        if (routing.is_placed(meeting.partner) || routing.ran_early(meeting.task)) continue;
        least_cone = std::min(least_cone, cones[meeting.task]);
        if (--room < 0) return 1 + least_cone;
    }
    return 0;
}

// Cones say nothing within a group, so this counts the pairs that have yet to become adjacent.
inline Cost moves_to_join_pairs(const TaskGraph& circuit, const PartialRouting& routing) {
    int apart = 0;
    for (Qubit qubit = 0; qubit < circuit.num_qubits; ++qubit) {
        if (!routing.is_placed(qubit)) continue;
        int newcomers = 0;
        for (const Meeting& meeting : routing.stage(qubit).meetings) {
            if (routing.ran_early(meeting.task)) continue;
            if (!routing.is_placed(meeting.partner)) {
                ++newcomers;
            } else if (meeting.partner > qubit) {
                apart += !routing.are_adjacent(qubit, meeting.partner);
            }
        }
        if (newcomers > 0)
            apart += std::max(newcomers - empty_neighbours(circuit, routing, qubit), 0);
    }
    return (apart + circuit.pairs_per_move - 1) / circuit.pairs_per_move;
}

// Stops early, with a smaller but still valid bound, once that reaches `enough`.
inline Cost moves_needed(const TaskGraph& circuit, const PartialRouting& routing,
                         const Cones& cones, Cost enough) {
    Cost bound = 0;
    bool has_newcomers = false;
    for (Qubit qubit = 0; qubit < circuit.num_qubits; ++qubit) {
        const Stage& stage = routing.stage(qubit);
        if (stage.task == kNone) continue;
        bound = std::max(bound, routing.highest_cone(qubit, cones));
        if (!routing.is_placed(qubit)) {
            has_newcomers |= stage.has_gates_left;
            continue;
        }
        const int16_t* distances = circuit.device.distances_from(routing.site(qubit));
        for (const Meeting& meeting : stage.upward_meetings) {
            const Site site = routing.site(meeting.partner);
            if (site < 0 || routing.ran_early(meeting.task)) continue;
            if (distances[site] == Device::kUnreachable) return kInfinite;
            bound = std::max(bound, distances[site] - 1 + cones[meeting.task]);
        }
        if (bound >= enough) return bound;
    }
    for (Qubit qubit = 0; has_newcomers && qubit < circuit.num_qubits; ++qubit) {
        if (routing.is_placed(qubit)) {
            bound = std::max(bound, moves_to_meet_newcomers(circuit, routing, cones, qubit));
        }
    }
    return bound;
}

}  // namespace bnb
