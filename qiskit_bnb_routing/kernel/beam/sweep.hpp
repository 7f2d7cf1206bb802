// One beam search from one end of the circuit to the other. A level is one move.
#pragma once

#include <limits>
#include <vector>

#include "beam/history.hpp"
#include "beam/job.hpp"
#include "beam/route.hpp"
#include "beam/scout.hpp"

namespace bnb::beam {

class Sweep final : public Job {
  public:
    // Follows `opening` and searches on from its end. The beam is narrowed to fit in `memory`
    // bytes.
    Sweep(const Arena& arena, Route opening, const Settings& settings, size_t memory);
    Sweep(const Sweep&) = delete;
    Sweep& operator=(const Sweep&) = delete;

    // The next two are for a sweep that is done.
    const Route& route() const { return route_; }
    // See Rules::value.
    double value() const { return value_; }

  private:
    enum class Phase { kOpen, kExpand, kAdvance };
    struct Visit {
        uint32_t check = 0;
        float overhead = 0;
    };

    void step() override;
    void open();
    void choose_moves();
    void make_move(const Move& move);
    void end_level();
    void record_finish(const State& state, History::Mark mark);
    void conclude();
    bool is_new(uint64_t hash, double overhead);
    void charge_for_nodes_run();

    const Arena& arena_;
    const Circuit& circuit_;
    Settings settings_;
    size_t memory_;
    Route route_;
    Rules rules_;
    Scout scout_;
    Shortlist shortlist_;
    History history_;
    int history_limit_ = 0;
    std::vector<Visit> visits_;

    Phase phase_ = Phase::kOpen;
    size_t cursor_ = 0;  // The next SWAP of the opening, state to expand or move to make.
    // The beam is the first marks_.size() states; those beyond keep their memory for reuse.
    std::vector<State> states_, next_states_;
    std::vector<History::Mark> marks_, next_marks_;
    std::vector<Move> moves_;
    std::vector<int32_t> children_left_;

    int most_gates_run_ = kNone;
    int levels_stalled_ = 0;
    int patience_ = 0;
    int levels_to_go_ = std::numeric_limits<int>::max();
    double value_ = std::numeric_limits<double>::infinity();
    State best_;
    History::Mark best_mark_ = kNone;
};

}  // namespace bnb::beam
