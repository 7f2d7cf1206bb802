// The circuit as a sweep reads it, forwards or backwards: a Precedence, laid out for speed.
#pragma once

#include <span>
#include <vector>

#include "core/precedence.hpp"

namespace bnb::beam {

using Slot = Precedence::Slot;
// A group is named by its first slot.
using Group = Slot;

// A larger group is split, as a state keeps bits for all of it and each move is scored on all.
inline constexpr int kLargestGroup = 256;

struct Member {
    int32_t wire;
    Slot slot;
    Group group;
};

// A gate, or a local operation that orders several wires.
struct Node {
    Op op;
    int32_t first_member;
    int32_t num_members;
    int32_t layer = 0;   // Rises in the direction of reading. Zero unless the instance is layered.
    int32_t height = 0;  // The most gates, repeats apart, on a path that starts with it.
    int32_t written_height = 0;  // The same if nothing commuted.
    int16_t crowd = 1;           // The size of the largest of its groups.
    bool is_gate = false;
    bool repeats = false;  // A gate right after another on the same pair, so it needs no routing.
    bool mergeable = false;
    double time = 0;  // On a typical edge.
};

inline int height_of(const Node& node, bool as_written) {
    return as_written ? node.written_height : node.height;
}

struct Entry {
    int32_t node = kNone;   // kNone ends the queue.
    Qubit partner = kNone;  // The gate's other qubit; kNone if this is no gate's qubit.
    Group partner_group = kNone;
    Group next_group = kNone;
};

struct GateQueues {
    GateQueues(const Instance& instance, bool backwards);

    std::span<const Member> members_of(const Node& node) const {
        return {members.data() + node.first_member, static_cast<size_t>(node.num_members)};
    }
    Slot end_slot(int wire) const { return first_slot[wire + 1] - 1; }
    int size_of_group(Group group) const {
        return entries[group].node == kNone ? 0 : entries[group].next_group - group;
    }
    bool reorders() const { return mask_words > 0; }
    // The geometric mean of the nodes' crowds.
    double mean_crowd() const;

    bool backward;
    int num_qubits;
    int num_wires = 0;  // The qubits, then the classical wires that order something.
    int num_gates = 0;
    int height = 0;  // The largest of any node.
    int largest_group = 1;
    int mask_words =
        0;  // What a bit for each node of a group takes. Zero if all groups are of one.
    bool has_merges = false;
    std::vector<Node> nodes;  // In a topological order.
    std::vector<Member> members;
    std::vector<Slot> first_slot;  // Per wire, and one more.
    std::vector<Entry> entries;    // Per slot.
    // Per group, the typical time of the single-wire operations before it.
    std::vector<double> lead_times;
    std::vector<double> final_times;  // Per qubit: what must wait for its last SWAP.
    std::vector<int32_t> readouts;    // Per qubit.
    std::vector<int32_t> layers;      // Of all gates, sorted. Empty unless layered.

  private:
    void add_nodes(const Instance& instance, const Precedence& order);
    void link_partners(Node& gate);
    void add_times(const Instance& instance, std::span<const int32_t> wire_numbers);
    void measure_heights();
};

}  // namespace bnb::beam
