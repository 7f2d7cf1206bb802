#include "beam/move_scorer.hpp"

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <stdexcept>

#include "beam/work.hpp"

namespace bnb::beam {
namespace {

// Ties are broken by adding up to this much.
constexpr float kJitter = 0.02f;
// A few gates more or less change little in a large window, and counting anew is costly.
constexpr int kWeighedGatesPerStaleGate = 8;
// A qubit is placed at most this many hops further from its partner than it could be.
constexpr float kPlacementRange = 2.5f;

}  // namespace

MoveScorer::MoveScorer(const Context& context, const Rules& rules, const Style& style,
                       const std::vector<Site>& anchors, uint64_t seed)
    : instance_(context.guide),
      device_(context.device),
      queues_(rules.queues()),
      rules_(rules),
      style_(style),
      anchors_(anchors),
      seed_(mix(seed)),
      full_stride_(queues_.has_merges ? kLongestStride : 1),
      lookahead_(context, rules, style),
      lateness_(context, rules, style),
      edge_stamps_(instance_.device->num_edges(), 0) {
    for (int node = 0; node < size_of(queues_.nodes); ++node) {
        if (queues_.nodes[node].mergeable) merge_strides_ |= 1u << stride_of(node);
    }
}

int MoveScorer::stride_of(int merged_gate) const {
    if (merged_gate == kNone) return full_stride_;
    const Operation& operation = instance_.operations[queues_.nodes[merged_gate].op];
    return std::clamp(operation.merged_units - operation.units, 1, full_stride_);
}

void MoveScorer::follow(const State& leader) {
    leader_ = leader;
    const int stale = 1 + lookahead_.size() / kWeighedGatesPerStaleGate;
    if (followed_at_ == kNone || std::abs(leader.gates_routed - followed_at_) >= stale) {
        ++epoch_;
        lookahead_.follow(leader);
        followed_at_ = leader.gates_routed;
        work_per_shift_ = work::kSpring * 4 * lookahead_.size() / queues_.num_qubits;
        work_ += work::kWeighWire * queues_.num_wires + work::kWeighGate * lookahead_.size();
    }
    if (rules_.timed()) {
        lateness_.follow(leader);
        work_ += 2 * work::kLateness * queues_.num_qubits;
    }
}

void MoveScorer::offer_moves(State& state, int parent, int stride, Shortlist& shortlist) {
    shortlist_ = &shortlist;
    parent_ = parent * kLongestStride + stride - 1;
    stride_ = stride;
    const bool full = stride == full_stride_;
    if (full || (stride == 1 && style_.anchor_pull > 0)) {
        list_due_gates(state);
        if (const Qubit qubit = qubit_to_place(state); qubit != kNone) {
            if (stride > 1) return;
            take_up(state);
            return offer_placements(state, qubit);
        }
    }
    list_merges(state);
    if (!full && merges_.empty()) return;
    take_up(state);
    for (const Merge& merge : merges_) offer_swap(state, merge.arc, merge.gate, true);
    if (!full) return;
    if (size_of(due_) > style_.focus) focus_on_pressing_gates(state);
    for (const DueGate& gate : due_) offer_ways_to(state, gate);
}

void MoveScorer::take_up(State& state) {
    ++stamp_;
    if (std::exchange(state.epoch, epoch_) != epoch_) {
        state.tension = lookahead_.tension(state);
        work_ += work::kScanQubit * queues_.num_qubits + 2 * work::kSpring * lookahead_.size();
    }
    base_score_ = style_.swap_penalty * static_cast<float>(state.overhead - leader_.overhead) -
                  style_.gate_reward * static_cast<float>(state.progress - leader_.progress) +
                  state.tension;
    if (rules_.timed()) {
        base_score_ += lateness_.of(state);
        work_ += work::kLateness * queues_.num_qubits;
    }
}

void MoveScorer::list_merges(const State& state) {
    merges_.clear();
    if (!(merge_strides_ >> stride_ & 1)) return;
    for (Qubit qubit = 0; qubit < queues_.num_qubits; ++qubit) {
        const Track& track = state.tracks[qubit];
        if (track.spare_group == kNone) continue;
        state.spare(queues_, qubit).for_each([&](Slot slot) {
            const Entry& entry = queues_.entries[slot];
            work_ += work::kScanSlot;
            if (entry.partner < qubit || !rules_.is_spare_for_partner(state, entry)) return;
            const Arc arc = device_.arc(track.site, state.tracks[entry.partner].site);
            if (arc == kNone || stride_of(entry.node) != stride_) return;
            if (lookahead_.pulls_on(state, qubit) || lookahead_.pulls_on(state, entry.partner)) {
                merges_.push_back({arc, entry.node});
            }
        });
    }
    work_ += work::kScanQubit * queues_.num_qubits / 2;
}

// Each qubit names its nearest or else its first due gate, ranked for now by distance.
void MoveScorer::list_due_gates(const State& state) {
    due_.clear();
    for (Qubit qubit = 0; qubit < queues_.num_qubits; ++qubit) {
        const Length* distances = device_.distances_from(state.tracks[qubit].site);
        const Entry* nearest = nullptr;
        int least = std::numeric_limits<int>::max();
        state.open(queues_, qubit).for_each([&](Slot slot) {
            const Entry& entry = queues_.entries[slot];
            if (!rules_.is_due(state, entry) || (nearest != nullptr && style_.keeps_order)) return;
            const int distance = distances[state.tracks[entry.partner].site];
            if (distance < least) least = distance, nearest = &entry;
        });
        work_ += work::kScanSlot * state.count_open(qubit);
        if (nearest == nullptr) continue;
        // Of two qubits that have only each other, one names the gate.
        const Qubit partner = nearest->partner;
        if (partner < qubit && state.count_open(qubit) == 1 && state.count_open(partner) == 1) {
            continue;
        }
        due_.push_back({device_.hops(least), nearest->node, {qubit, partner}});
    }
    work_ += work::kExpansion + work::kScanQubit * queues_.num_qubits;
    if (due_.empty()) throw std::invalid_argument("the layers contradict the order of the gates");
}

// The later a qubit is placed, the more is known about where it should go. So it waits until its
// gate is pressing, and if possible until its partner is placed.
Qubit MoveScorer::qubit_to_place(const State& state) {
    if (style_.anchor_pull <= 0) return kNone;
    int highest = 0;
    for (const DueGate& gate : due_) highest = std::max(highest, height(gate.node));
    const auto is_placed = [&](Qubit qubit) {
        return state.tracks[qubit].site != device_.nowhere();
    };
    Qubit choice = kNone;
    for (const DueGate& gate : due_) {
        const auto [first, second] = gate.qubits;
        if (height(gate.node) < highest - style_.placement_leeway) continue;
        if (is_placed(first) != is_placed(second)) return is_placed(first) ? second : first;
        if (!is_placed(first) && choice == kNone) choice = first;
    }
    if (choice != kNone) return choice;
    std::erase_if(due_, [&](const DueGate& gate) {
        return !is_placed(gate.qubits[0]) || !is_placed(gate.qubits[1]);
    });
    return kNone;
}

void MoveScorer::offer_placements(const State& state, Qubit qubit) {
    Site partner_site = device_.nowhere();
    for (const DueGate& gate : due_) {
        if (gate.qubits[0] != qubit && gate.qubits[1] != qubit) continue;
        const Qubit partner = gate.qubits[gate.qubits[0] == qubit];
        partner_site = std::min(partner_site, state.tracks[partner].site);
    }
    const Length* from_partner = device_.distances_from(partner_site);
    const auto island = device_.island(anchors_[qubit]);
    Length nearest = device_.largest_distance();
    for (Site site : island) {
        if (state.occupants[site] == kVacant) nearest = std::min(nearest, from_partner[site]);
    }
    const float readouts = queues_.backward ? static_cast<float>(queues_.readouts[qubit]) : 0;
    for (Site site : island) {
        if (device_.hops(from_partner[site] - nearest) > kPlacementRange) continue;
        if (state.occupants[site] != kVacant) continue;
        Move move{.kind = Move::kPlace, .subject = qubit, .target = site};
        const Lookahead::Shift shift = lookahead_.shift(state, qubit, site);
        move.tension_change = shift.tension;
        move.score = shift.tension - style_.gate_reward * shift.progress +
                     style_.anchor_pull * device_.hops(device_.distance(anchors_[qubit], site)) +
                     style_.swap_penalty * readouts * device_.readout_cost(site);
        if (rules_.timed()) {
            const double ready = std::max(state.wire_ready[qubit], state.site_free[site]);
            move.score += lateness_.shift(state, qubit, site, ready);
        }
        offer(state, move);
        work_ += (work::kScoreMove + work_per_shift_) / 2;
    }
    work_ += work::kScanSlot * size_of(island);
}

// SWAPs for unrelated gates commute, and trying them in every order would fill the beam with
// states that differ in nothing that matters.
void MoveScorer::focus_on_pressing_gates(const State& state) {
    for (DueGate& gate : due_) {
        const auto [first, second] = gate.qubits;
        gate.rank *= style_.nearness;
        gate.rank += rules_.timed() ? std::min(state.wire_ready[first], state.wire_ready[second]) /
                                          device_.typical_swap_time()
                                    : -height(gate.node);
    }
    std::nth_element(due_.begin(), due_.begin() + style_.focus, due_.end(),
                     [](const DueGate& a, const DueGate& b) {
                         return a.rank != b.rank ? a.rank < b.rank : a.qubits[0] < b.qubits[0];
                     });
    work_ += work::kRankGate * size_of(due_);
    due_.resize(style_.focus);
}

void MoveScorer::offer_ways_to(State& state, const DueGate& gate) {
    for (int side = 0; side < 2; ++side) {
        const Qubit qubit = gate.qubits[side];
        const Site site = state.tracks[qubit].site;
        const Length* to_partner = device_.distances_from(state.tracks[gate.qubits[1 - side]].site);
        // A qubit with other gates to choose from may gain by a step away from this one.
        const bool has_choice = state.count_open(qubit) > 1 && !style_.keeps_order;
        for (const Link& link : device_.links(site)) {
            const bool approaches = to_partner[link.to] < to_partner[site];
            if (!(approaches || has_choice) || edge_stamps_[link.arc / 2] == stamp_) continue;
            const int spare = rules_.spare_gate(state, qubit, state.occupants[link.to]);
            if (stride_of(spare) == stride_) offer_swap(state, link.arc, spare, !approaches);
        }
    }
    if (instance_.has_bridges) offer_bridges(state, gate.node);
}

// Moves that gain nothing are many, and cheap ones would crowd out the rest.
void MoveScorer::offer_swap(State& state, Arc arc, int merges_with, bool must_gain) {
    const Site tail = instance_.device->tail(arc), head = instance_.device->head(arc);
    const Qubit mover = state.occupants[tail], other = state.occupants[head];
    Move move{.kind = Move::kSwap, .target = arc};
    Lookahead::Shift others;
    // The distance between the two stays, so each is hidden where all are equally far from it.
    if (other != kVacant) {
        state.tracks[mover].site = device_.nowhere();
        others = lookahead_.shift(state, other, tail);
        state.tracks[mover].site = tail;
        state.tracks[other].site = device_.nowhere();
    }
    const Lookahead::Shift own = lookahead_.shift(state, mover, head);
    if (other != kVacant) state.tracks[other].site = head;
    move.tension_change = own.tension + others.tension;
    const float reward = style_.gate_reward * (own.progress + others.progress);
    work_ += work::kScoreMove + work_per_shift_;
    if (must_gain && move.tension_change >= style_.tolerance && reward == 0) return;
    edge_stamps_[arc / 2] = stamp_;

    const Effect effect = rules_.swap_effect(state, arc, merges_with);
    move.overhead = static_cast<float>(effect.overhead);
    move.score = move.tension_change - reward + style_.swap_penalty * move.overhead;
    if (rules_.timed()) {
        move.score += lateness_.shift(state, mover, head, effect.ready[0]);
        if (other != kVacant) move.score += lateness_.shift(state, other, tail, effect.ready[1]);
        work_ += 4 * work::kLateness;
    }
    offer(state, move);
}

void MoveScorer::offer_bridges(const State& state, int gate) {
    const Node& node = queues_.nodes[gate];
    if (!instance_.operations[node.op].bridgeable) return;
    const auto members = queues_.members_of(node);
    const Site target = state.tracks[members[1].wire].site;
    for (const Link& link : device_.links(state.tracks[members[0].wire].site)) {
        if (device_.arc(link.to, target) == kNone) continue;
        const Effect effect = rules_.bridge_effect(state, gate, link.arc);
        Move move{.kind = Move::kBridge, .subject = gate, .target = link.arc};
        move.overhead = static_cast<float>(effect.overhead);
        move.score = style_.swap_penalty * move.overhead - lookahead_.tension_of(state, node) -
                     style_.gate_reward * rules_.weight(node);
        if (rules_.timed()) {
            move.score += lateness_.shift(state, members[0].wire, link.to, effect.end - node.time);
        }
        offer(state, move);
        work_ += work::kScoreMove;
    }
}

void MoveScorer::offer(const State& state, Move move) {
    move.score += base_score_;
    if (!shortlist_->admits(move.score)) return;
    const uint64_t bits = mix(state.hash + seed_ + move.target);
    move.score += static_cast<float>(bits >> 48) * (kJitter / 0x10000);
    move.parent = parent_;
    if (shortlist_->admits(move.score)) shortlist_->add(move);
    work_ += work::kListMove;
}

Move MoveScorer::sure_move(const State& state) {
    followed_at_ = kNone;  // This move leaves the tension stale.
    list_due_gates(state);
    if (const Qubit qubit = qubit_to_place(state); qubit != kNone) {
        const Site anchor = anchors_[qubit];
        const Site site = std::ranges::min(device_.island(anchor), {}, [&](Site each) {
            return std::pair(state.occupants[each] != kVacant, device_.distance(anchor, each));
        });
        return {.kind = Move::kPlace, .subject = qubit, .target = site};
    }
    const auto [first, second] = std::ranges::min(due_, {}, &DueGate::rank).qubits;
    const Length* to_second = device_.distances_from(state.tracks[second].site);
    const Link link = std::ranges::min(device_.links(state.tracks[first].site), {}, [&](Link each) {
        return device_.length(each.arc) + to_second[each.to];
    });
    return {.kind = Move::kSwap, .target = link.arc};
}

void MoveScorer::settle(State& state, const Move& move) const {
    state.tension += move.tension_change;
    for (int node : rules_.nodes_run()) {
        state.tension -= lookahead_.tension_of(state, queues_.nodes[node]);
    }
}

}  // namespace bnb::beam
