#include "beam/lookahead.hpp"

#include <algorithm>
#include <numeric>

namespace bnb::beam {

Lookahead::Lookahead(const Circuit& circuit, const Terrain& terrain, const Settings& settings,
                     bool prices_readouts)
    : circuit_(circuit),
      terrain_(terrain),
      settings_(settings),
      weighs_readouts_(prices_readouts && !circuit.backward),
      springs_(circuit.entries.size()),
      origin_(circuit.first_slot.begin(), circuit.first_slot.end() - 1),
      horizon_(origin_),
      readout_weights_(circuit.num_qubits, 0) {}

void Lookahead::follow(const State& leader) {
    for (int wire = 0; wire < circuit_.num_wires; ++wire) {
        for (Slot slot = origin_[wire]; slot < leader.tracks[wire].next; ++slot) {
            const Entry& entry = circuit_.entries[slot];
            const bool counts = entry.partner != kNone && !circuit_.nodes[entry.node].repeats;
            springs_[slot] = counts ? Spring{entry.partner, 1} : Spring{};
        }
        origin_[wire] = horizon_[wire] = leader.tracks[wire].next;
    }
    size_ = 0;
    decays_.assign(circuit_.num_wires, {1, 1});
    woken_.resize(circuit_.num_wires);
    std::iota(woken_.begin(), woken_.end(), 0);
    while (!woken_.empty()) {
        const int index = circuit_.entries[horizon_[woken_.back()]].node;
        woken_.pop_back();
        if (index == kNone) continue;
        const Node& node = circuit_.nodes[index];
        const auto members = circuit_.members_of(node);
        if (std::ranges::any_of(members, [&](Member m) { return horizon_[m.wire] != m.slot; })) {
            continue;
        }
        float by_layer = 1, by_queue = 1;
        for (const Member& member : members) {
            by_layer = std::min(by_layer, decays_[member.wire][0]);
            by_queue = std::min(by_queue, decays_[member.wire][1]);
        }
        const bool counts = node.is_gate && !node.repeats;
        if (counts && !circuit_.layers.empty()) {
            float limit = 1;
            for (int layer = circuit_.layers[leader.gates_run];
                 layer < node.layer && limit >= settings_.least_weight; ++layer) {
                limit *= settings_.layer_decay;
            }
            by_layer = std::min(by_layer, limit);
        }
        if (by_layer * by_queue < settings_.least_weight) continue;
        weigh(node, counts ? by_layer * by_queue : 0);
        for (const Member& member : members) {
            decays_[member.wire][0] = by_layer * (counts ? settings_.layer_decay : 1);
            decays_[member.wire][1] *= counts ? settings_.queue_decay : 1;
            ++horizon_[member.wire];
            woken_.push_back(member.wire);
        }
    }
    if (!weighs_readouts_) return;
    // A qubit that is done may still be moved by others, so its site matters more near the end.
    const float done = static_cast<float>(leader.gates_run + size_) / circuit_.num_gates;
    for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
        const bool in_sight = horizon_[qubit] == circuit_.end_slot(qubit);
        const float weight = in_sight ? decays_[qubit][0] * decays_[qubit][1] * done : 0;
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
        readouts += readout_weights_[qubit] * terrain_.readout_cost(track.site);
        for (Slot slot = track.next; slot < horizon_[qubit]; ++slot) {
            const Spring& spring = springs_[slot];
            twice += spring.weight * (distances[state.tracks[spring.partner].site] - 1);
        }
    }
    return twice / 2 + readouts;
}

float Lookahead::released_by(const State& state, const Node& node) const {
    const auto [wire, slot] = circuit_.members[node.first_member];
    if (!node.is_gate || slot >= horizon_[wire]) return 0;
    const Spring& spring = springs_[slot];
    return spring.weight *
           (terrain_.distance(state.tracks[wire].site, state.tracks[spring.partner].site) - 1);
}

}  // namespace bnb::beam
