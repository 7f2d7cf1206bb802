#include "beam/lookahead.hpp"

#include <algorithm>
#include <numeric>

namespace bnb::beam {
namespace {

constexpr float kLeastWeight = 0.02f;
// The share of its weight that a gate keeps however long it could be put off.
constexpr float kIdleShare = 0.3f;

}  // namespace

Lookahead::Lookahead(const Circuit& circuit, const Terrain& terrain, const Settings& settings,
                     bool prices_readouts)
    : circuit_(circuit),
      terrain_(terrain),
      settings_(settings),
      weighs_readouts_(prices_readouts && !circuit.backward),
      springs_(circuit.entries.size()),
      origin_(circuit.first_slot.begin(), circuit.first_slot.end() - 1),
      horizon_(origin_),
      readout_weights_(circuit.num_qubits, 0),
      arrivals_(circuit.nodes.size(), 0) {}

void Lookahead::follow(const State& leader) {
    move_origin(leader);
    extend_horizon(leader);
    if (weighs_readouts_) weigh_readouts(leader);
}

void Lookahead::move_origin(const State& leader) {
    for (int wire = 0; wire < circuit_.num_wires; ++wire) {
        for (Slot slot = origin_[wire]; slot < leader.tracks[wire].next; ++slot) {
            const Entry& entry = circuit_.entries[slot];
            const bool counts = entry.partner != kNone && !circuit_.nodes[entry.node].repeats;
            springs_[slot] = counts ? Spring{entry.partner, 1} : Spring{};
        }
        origin_[wire] = horizon_[wire] = leader.tracks[wire].next;
    }
}

void Lookahead::extend_horizon(const State& leader) {
    int height = 0;
    for (Slot slot : origin_) {
        const int node = circuit_.entries[slot].node;
        if (node != kNone) height = std::max(height, circuit_.nodes[node].height);
    }
    size_ = 0;
    reaches_.assign(circuit_.num_wires, {});
    woken_.resize(circuit_.num_wires);
    std::iota(woken_.begin(), woken_.end(), 0);
    while (!woken_.empty()) {
        const int index = circuit_.entries[horizon_[woken_.back()]].node;
        woken_.pop_back();
        if (index == kNone) continue;
        const Node& node = circuit_.nodes[index];
        const auto members = circuit_.members_of(node);
        if (++arrivals_[index] < node.num_members) continue;
        arrivals_[index] = 0;
        Reach reach = reach_of(node, leader);
        const float weight = reach.by_layer * reach.by_queue;
        if (weight < kLeastWeight) continue;
        const bool counts = node.is_gate && !node.repeats;
        const auto leeway = static_cast<float>(std::max(height - node.height - reach.layers, 0));
        const float share = kIdleShare + (1 - kIdleShare) / (1 + settings_.leeway_decay * leeway);
        weigh(node, counts ? weight * share : 0);
        for (const Member& member : members) {
            Reach& next = reaches_[member.wire];
            next.layers = reach.layers + counts;
            next.by_layer = reach.by_layer * (counts ? settings_.layer_decay : 1);
            next.by_queue *= counts ? settings_.queue_decay : 1;
            ++horizon_[member.wire];
            woken_.push_back(member.wire);
        }
    }
    for (Slot slot : horizon_) {
        if (const int node = circuit_.entries[slot].node; node != kNone) arrivals_[node] = 0;
    }
}

Lookahead::Reach Lookahead::reach_of(const Node& node, const State& leader) const {
    Reach reach;
    for (const Member& member : circuit_.members_of(node)) {
        const Reach& own = reaches_[member.wire];
        reach = {std::max(reach.layers, own.layers), std::min(reach.by_layer, own.by_layer),
                 std::min(reach.by_queue, own.by_queue)};
    }
    if (!node.is_gate || circuit_.layers.empty()) return reach;
    const int layers_to_wait = node.layer - circuit_.layers[leader.gates_run];
    for (; reach.layers < layers_to_wait && reach.by_layer >= kLeastWeight; ++reach.layers) {
        reach.by_layer *= settings_.layer_decay;
    }
    return reach;
}

void Lookahead::weigh_readouts(const State& leader) {
    // A qubit that is done may still be moved by others, so its site matters more near the end.
    const float done = static_cast<float>(leader.gates_run + size_) / circuit_.num_gates;
    for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
        const bool in_sight = horizon_[qubit] == circuit_.end_slot(qubit);
        const float weight =
            in_sight ? reaches_[qubit].by_layer * reaches_[qubit].by_queue * done : 0;
        readout_weights_[qubit] =
            settings_.swap_penalty * weight * static_cast<float>(circuit_.readouts[qubit]);
    }
}

void Lookahead::weigh(const Node& node, float weight) {
    ++size_;
    for (const Member& member : circuit_.members_of(node)) {
        const Qubit partner = circuit_.entries[member.slot].partner;
        springs_[member.slot] = partner == kNone ? Spring{} : Spring{partner, weight};
    }
}

float Lookahead::tension(const State& state) const {
    float twice = 0, readouts = 0;
    for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
        const Track& track = state.tracks[qubit];
        const float* distances = terrain_.distances_from(track.site);
        readouts += site_tension(qubit, track.site);
        for (Slot slot = track.next; slot < horizon_[qubit]; ++slot) {
            const Spring& spring = springs_[slot];
            twice += spring.weight * strain(distances[state.tracks[spring.partner].site]);
        }
    }
    return twice / 2 + readouts;
}

float Lookahead::released_by(const State& state, const Node& node) const {
    const auto [wire, slot] = circuit_.members[node.first_member];
    if (!node.is_gate || slot >= horizon_[wire]) return 0;
    const Spring& spring = springs_[slot];
    return spring.weight *
           strain(terrain_.distance(state.tracks[wire].site, state.tracks[spring.partner].site));
}

}  // namespace bnb::beam
