// How a state changes and what that costs. Every gate runs as soon as its qubits are coupled, and a
// SWAP merges with the gate before it whenever it can, so a layout and its SWAPs fix a routing.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "beam/state.hpp"
#include "beam/terrain.hpp"

namespace bnb::beam {

inline constexpr int kLongestStride = 3;

// What a SWAP would do to a state, before any gate runs.
struct Effect {
    Op merges_with = kNone;
    int stride = 0;  // The levels it spans.
    Cost charge = 0;
    double overhead = 0;
    // If time counts: when it ends, and when the qubits now at its tail and head are ready.
    double end = 0;
    std::array<double, 2> ready{};
};

class Rules {
  public:
    Rules(const Instance& instance, const Circuit& circuit, const Terrain& terrain, bool timed);

    // States on one level should have paid about the same, so a move spans levels in proportion to
    // its cost: this many for a plain SWAP, and at least one.
    int full_stride() const { return circuit_.has_merges ? kLongestStride : 1; }
    bool timed() const { return timed_; }
    bool finished(const State& state) const { return state.gates_run == circuit_.num_gates; }

    // A site of `layout` may be Terrain::nowhere().
    State start(std::span<const Site> layout);
    void swap(State& state, Arc arc);
    void place(State& state, Qubit qubit, Site site);
    // The nodes that the last of these three calls ran, in order.
    std::span<const int32_t> nodes_run() const { return nodes_run_; }

    Effect effect(const State& state, Arc arc) const;
    uint64_t hash_after_swap(const State& state, Arc arc) const;
    uint64_t hash_after_placing(const State& state, Qubit qubit, Site site) const {
        return state.hash ^ key(qubit, terrain_.nowhere()) ^ key(qubit, site);
    }

    // The qubit with which `qubit` has a gate that waits only for them to be coupled, or kNone.
    Qubit due_partner(const State& state, Qubit qubit) const {
        const Entry& entry = circuit_.entries[state.tracks[qubit].next];
        if (entry.partner == kNone || state.tracks[entry.partner].next != entry.partner_slot) {
            return kNone;
        }
        return plain_ || is_due(state, circuit_.nodes[entry.node]) ? entry.partner : kNone;
    }

    // The objective so far. Exact but for the timing of local operations and the sites of readouts.
    double value(const State& state) const;

  private:
    static uint64_t key(Qubit qubit, Site site) {
        return qubit == kNone ? 0 : mix(static_cast<uint64_t>(qubit + 1) << 32 | site);
    }
    bool is_due(const State& state, const Node& node) const {
        return state.reached(circuit_, node) &&
               (circuit_.layers.empty() || node.layer <= circuit_.layers[state.gates_run]);
    }
    void wake(const State& state, Qubit qubit);
    void wake_all();
    void run_all_possible(State& state);
    void run_gate(State& state, const Node& gate, Arc arc);
    void pass(State& state, const Node& node, double time);

    const Instance& instance_;
    const Device& device_;
    const Circuit& circuit_;
    const Terrain& terrain_;
    bool timed_;
    bool plain_;  // No gate waits for anything but its two qubits.
    double swaps_per_charge_;
    std::vector<int32_t> woken_;
    std::vector<int32_t> nodes_run_;
};

}  // namespace bnb::beam
