// Solves the cones of a circuit from its end to its start, each with the help of those before.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "exact/search/best_first.hpp"

namespace bnb {

enum class Measure { kSwaps, kCharges, kTime };

// How finely to order the nodes of a search between these bounds.
Strategy strategy_for(const Circuit& circuit, Measure measure, Cost floor, Cost cutoff);

class Ladder {
  public:
    Ladder(const Circuit& circuit, const Symmetries& symmetries, Measure measure);

    // Finishes when all cones are solved, or the bound reaches `cutoff`.
    Status run(Cost cutoff, Work until, Monitor& monitor, Team& team);

    // Takes over bounds that hold for the same circuit on a device that is no worse.
    void adopt(const Cones& cones);

    const Cones& cones() const { return cones_; }
    // For the whole circuit.
    Cost bound() const;
    int num_rungs() const { return size_of(rungs_); }
    int rungs_climbed() const { return climbed_; }

  private:
    bool repeats_pair(const Task& gate) const;
    Work allowance() const;
    void begin_search(int apex, Cost cutoff);
    void raise(int task, Cost value);
    void inherit_from(int last);
    Cost from_stage(int wire, int index) const;

    const Circuit& circuit_;
    const Symmetries& symmetries_;
    Measure measure_;
    Cones cones_;
    std::vector<int> rungs_;  // The gates whose cones are worth solving, smallest cone first.
    int climbed_ = 0;
    Work spent_on_rung_ = 0;
    Work dearest_rung_ = 0;
    std::optional<Scope> scope_;
    std::unique_ptr<BestFirst> search_;
};

}  // namespace bnb
