// A partial routing, as far as its future depends on it.
#pragma once

#include <vector>

#include "beam/circuit.hpp"

namespace bnb::beam {

struct Track {
    Slot next;     // The wire's first node that has not run.
    int16_t site;  // Qubits only.
    // The other qubit of its last gate, while a SWAP could still merge with that gate.
    int16_t mate = kNone;
};

struct Totals {
    uint64_t hash = 0;  // Of the layout and of what has run.
    int32_t gates_run = 0;
    int32_t gates_routed = 0;  // Leaves out repeats.
    Cost charges = 0;
    // The charges, in typical SWAPs, beyond what the same gates would cost on typical edges.
    double overhead = 0;
    float tension = 0;      // See Lookahead.
    int32_t epoch = kNone;  // Names the weights that the tension was counted with.
    int32_t mark = kNone;   // Its last SWAP in the History.
};

struct State : Totals {
    std::vector<Track> tracks;       // Per wire.
    std::vector<int16_t> occupants;  // Per site: a qubit or kNone.
    // The next two are empty if time is ignored.
    std::vector<double> site_free;   // When a SWAP could start.
    std::vector<double> wire_ready;  // When the next node could, after single-qubit gates.

    size_t bytes() const {
        return sizeof(State) + tracks.size() * sizeof(Track) + occupants.size() * sizeof(int16_t) +
               (site_free.size() + wire_ready.size()) * sizeof(double);
    }

    // Whether all wires of `node` have reached it.
    bool reached(const Circuit& circuit, const Node& node) const {
        for (const Member& member : circuit.members_of(node)) {
            if (tracks[member.wire].next != member.slot) return false;
        }
        return true;
    }
};

}  // namespace bnb::beam
