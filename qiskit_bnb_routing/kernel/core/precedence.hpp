// Which operations must run before which. Every search takes that order from here.
#pragma once

#include <span>
#include <vector>

#include "core/instance.hpp"

namespace bnb {

// One queue of nodes per wire, cut into groups. The nodes of a group may run in any order, and a
// node is ready when all earlier groups on its wires are done. Where nothing commutes, each group
// is one node.
class Precedence {
  public:
    // A position in a wire's queue. All queues share one numbering.
    using Slot = int32_t;
    struct Place {
        int32_t wire;
        Slot slot;
    };

    // Node n is `ops[n]`. They are listed in the instance's order, or in its reverse.
    // `wire_numbers` renames the wires, and leaves out those that it maps to kNone.
    Precedence(const Instance& instance, std::vector<Op> ops,
               std::span<const int32_t> wire_numbers);
    // Every operation on every wire, so that nodes are numbered like operations.
    explicit Precedence(const Instance& instance);

    int num_nodes() const { return size_of(ops_); }
    int num_wires() const { return size_of(begins_) - 1; }
    int num_slots() const { return begins_.back(); }
    // Whether some group has several nodes.
    bool reorders() const { return reorders_; }

    Op op(int node) const { return ops_[node]; }
    // In the order of the operation's wires, so qubits first.
    std::span<const Place> places(int node) const {
        return {places_.data() + first_place_[node], places_.data() + first_place_[node + 1]};
    }

    Slot begin(int wire) const { return begins_[wire]; }
    // A slot of its own, in a group of its own, whose node is kNone.
    Slot end(int wire) const { return begins_[wire + 1] - 1; }
    int node_at(Slot slot) const { return nodes_[slot]; }
    Slot group_begin(Slot slot) const { return group_begins_[slot]; }
    Slot group_end(Slot slot) const { return group_ends_[slot]; }

  private:
    std::vector<Op> ops_;
    std::vector<int32_t> first_place_;
    std::vector<Place> places_;
    std::vector<Slot> begins_;
    std::vector<int32_t> nodes_;
    std::vector<Slot> group_begins_;
    std::vector<Slot> group_ends_;
    bool reorders_ = false;
};

// The nodes that have run, on one walk through a Precedence.
class Walk {
  public:
    explicit Walk(const Precedence& order) : order_(order), done_(order.num_nodes(), false) {
        for (int wire = 0; wire < order.num_wires(); ++wire) heads_.push_back(order.begin(wire));
    }

    bool done(int node) const { return done_[node]; }
    // The first slot of `wire` whose node has not run.
    Precedence::Slot head(int wire) const { return heads_[wire]; }

    // A node that has yet to run and must do so before `node`, or kNone if `node` is ready.
    int blocker(int node) const {
        for (const auto [wire, slot] : order_.places(node)) {
            if (heads_[wire] < order_.group_begin(slot)) return order_.node_at(heads_[wire]);
        }
        return kNone;
    }

    void run(int node) {
        BNB_ASSERT(!done_[node] && blocker(node) == kNone);
        done_[node] = true;
        for (const auto [wire, slot] : order_.places(node)) {
            auto& head = heads_[wire];
            while (head != order_.end(wire) && done_[order_.node_at(head)]) ++head;
        }
    }

  private:
    const Precedence& order_;
    std::vector<Precedence::Slot> heads_;
    std::vector<bool> done_;
};

}  // namespace bnb
