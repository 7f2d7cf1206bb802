// A circuit as one queue of nodes per wire, read forwards or backwards.
#pragma once

#include <span>
#include <vector>

#include "core/instance.hpp"

namespace bnb::beam {

// A place in a wire's queue.
using Slot = int32_t;

struct Member {
    int32_t wire;
    Slot slot;
};

// A gate, or a local operation that orders several wires.
struct Node {
    Op op;
    int32_t first_member;
    int32_t num_members;
    int32_t layer = 0;   // Rises in the direction of reading. Zero unless the instance is layered.
    int32_t height = 0;  // The most gates, repeats apart, on a path that starts with it.
    bool is_gate;
    bool repeats = false;  // A gate right after another on the same pair, so it needs no routing.
    double time = 0;       // On a typical edge.
};

struct Entry {
    int32_t node = kNone;       // kNone ends the queue.
    Qubit partner = kNone;      // The gate's other qubit; kNone if this is no gate's qubit.
    Slot partner_slot = kNone;  // Where the gate is in the partner's queue.
};

struct Circuit {
    Circuit(const Instance& instance, bool backwards);

    std::span<const Member> members_of(const Node& node) const {
        return std::span(members).subspan(node.first_member, node.num_members);
    }
    Slot end_slot(int wire) const { return first_slot[wire + 1] - 1; }

    bool backward;
    int num_qubits;
    // The qubits, then the classical wires that order something.
    int num_wires;
    int num_gates = 0;
    bool has_merges = false;
    std::vector<Node> nodes;  // In a topological order.
    std::vector<Member> members;
    std::vector<Slot> first_slot;  // Per wire, and one more.
    std::vector<Entry> entries;    // Per slot.
    // Per slot, the typical time of the single-wire operations just before it.
    std::vector<double> lead_times;
    std::vector<double> final_times;  // Per qubit: what must wait for its last SWAP.
    std::vector<int32_t> readouts;    // Per qubit.
    std::vector<int32_t> layers;      // Of all gates, sorted. Empty unless layered.
};

}  // namespace bnb::beam
