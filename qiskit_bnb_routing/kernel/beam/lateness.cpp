#include "beam/lateness.hpp"

#include <cmath>

namespace bnb::beam {

Lateness::Lateness(const Context& context, const Rules& rules, const Style& style)
    : queues_(rules.queues()),
      device_(context.device),
      rules_(rules),
      style_(style),
      rate_(static_cast<float>(1 / (8 * style.slack * device_.typical_swap_time()))),
      // Each further gate of a group takes about a SWAP to reach.
      time_per_open_gate_(style.foresight * device_.typical_swap_time()) {
    if (!rules.timed()) return;
    tails_.assign(queues_.entries.size(), 0);
    for (Qubit qubit = 0; qubit < queues_.num_qubits && !queues_.backward; ++qubit) {
        tails_[queues_.end_slot(qubit)] = queues_.final_times[qubit];
    }
    for (auto node = queues_.nodes.rbegin(); node != queues_.nodes.rend(); ++node) {
        double tail = 0;
        for (const Member& member : queues_.members_of(*node)) {
            const Group next = queues_.entries[member.slot].next_group;
            const int others = std::max(queues_.size_of_group(next) - 1, 0);
            tail = std::max(tail, queues_.lead_times[next] + tails_[next] +
                                      others * device_.typical_swap_time());
        }
        for (const Member& member : queues_.members_of(*node)) {
            tails_[member.group] = std::max(tails_[member.group], tail + node->time);
        }
    }
    for (double& tail : tails_) tail *= style.foresight;
}

void Lateness::follow(const State& leader) {
    latest_ = 0;
    for (Qubit qubit = 0; qubit < queues_.num_qubits; ++qubit) {
        latest_ = std::max(latest_, finish(leader, qubit, sole_partner(leader, qubit)));
    }
    // The more qubits are critical, the less a delay of any one of them matters.
    scale_ = 1;
    const float critical = std::max(of(leader), 1.0f);
    scale_ = style_.lateness_weight * style_.slack * std::sqrt(2 / critical);
}

float Lateness::of(const State& state) const {
    float sum = 0;
    for (Qubit qubit = 0; qubit < queues_.num_qubits; ++qubit) {
        sum += penalty(finish(state, qubit, sole_partner(state, qubit)));
    }
    return sum;
}

}  // namespace bnb::beam
