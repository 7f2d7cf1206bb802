#include "beam/scout.hpp"

#include <algorithm>
#include <cstdlib>
#include <stdexcept>

namespace bnb::beam {
namespace {

// Ties are broken by adding up to this much.
constexpr float kJitter = 0.02f;
constexpr int kGatesPerStride = 8;

}  // namespace

Scout::Scout(const Arena& arena, const Circuit& circuit, const Rules& rules,
             const Settings& settings, const std::vector<Site>& anchors)
    : device_(*arena.instance.device),
      terrain_(arena.terrain),
      circuit_(circuit),
      rules_(rules),
      settings_(settings),
      anchors_(anchors),
      lookahead_(circuit, terrain_, settings, arena.instance.prices_readouts),
      urgency_(circuit, terrain_, rules, settings),
      edge_stamps_(device_.num_edges(), 0),
      pulls_(circuit.num_qubits) {}

void Scout::follow(const State& leader) {
    leader_ = leader;
    // A few gates more or less change little in a large window, and counting anew is costly.
    const int stride = 1 + lookahead_.size() / kGatesPerStride;
    if (followed_at_ == kNone || std::abs(leader.gates_routed - followed_at_) >= stride) {
        ++epoch_;
        lookahead_.follow(leader);
        followed_at_ = leader.gates_routed;
        work_ += 20 * circuit_.num_wires + 50 * lookahead_.size();
    }
    if (rules_.timed()) {
        urgency_.follow(leader);
        work_ += 8 * circuit_.num_qubits;
    }
}

void Scout::offer_moves(State& state, int parent, int stride, Shortlist& shortlist) {
    shortlist_ = &shortlist;
    parent_ = parent * kLongestStride + stride - 1;
    stride_ = stride;
    const bool full = stride == rules_.full_stride();
    if (full || (stride == 1 && settings_.tether > 0)) {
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
    for (Arc arc : merges_) offer_swap(state, arc);
    if (full) offer_swaps(state);
}

void Scout::take_up(State& state) {
    ++stamp_;
    if (std::exchange(state.epoch, epoch_) != epoch_) {
        state.tension = lookahead_.tension(state);
        work_ += 5 * circuit_.num_qubits + 4 * lookahead_.size();
    }
    base_score_ =
        settings_.swap_penalty * static_cast<float>(state.overhead - leader_.overhead) -
        settings_.gate_reward * static_cast<float>(state.gates_routed - leader_.gates_routed) +
        state.tension;
    if (rules_.timed()) {
        base_score_ += urgency_.lateness(state);
        work_ += 10 * circuit_.num_qubits;
    }
}

void Scout::list_merges(const State& state) {
    merges_.clear();
    if (!circuit_.has_merges) return;
    for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
        const Track& track = state.tracks[qubit];
        if (track.mate < qubit || state.tracks[track.mate].mate != qubit) continue;
        const Arc arc = terrain_.arc(track.site, state.tracks[track.mate].site);
        if (rules_.effect(state, arc).stride == stride_) merges_.push_back(arc);
        work_ += 30;
    }
    work_ += 2 * circuit_.num_qubits;
}

void Scout::list_due_gates(const State& state) {
    due_.clear();

    for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
        const Track& track = state.tracks[qubit];

        const Qubit partner = rules_.due_partner(state, qubit);
        if (partner > qubit) {
            due_.push_back(
                {terrain_.distance(track.site, state.tracks[partner].site), {qubit, partner}});
        }
    }
    work_ += 200 + 5 * circuit_.num_qubits;
    if (due_.empty()) throw std::invalid_argument("the layers contradict the order of the gates");
}

// Prefers a qubit whose partner is placed, as more is known about where it should go.
Qubit Scout::qubit_to_place(const State& state) const {
    if (settings_.tether <= 0) return kNone;
    Qubit choice = kNone;
    for (const DueGate& gate : due_) {
        const auto [first, second] = gate.qubits;
        const bool first_placed = state.tracks[first].site != terrain_.nowhere();
        const bool second_placed = state.tracks[second].site != terrain_.nowhere();
        if (first_placed != second_placed) return first_placed ? second : first;
        if (!first_placed && choice == kNone) choice = first;
    }
    return choice;
}

void Scout::offer_placements(State& state, Qubit qubit) {
    const float before = lookahead_.pull(state, qubit, terrain_.nowhere());
    const float readouts = circuit_.backward ? static_cast<float>(circuit_.readouts[qubit]) : 0;
    const float* from_anchor = terrain_.distances_from(anchors_[qubit]);
    for (Site site : terrain_.island(anchors_[qubit])) {
        if (state.occupants[site] != kNone) continue;
        const float change = lookahead_.pull(state, qubit, site) - before;
        float score = change + settings_.tether * from_anchor[site] -
                      reward_at(state, qubit, site) +
                      settings_.swap_penalty * readouts * terrain_.readout_cost(site);
        if (rules_.timed()) {
            const double ready = state.wire_ready[qubit];
            score += urgency_.share(state, qubit, site, std::max(ready, state.site_free[site])) -
                     urgency_.share(state, qubit, terrain_.nowhere(), ready);
        }
        offer(state, {score, change, parent_, kNone, static_cast<int16_t>(qubit),
                      static_cast<int16_t>(site)});
        work_ += 45;
    }
}

// SWAPs for unrelated gates commute, and trying them in every order would fill the beam with
// states that differ in nothing that matters.
void Scout::focus_on_pressing_gates(const State& state) {
    for (DueGate& gate : due_) {
        const auto [first, second] = gate.qubits;
        const Node& node = circuit_.nodes[circuit_.entries[state.tracks[first].next].node];
        gate.rank = rules_.timed() ? std::min(state.wire_ready[first], state.wire_ready[second])
                                   : -node.height;
    }
    std::ranges::nth_element(due_, due_.begin() + settings_.focus, {}, [](const DueGate& gate) {
        return std::pair(gate.rank, gate.qubits[0]);
    });
    work_ += 25 * size_of(due_);
    due_.resize(settings_.focus);
}

void Scout::offer_swaps(State& state) {
    if (size_of(due_) > settings_.focus) focus_on_pressing_gates(state);
    for (const DueGate& gate : due_) {
        for (int side = 0; side < 2; ++side) {
            const Site site = state.tracks[gate.qubits[side]].site;
            const float* to_partner =
                terrain_.distances_from(state.tracks[gate.qubits[1 - side]].site);
            for (const Link& link : terrain_.links(site)) {
                if (to_partner[link.to] < to_partner[site]) offer_swap(state, link.arc);
            }
        }
    }
}

void Scout::offer_swap(State& state, Arc arc) {
    if (std::exchange(edge_stamps_[arc / 2], stamp_) == stamp_) return;
    const Site tail = device_.tail(arc), head = device_.head(arc);
    const Qubit mover = state.occupants[tail], other = state.occupants[head];
    const Effect effect = rules_.effect(state, arc);
    if (effect.stride != stride_) return;
    float change = -pull_in_place(state, mover);
    float score = settings_.swap_penalty * static_cast<float>(effect.overhead) -
                  reward_at(state, mover, head);
    if (other == kNone) {
        change += lookahead_.pull(state, mover, head);
    } else {
        change -= pull_in_place(state, other);
        score -= reward_at(state, other, tail);
        // The two may pull on each other, so each must see where the other has gone.
        std::swap(state.tracks[mover].site, state.tracks[other].site);
        change += lookahead_.pull(state, mover, head) + lookahead_.pull(state, other, tail);
        std::swap(state.tracks[mover].site, state.tracks[other].site);
    }
    if (rules_.timed()) {
        score += urgency_.share(state, mover, head, effect.ready[0]) -
                 urgency_.share(state, mover, tail, state.wire_ready[mover]);
        if (other != kNone) {
            score += urgency_.share(state, other, tail, effect.ready[1]) -
                     urgency_.share(state, other, head, state.wire_ready[other]);
        }
        work_ += 40;
    }
    offer(state, {score + change, change, parent_, arc});
    work_ += 170;
}

float Scout::pull_in_place(const State& state, Qubit qubit) {
    auto& [stamp, pull] = pulls_[qubit];
    if (std::exchange(stamp, stamp_) != stamp_) {
        pull = lookahead_.pull(state, qubit, state.tracks[qubit].site);
    }
    return pull;
}

float Scout::reward_at(const State& state, Qubit qubit, Site site) const {
    const Qubit partner = circuit_.entries[state.tracks[qubit].next].partner;
    if (partner == kNone) return 0;
    const Site target = state.tracks[partner].site;
    const bool runs = target != terrain_.nowhere() && device_.distance(site, target) == 1 &&
                      rules_.due_partner(state, qubit) != kNone;
    return runs ? settings_.gate_reward : 0;
}

void Scout::offer(const State& state, Move move) {
    move.score += base_score_;
    if (!shortlist_->admits(move.score)) return;
    const uint64_t bits = mix(state.hash + settings_.seed * 0x10001 + move.arc + move.site);
    move.score += static_cast<float>(bits >> 48) * (kJitter / 0x10000);
    if (shortlist_->admits(move.score)) shortlist_->add(move);
    work_ += 60;
}

Move Scout::sure_move(const State& state) {
    followed_at_ = kNone;  // This move leaves the tension stale.
    list_due_gates(state);
    Move move{0, 0, kNone, kNone};
    if (const Qubit qubit = qubit_to_place(state); qubit != kNone) {
        const Site anchor = anchors_[qubit];
        move.qubit = static_cast<int16_t>(qubit);
        move.site =
            static_cast<int16_t>(std::ranges::min(terrain_.island(anchor), {}, [&](Site site) {
                return std::pair(state.occupants[site] != kNone, terrain_.distance(anchor, site));
            }));
        return move;
    }
    const auto [first, second] = std::ranges::min(due_, {}, &DueGate::rank).qubits;
    const float* to_second = terrain_.distances_from(state.tracks[second].site);
    move.arc =
        std::ranges::min(terrain_.links(state.tracks[first].site), {}, [&](const Link& link) {
            return terrain_.length(link.arc) + to_second[link.to];
        }).arc;
    return move;
}

void Scout::settle(State& state, const Move& move) const {
    state.tension += move.tension_change;
    for (int node : rules_.nodes_run()) {
        state.tension -= lookahead_.released_by(state, circuit_.nodes[node]);
    }
}

}  // namespace bnb::beam
