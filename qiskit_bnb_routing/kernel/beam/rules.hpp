// How a state changes and what that costs. Every gate runs as soon as its qubits are coupled, and a
// SWAP merges with a spare gate whenever it can, so a layout and its moves fix a routing.
//
// In the written order, a gate is spare until one of its qubits does anything else. Where gates
// commute it is spare until one runs a later group, as the gate could have waited for the SWAP.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "beam/context.hpp"
#include "beam/state.hpp"
#include "core/layout.hpp"

namespace bnb::beam {

// What a move would do to a state, before any other gate runs.
struct Effect {
    Cost charge = 0;
    double overhead = 0;
    // If time counts: when it ends, and when the two qubits are ready.
    double end = 0;
    std::array<double, 2> ready{};
};

class Rules {
  public:
    // `crowding` is the Style's.
    Rules(const Context& context, bool backward, bool timed, float crowding);

    const GateQueues& queues() const { return queues_; }
    bool timed() const { return timed_; }
    // Whether a merge delays the gate until the SWAP, rather than the reverse.
    bool gates_wait() const { return queues_.reorders(); }
    bool finished(const State& state) const { return state.gates_run == queues_.num_gates; }
    // What `node` weighs when it is next in line.
    float weight(const Node& node) const { return node.repeats ? 0 : weights_[node.crowd]; }

    // A site of `layout` may be WeightedDevice::nowhere().
    State start(std::span<const Site> layout);
    void swap(State& state, Arc arc);
    // `in` leads from the site of the gate's first qubit to the middle.
    void bridge(State& state, int gate, Arc in);
    void place(State& state, Qubit qubit, Site site);
    // The nodes that the last of these four calls ran, in order.
    std::span<const int32_t> nodes_run() const { return nodes_run_; }

    // The node that a SWAP of these two would merge with, or kNone. Either may be kVacant.
    int spare_gate(const State& state, Qubit first, Qubit second) const {
        int gate = kNone;
        if (first == kVacant || state.tracks[first].spare_group == kNone) return gate;
        state.spare(queues_, first).for_each([&](Slot slot) {
            const Entry& entry = queues_.entries[slot];
            if (entry.partner == second && is_spare_for_partner(state, entry)) gate = entry.node;
        });
        return gate;
    }
    bool is_spare_for_partner(const State& state, const Entry& entry) const {
        return state.tracks[entry.partner].spare_group == entry.partner_group;
    }
    // The qubits are those at the tail and the head of `arc`. `merges_with` is their spare gate.
    Effect swap_effect(const State& state, Arc arc, int merges_with) const;
    Effect bridge_effect(const State& state, int gate, Arc in) const;

    uint64_t hash_after_swap(const State& state, Arc arc) const;
    uint64_t hash_after_running(const State& state, int node) const {
        return state.hash ^ mix(~static_cast<uint64_t>(node));
    }
    uint64_t hash_after_placing(const State& state, Qubit qubit, Site site) const {
        return state.hash ^ key(qubit, weighted_.nowhere()) ^ key(qubit, site);
    }

    // For an open slot: whether it holds a gate that waits only for its qubits to be coupled.
    bool is_due(const State& state, const Entry& entry) const {
        return entry.partner != kNone && state.tracks[entry.partner].group == entry.partner_group &&
               (plain_ || is_ready(state, queues_.nodes[entry.node]));
    }
    // Whether `gate` is due, and has not run.
    bool awaits(const State& state, int gate) const;

    // The objective so far. Exact but for the timing of local operations and the sites of readouts.
    double value(const State& state) const;

  private:
    static uint64_t key(Qubit qubit, Site site) {
        return qubit == kVacant ? 0 : mix(static_cast<uint64_t>(qubit + 1) << 32 | site);
    }
    bool is_ready(const State& state, const Node& node) const {
        return state.reached(queues_, node) &&
               (queues_.layers.empty() || node.layer <= queues_.layers[state.gates_run]);
    }
    double overhead_of(const Node& gate, Cost charge) const;
    void wake_all();
    void run_all_possible(State& state);
    void try_to_run(State& state, int wire, const Entry& entry);
    void run_gate(State& state, int gate, Cost charge, double end, bool stays_spare);
    double start_of(const State& state, const Node& node) const;
    void pass(State& state, int node, double end, bool stays_spare);

    const Instance& instance_;
    const Device& device_;
    const GateQueues& queues_;
    const WeightedDevice& weighted_;
    bool timed_;
    bool plain_;  // No gate waits for anything but its two qubits.
    double swaps_per_charge_;
    std::vector<float> weights_;  // By the size of a group.
    std::vector<int32_t> woken_;
    std::vector<int32_t> nodes_run_;
};

}  // namespace bnb::beam
