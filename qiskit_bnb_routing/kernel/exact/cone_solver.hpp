// Solves the cones of a circuit from its end to its start, each with the help of those before.
#pragma once

#include <memory>
#include <vector>

#include "exact/search/best_first.hpp"

namespace bnb {

enum class Measure { kSwaps, kCharges, kTime };

// What the exact search can do without.
struct Techniques {
    bool cones = true;
    bool learning = true;
    bool lanes = true;
};

// How far the cones have come, for a forecast of the rest.
struct Headway {
    int cones_tried = 0;
    int cones_left = 0;
    Work dearest_cone = 0;
};

class ConeSolver {
  public:
    ConeSolver(const TaskGraph& circuit, const Symmetries& symmetries, Measure measure,
               Techniques techniques);

    // Finishes when each cone is solved or has had its allowance, or the bound reaches `cutoff`.
    Status run(Cost cutoff, Work until, Monitor& monitor, Team& team);

    // A search of the whole circuit in this measure alone, with all that the cones have shown. It
    // must end before `run` is called again.
    std::unique_ptr<BestFirst> search_whole(Cost floor, Cost cutoff, bool place_first);

    // How long a search of the whole circuit may take before it is better to retry the cones that
    // were cut short, or kInfinite.
    Work patience() const;
    // Makes `run` try those cones again, with a larger allowance.
    void retry();

    // How finely to order the nodes of a search between these bounds.
    Strategy strategy(Cost floor, Cost cutoff) const;

    // Takes over bounds that hold for the same circuit, once multiplied by `scale`.
    void adopt(const Cones& cones, Cost scale = 1);

    const Cones& cones() const { return cones_; }
    // For the whole circuit.
    Cost bound() const;
    Headway headway() const { return headway_; }

  private:
    bool repeats_pair(const Task& gate) const;
    bool can_learn() const;
    bool is_crowded() const;
    Work allowance() const;
    void begin_cone(int apex, Cost cutoff);
    Cost help_from_outside(const TaskSet& cone) const;
    std::unique_ptr<BestFirst> make_search(Scope scope, Cost floor, bool place_first);
    void raise(int task, Cost value);
    void inherit_from(int last);
    Cost from_stage(int wire, int index) const;

    const TaskGraph& circuit_;
    const Symmetries& symmetries_;
    Measure measure_;
    Techniques techniques_;
    Cones cones_;
    std::vector<int> apexes_;  // The gates whose cones are worth solving, smallest cone first.
    int tried_ = 0;
    std::vector<int> cut_short_;
    int retries_ = 0;
    Work spent_ = 0;
    Work spent_on_cone_ = 0;
    Work dearest_solved_ = 0;  // Before any retry.
    Headway headway_;
    Cost discount_ = 0;  // Of the cone being solved.
    std::unique_ptr<LearnedBounds> learned_;
    std::unique_ptr<BestFirst> search_;
};

}  // namespace bnb
