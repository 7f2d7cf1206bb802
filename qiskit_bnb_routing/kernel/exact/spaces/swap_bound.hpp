// A lower bound on the SWAPs still needed. docs/algorithm.md has the proofs.
#pragma once

#include <algorithm>

#include "exact/search/space.hpp"
#include "exact/spaces/board.hpp"

namespace bnb {

// A placed qubit cannot meet more unplaced ones than it has empty neighbours, without a SWAP.
inline Cost swaps_to_meet_newcomers(const Circuit& circuit, const Board& board, const Cones& cones,
                                    Qubit qubit) {
    int room = 0;
    for (const Link& link : circuit.device.links(board.site(qubit))) {
        room += board.is_empty(link.to);
    }
    for (const Meeting& meeting : board.stage(qubit).meetings) {
        if (!board.is_placed(meeting.partner) && --room < 0) return 1 + cones[meeting.task];
    }
    return 0;
}

// Stops early, with a smaller but still valid bound, once that reaches `enough`.
inline Cost swaps_needed(const Circuit& circuit, const Board& board, const Cones& cones,
                         Cost enough) {
    Cost bound = 0;
    bool has_newcomers = false;
    for (Qubit qubit = 0; qubit < circuit.num_qubits; ++qubit) {
        const Stage& stage = board.stage(qubit);
        if (stage.task == kNone) continue;
        bound = std::max(bound, cones[stage.task]);
        if (!board.is_placed(qubit)) {
            has_newcomers |= stage.has_gates_left;
            continue;
        }
        const int16_t* distances = circuit.device.distances_from(board.site(qubit));
        for (const Meeting& meeting : stage.upward_meetings) {
            const Site site = board.site(meeting.partner);
            if (site < 0) continue;
            if (distances[site] == Device::kUnreachable) return kInfinite;
            bound = std::max(bound, distances[site] - 1 + cones[meeting.task]);
        }
        if (bound >= enough) return bound;
    }
    for (Qubit qubit = 0; has_newcomers && qubit < circuit.num_qubits; ++qubit) {
        if (board.is_placed(qubit)) {
            bound = std::max(bound, swaps_to_meet_newcomers(circuit, board, cones, qubit));
        }
    }
    return bound;
}

}  // namespace bnb
