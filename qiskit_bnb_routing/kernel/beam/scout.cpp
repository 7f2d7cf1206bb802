#include "beam/scout.hpp"

#include <algorithm>
#include <cstdlib>
#include <stdexcept>

namespace bnb::beam {
namespace {

// Ties are broken by adding up to this much.
constexpr float kJitter = 0.02f;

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
      pulls_(circuit.num_qubits) {
    heights_.assign(circuit.entries.size(), 0);
    for (auto node = circuit.nodes.rbegin(); node != circuit.nodes.rend(); ++node) {
        float tail = 0;
        for (const auto [wire, slot] : circuit.members_of(*node))
            tail = std::max(tail, heights_[slot + 1]);
        tail += node->is_gate && !node->repeats;
        for (const Member& member : circuit.members_of(*node)) heights_[member.slot] = tail;
    }
}

void Scout::follow(const State& leader) {
    leader_ = leader;
    // A few gates more or less change little in a large window, and counting anew is costly.
    const int stride = 1 + static_cast<int>(lookahead_.size() * settings_.x[0]);
    weights_changed_ =
        followed_at_ == kNone || std::abs(leader.gates_routed - followed_at_) >= stride;
    if (weights_changed_) {
        lookahead_.follow(leader);
        followed_at_ = leader.gates_routed;
        work_ += 20 * circuit_.num_wires + 50 * lookahead_.size();
    }
    if (rules_.timed()) {
        urgency_.follow(leader);
        work_ += 8 * circuit_.num_qubits;
    }
}

void Scout::offer_moves(State& state, int parent, Shortlist& shortlist) {
    shortlist_ = &shortlist;
    parent_ = parent;
    ++stamp_;
    if (weights_changed_) {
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
    list_due_gates(state);
    if (const Qubit qubit = qubit_to_place(state); qubit != kNone) {
        offer_placements(state, qubit);
    } else {
        offer_swaps(state);
    }
}

void Scout::list_due_gates(const State& state) {
    due_.clear();
    mated_.clear();
    for (Qubit qubit = 0; qubit < circuit_.num_qubits; ++qubit) {
        const Track& track = state.tracks[qubit];
        if (track.mate > qubit && state.tracks[track.mate].mate == qubit) mated_.push_back(qubit);
        const Qubit partner = rules_.due_partner(state, qubit);
        if (partner > qubit) {
            due_.push_back(
                {terrain_.distance(track.site, state.tracks[partner].site), {qubit, partner}});
        }
    }
    work_ += 4 * circuit_.num_qubits;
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
        work_ += 30;
    }
}

void Scout::offer_swaps(State& state) {
    if (size_of(due_) > settings_.focus) {
        for (DueGate& gate : due_) {
            gate.rank = gate.rank * settings_.x[1] -
                        settings_.x[2] * heights_[state.tracks[gate.qubits[0]].next];
            if (rules_.timed()) {
                const auto [a, b] = gate.qubits;
                gate.rank +=
                    settings_.x[8] *
                    (std::min(state.wire_ready[a], state.wire_ready[b]) - state.wire_ready[0]) /
                    terrain_.typical_swap_time();
                gate.rank -=
                    settings_.x[9] *
                    (urgency_.finish(state, a, b, state.tracks[a].site, state.wire_ready[a]) -
                     state.wire_ready[0]) /
                    terrain_.typical_swap_time();
            }
        }
        std::ranges::nth_element(due_, due_.begin() + settings_.focus, {}, [](const DueGate& gate) {
            return std::pair(gate.rank, gate.qubits[0]);
        });
        work_ += 15 * size_of(due_);
        due_.resize(settings_.focus);
    }
    for (const DueGate& gate : due_) {
        for (int side = 0; side < 2; ++side) {
            const Site site = state.tracks[gate.qubits[side]].site;
            const float* to_partner =
                terrain_.distances_from(state.tracks[gate.qubits[1 - side]].site);
            for (const Link& link : terrain_.links(site)) {
                if (to_partner[link.to] < to_partner[site] + settings_.x[3])
                    offer_swap(state, link.arc);
            }
        }
    }
    for (Qubit qubit : mated_) {
        const Track& track = state.tracks[qubit];
        offer_swap(state, terrain_.arc(track.site, state.tracks[track.mate].site));
    }
}

void Scout::offer_swap(State& state, Arc arc) {
    if (std::exchange(edge_stamps_[arc / 2], stamp_) == stamp_) return;
    const Site tail = device_.tail(arc), head = device_.head(arc);
    const Qubit mover = state.occupants[tail], other = state.occupants[head];
    const Effect effect = rules_.effect(state, arc);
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
    work_ += 100;
}

float Scout::pull_in_place(const State& state, Qubit qubit) {
    auto& [stamp, pull] = pulls_[qubit];
    if (std::exchange(stamp, stamp_) != stamp_) {
        pull = lookahead_.pull(state, qubit, state.tracks[qubit].site);
    }
    return pull;
}

float Scout::reward_at(const State& state, Qubit qubit, Site site) const {
    const Qubit partner = rules_.due_partner(state, qubit);
    const bool runs = partner != kNone && terrain_.arc(site, state.tracks[partner].site) != kNone;
    return runs ? settings_.gate_reward : 0;
}

void Scout::offer(const State& state, Move move) {
    move.score += base_score_;
    if (!shortlist_->admits(move.score)) return;
    const uint64_t bits = mix(state.hash + settings_.seed * 0x10001 + move.arc + move.site);
    move.score += static_cast<float>(bits >> 48) * ((kJitter + settings_.x[4]) / 0x10000);
    if (shortlist_->admits(move.score)) shortlist_->add(move);
    work_ += 30;
}

Move Scout::sure_move(const State& state) {
    // The tension of the state that follows is not kept up, so the next level must count it anew.
    followed_at_ = kNone;
    list_due_gates(state);
    Move move{0, 0, 0, kNone};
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
