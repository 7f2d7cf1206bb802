// One beam search from one end of the circuit to the other. A level is one move.
#pragma once

#include <limits>
#include <vector>

#include "beam/history.hpp"
#include "beam/job.hpp"
#include "beam/move_scorer.hpp"
#include "beam/route.hpp"

namespace bnb::beam {

class Sweep final : public Job {
  public:
    // Follows `opening` and searches on from its end. The beam is narrowed to fit in `memory`
    // bytes.
    Sweep(const Context& context, Route opening, const Style& style, int width, uint64_t seed,
          size_t memory);
    Sweep(const Sweep&) = delete;
    Sweep& operator=(const Sweep&) = delete;

    // The next two are for a sweep that is done.
    const Route& route() const { return route_; }
    Plan take_plan() { return std::move(plan_); }

  private:
    static constexpr double kUnfinished = std::numeric_limits<double>::infinity();

    enum class Phase { kOpen, kExpand, kAdvance };
    struct Visit {
        uint32_t check = 0;
        float overhead = 0;
    };

    // The first `size` states, best first. Those beyond keep their memory for reuse.
    struct Level {
        std::vector<State> states;
        int size = 0;
    };

    // Age 0 is the level being filled.
    Level& level(int age) { return levels_[age]; }
    State& parent_of(const Move& move) {
        return level(move.parent % kLongestStride + 1).states[move.parent / kLongestStride];
    }
    // Whether the parent is on the oldest level, which has no later moves to make.
    bool is_last_use(const Move& move) const {
        return move.parent % kLongestStride + 1 == scorer_.full_stride();
    }
    // The age of the youngest finished level that has a state, or kNone.
    int leading_age();

    void step() override;
    void open();
    void follow_opening(State& state);
    void expand();
    void choose_moves();
    void note_progress(const State& state);
    void force_progress();
    void make_move(const Move& move);
    void end_level();
    void forget_dead_ends();
    void record_finish(const State& state);
    void conclude();
    void trace_back_to_start();
    uint64_t hash_after(const Move& move);
    bool is_new(uint64_t hash, double overhead);
    void charge_for_nodes_run();

    const Context& context_;
    const GateQueues& queues_;
    Style style_;
    int width_;
    size_t memory_;
    Route route_;
    Rules rules_;
    MoveScorer scorer_;
    Shortlist shortlist_;
    History history_;
    int history_limit_ = 0;
    std::vector<Visit> visits_;

    Phase phase_ = Phase::kOpen;
    size_t cursor_ = 0;  // The next hop of the opening, state to expand or move to make.
    int age_ = 1;        // Of the level being expanded.
    std::vector<Level> levels_;
    std::vector<Move> moves_;
    std::vector<int32_t> children_left_;

    State furthest_;  // The first state to have run as many gates as it has.
    float least_tension_ = std::numeric_limits<float>::infinity();  // Since then.
    int levels_stalled_ = 0;
    int patience_ = 0;
    bool forcing_ = false;
    int levels_to_go_ = std::numeric_limits<int>::max();
    double value_ = kUnfinished;
    State best_;
    Plan plan_;
};

}  // namespace bnb::beam
