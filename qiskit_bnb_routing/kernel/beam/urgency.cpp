#include "beam/urgency.hpp"

#include <cmath>

namespace bnb::beam {

Urgency::Urgency(const Circuit& circuit, const Terrain& terrain, const Rules& rules,
                 const Settings& settings)
    : circuit_(circuit),
      terrain_(terrain),
      rules_(rules),
      settings_(settings),
      rate_(static_cast<float>(1 / (8 * settings.slack * terrain.typical_swap_time()))) {
    if (!rules.timed()) return;
    tails_.assign(circuit.entries.size(), 0);
    for (Qubit qubit = 0; qubit < circuit.num_qubits && !circuit.backward; ++qubit) {
        tails_[circuit.end_slot(qubit)] = circuit.final_times[qubit];
    }

    for (auto node = circuit.nodes.rbegin(); node != circuit.nodes.rend(); ++node) {
        double tail = 0;
        for (const auto [wire, slot] : circuit.members_of(*node)) {
            tail = std::max(tail, circuit.lead_times[slot + 1] + tails_[slot + 1]);
        }
        tail += node->time;
        for (const Member& member : circuit.members_of(*node)) tails_[member.slot] = tail;
    }
    for (double& tail : tails_) tail *= settings.foresight;
}

void Urgency::follow(const State& leader) {
    latest_ = 0;
    for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
        latest_ = std::max(latest_, finish(leader, qubit, rules_.due_partner(leader, qubit),
                                           leader.tracks[qubit].site, leader.wire_ready[qubit]));
    }
    // The more qubits are critical, the less a delay of any one of them matters.
    scale_ = 1;
    const float critical = std::max(lateness(leader), 1.0f);
    scale_ = settings_.haste * settings_.slack * std::sqrt(2 / critical);
}

float Urgency::lateness(const State& state) const {
    float sum = 0;
    for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
        sum += penalty(finish(state, qubit, rules_.due_partner(state, qubit),
                              state.tracks[qubit].site, state.wire_ready[qubit]));
    }
    return sum;
}

}  // namespace bnb::beam
