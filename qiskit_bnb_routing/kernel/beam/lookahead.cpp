#include "beam/lookahead.hpp"

#include <algorithm>

namespace bnb::beam {
namespace {

// Gates that are further off than this are not worth their time.
constexpr float kLeastWeight = 0.02f;
// The share of its weight that a gate keeps however long it could be put off.
constexpr float kIdleShare = 0.3f;

}  // namespace

Lookahead::Lookahead(const Context& context, const Rules& rules, const Style& style)
    : queues_(rules.queues()),
      device_(context.device),
      rules_(rules),
      style_(style),
      strain_(device_, style.convexity, style.concavity),
      weighs_readouts_(context.guide.prices_readouts && !queues_.backward),
      origin_(queues_.first_slot.begin(), queues_.first_slot.end() - 1),
      horizon_(origin_),
      readout_weights_(queues_.num_qubits, 0),
      fronts_(queues_.num_wires),
      arrivals_(queues_.nodes.size(), 0) {
    springs_.reserve(queues_.entries.size());
    for (const Entry& entry : queues_.entries) springs_.push_back({std::max(entry.partner, 0), 0});
}

void Lookahead::follow(const State& leader) {
    size_ = 0;
    for (int wire = 0; wire < queues_.num_wires; ++wire) {
        move_origin(leader, wire);
        fronts_[wire] = {{}, {}, 0, origin_[wire], origin_[wire]};
        move_front(leader, wire);
    }
    int height = 0;
    for (int node : ready_) {
        height = std::max(height, height_of(queues_.nodes[node], style_.keeps_order));
    }
    while (!ready_.empty()) {
        const Node& node = queues_.nodes[ready_.back()];
        ready_.pop_back();
        weigh(node, leader, height);
    }
    for (int node : touched_) arrivals_[node] = 0;
    touched_.clear();
    if (weighs_readouts_) weigh_readouts(leader);
}

void Lookahead::move_origin(const State& leader, int wire) {
    const Group group = leader.tracks[wire].group;
    const bool has_begun = leader.count_open(wire) < queues_.size_of_group(group);
    horizon_[wire] = has_begun ? queues_.entries[group].next_group : group;
    for (Slot slot = std::min(origin_[wire], group); slot < horizon_[wire]; ++slot) {
        const Entry& entry = queues_.entries[slot];
        if (entry.partner != kNone)
            springs_[slot].weight = rules_.weight(queues_.nodes[entry.node]);
    }
    origin_[wire] = group;
}

// Takes up the next nodes of `wire` that the leader has yet to run.
inline void Lookahead::move_front(const State& leader, int wire) {
    Front& front = fronts_[wire];
    const Slot origin_end = queues_.entries[origin_[wire]].next_group;
    const SlotSet open = leader.open(queues_, wire);
    const auto is_left = [&](Slot slot) { return slot >= origin_end || open.contains(slot); };
    while (front.nodes_left == 0 || (!style_.keeps_order && front.next < front.group_end)) {
        if (front.next == front.group_end) {
            if (front.next == queues_.end_slot(wire)) return;
            front.group_end = queues_.entries[front.next].next_group;
            for (Slot slot = front.next; slot < front.group_end; ++slot) {
                if (is_left(slot)) springs_[slot].weight = 0;
            }
        }
        if (const Slot slot = front.next++; is_left(slot)) {
            const int node = queues_.entries[slot].node;
            ++front.nodes_left;
            if (arrivals_[node]++ == 0) touched_.push_back(node);
            if (arrivals_[node] == queues_.nodes[node].num_members) ready_.push_back(node);
        }
    }
}

void Lookahead::weigh(const Node& node, const State& leader, int height) {
    const Reach reach = reach_of(node, leader);
    if (reach.by_layer * reach.by_queue < kLeastWeight) return;
    ++size_;
    const float full = node.is_gate ? rules_.weight(node) : 0;
    const auto leeway = static_cast<float>(
        std::max(height - height_of(node, style_.keeps_order) - reach.layers, 0));
    const float share = kIdleShare + (1 - kIdleShare) / (1 + style_.leeway_decay * leeway);
    for (const Member& member : queues_.members_of(node)) {
        const Entry& entry = queues_.entries[member.slot];
        if (entry.partner != kNone) {
            springs_[member.slot].weight = full * share * reach.by_layer * reach.by_queue;
        }
        horizon_[member.wire] = entry.next_group;
        Front& front = fronts_[member.wire];
        front.beyond = {
            std::max(front.beyond.layers, reach.layers + (full > 0)),
            std::min(front.beyond.by_layer, reach.by_layer * (full > 0 ? style_.layer_decay : 1)),
            front.beyond.by_queue * (1 - full * (1 - style_.queue_decay))};
        if (--front.nodes_left > 0) continue;
        front.reach = front.beyond;
        move_front(leader, member.wire);
    }
}

Lookahead::Reach Lookahead::reach_of(const Node& node, const State& leader) const {
    Reach reach;
    for (const Member& member : queues_.members_of(node)) {
        const Reach& own = fronts_[member.wire].reach;
        reach = {std::max(reach.layers, own.layers), std::min(reach.by_layer, own.by_layer),
                 std::min(reach.by_queue, own.by_queue)};
    }
    if (!node.is_gate || queues_.layers.empty()) return reach;
    const int layers_to_wait = node.layer - queues_.layers[leader.gates_run];
    for (; reach.layers < layers_to_wait && reach.by_layer >= kLeastWeight; ++reach.layers) {
        reach.by_layer *= style_.layer_decay;
    }
    return reach;
}

void Lookahead::weigh_readouts(const State& leader) {
    // A qubit that is done may still be moved by others, so its site matters more near the end.
    const float done = static_cast<float>(leader.gates_run + size_) / queues_.num_gates;
    for (Qubit qubit = 0; qubit < queues_.num_qubits; ++qubit) {
        const Reach& reach = fronts_[qubit].reach;
        const bool in_sight = horizon_[qubit] == queues_.end_slot(qubit);
        const float weight = in_sight ? reach.by_layer * reach.by_queue * done : 0;
        readout_weights_[qubit] =
            style_.swap_penalty * weight * static_cast<float>(queues_.readouts[qubit]);
    }
}

float Lookahead::tension(const State& state) const {
    float twice = 0, readouts = 0;
    for (Qubit qubit = 0; qubit < queues_.num_qubits; ++qubit) {
        const Site site = state.tracks[qubit].site;
        const Length* distances = device_.distances_from(site);
        if (weighs_readouts_) readouts += site_tension(qubit, site);
        // A sum of its own for each qubit lets the additions overlap.
        float sum = 0;
        for_each_spring(state, qubit, [&](Slot slot, bool) {
            const Spring& spring = springs_[slot];
            sum += spring.weight * strain_(distances[state.tracks[spring.partner].site]);
        });
        twice += sum;
    }
    return twice / 2 + readouts;
}

float Lookahead::tension_of(const State& state, const Node& node) const {
    const Member& member = queues_.members[node.first_member];
    if (!node.is_gate || member.slot >= horizon_[member.wire]) return 0;
    const Spring& spring = springs_[member.slot];
    return spring.weight * strain_(device_.distance(state.tracks[member.wire].site,
                                                    state.tracks[spring.partner].site));
}

}  // namespace bnb::beam
