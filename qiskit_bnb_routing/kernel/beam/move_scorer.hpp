// Lists the moves worth trying from a state, and scores the states they lead to. Lower is better:
//
//   swap_penalty x overhead - gate_reward x progress + tension + lateness
#pragma once

#include <array>
#include <utility>
#include <vector>

#include "beam/lateness.hpp"
#include "beam/lookahead.hpp"
#include "beam/shortlist.hpp"

namespace bnb::beam {

class MoveScorer {
  public:
    // `anchors` is the layout that pulls on qubits that are placed late. `seed` breaks ties.
    MoveScorer(const Context& context, const Rules& rules, const Style& style,
               const std::vector<Site>& anchors, uint64_t seed);

    // States on one level should have paid about the same, so a move spans levels in proportion to
    // its cost: this many for a plain SWAP, and at least one.
    int full_stride() const { return full_stride_; }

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
        int32_t node;
        std::array<Qubit, 2> qubits;
    };

    struct Merge {
        Arc arc;
        int32_t gate;
    };

    int stride_of(int merged_gate) const;
    int height(int node) const { return height_of(queues_.nodes[node], style_.keeps_order); }
    void list_due_gates(const State& state);
    void list_merges(const State& state);
    void take_up(State& state);
    // If there is none, this leaves in `due_` only the gates whose qubits are placed.
    Qubit qubit_to_place(const State& state);
    void offer_placements(const State& state, Qubit qubit);
    void focus_on_pressing_gates(const State& state);
    void offer_ways_to(State& state, const DueGate& gate);
    void offer_swap(State& state, Arc arc, int merges_with, bool must_gain);
    void offer_bridges(const State& state, int gate);
    void offer(const State& state, Move move);

    const Instance& instance_;
    const WeightedDevice& device_;
    const GateQueues& queues_;
    const Rules& rules_;
    const Style& style_;
    const std::vector<Site>& anchors_;
    uint64_t seed_;
    int full_stride_;
    unsigned merge_strides_ = 0;  // A bit for each stride that some merge has.
    Lookahead lookahead_;
    Lateness lateness_;
    Work work_ = 0;

    // Of the level.
    Totals leader_;
    int followed_at_ = kNone;  // The gates routed when the weights were counted.
    int epoch_ = 0;
    Work work_per_shift_ = 0;

    // Of the state in hand.
    Shortlist* shortlist_ = nullptr;
    int parent_ = 0;
    int stride_ = 1;
    float base_score_ = 0;
    std::vector<DueGate> due_;
    std::vector<Merge> merges_;
    int64_t stamp_ = 0;
    std::vector<int64_t> edge_stamps_;  // An edge with the current stamp has been offered.
};

}  // namespace bnb::beam
