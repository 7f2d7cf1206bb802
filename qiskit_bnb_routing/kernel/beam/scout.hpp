// Lists the moves worth trying from a state, and scores the states they lead to. Lower is better:
//
//   swap_penalty x overhead - gate_reward x gates routed + tension + lateness
#pragma once

#include <array>
#include <utility>
#include <vector>

#include "beam/arena.hpp"
#include "beam/lookahead.hpp"
#include "beam/rules.hpp"
#include "beam/shortlist.hpp"
#include "beam/urgency.hpp"

namespace bnb::beam {

class Scout {
  public:
    // `anchors` is the layout that qubits placed late are tethered to.
    Scout(const Arena& arena, const Circuit& circuit, const Rules& rules, const Settings& settings,
          const std::vector<Site>& anchors);

    // Starts a level, whose scores count from `leader`.
    void follow(const State& leader);
    // Offers the moves that span `stride` levels.
    void offer_moves(State& state, int parent, int stride, Shortlist& shortlist);
    // One move that brings the closest due gate closer. Repeating it runs a gate, whatever the
    // scores.
    Move sure_move(const State& state);
    // Updates the tension of `state`, in which Rules has just made `move`.
    void settle(State& state, const Move& move) const;
    // The work done since the last call.
    Work take_work() { return std::exchange(work_, 0); }

  private:
    struct DueGate {
        double rank;  // Lower is more pressing.
        std::array<Qubit, 2> qubits;
    };

    void list_due_gates(const State& state);
    void list_merges(const State& state);
    void take_up(State& state);
    Qubit qubit_to_place(const State& state) const;
    void offer_placements(State& state, Qubit qubit);
    void focus_on_pressing_gates(const State& state);
    void offer_swaps(State& state);
    void offer_swap(State& state, Arc arc);
    float pull_in_place(const State& state, Qubit qubit);
    float reward_at(const State& state, Qubit qubit, Site site) const;
    void offer(const State& state, Move move);

    const Device& device_;
    const Terrain& terrain_;
    const Circuit& circuit_;
    const Rules& rules_;
    const Settings& settings_;
    const std::vector<Site>& anchors_;
    Lookahead lookahead_;
    Urgency urgency_;
    Work work_ = 0;

    // Of the level.
    Totals leader_;
    int followed_at_ = kNone;  // The gates routed when the weights were counted.
    int epoch_ = 0;

    // Of the state in hand. An entry of the caches is valid if its stamp is the current one.
    Shortlist* shortlist_ = nullptr;
    int parent_ = 0;
    int stride_ = 1;
    float base_score_ = 0;
    int64_t stamp_ = 0;
    std::vector<DueGate> due_;
    std::vector<Arc> merges_;
    std::vector<int64_t> edge_stamps_;
    std::vector<std::pair<int64_t, float>> pulls_;
};

}  // namespace bnb::beam
