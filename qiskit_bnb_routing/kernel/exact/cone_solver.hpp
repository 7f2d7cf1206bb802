// Solves the cones of a circuit from its end to its start, each with the help of those before.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "exact/search/best_first.hpp"

namespace bnb {

enum class Measure { kSwaps, kCharges, kTime };

// How finely to order the nodes of a search between these bounds.
Strategy strategy_for(const TaskGraph& circuit, Measure measure, Cost floor, Cost cutoff);

class ConeSolver {
  public:
    ConeSolver(const TaskGraph& circuit, const Symmetries& symmetries, Measure measure);

    // Finishes when all cones are solved, or the bound reaches `cutoff`.
    Status run(Cost cutoff, Work until, Monitor& monitor, Team& team);

    // Takes over bounds that hold for the same circuit on a device that is no worse.
    void adopt(const Cones& cones);

    const Cones& cones() const { return cones_; }
    // For the whole circuit.
    Cost bound() const;
    int num_apexes() const { return size_of(apexes_); }
    int num_solved() const { return solved_; }

  private:
    bool repeats_pair(const Task& gate) const;
    Work allowance() const;
    void begin_search(int apex, Cost cutoff);
    void raise(int task, Cost value);
    void inherit_from(int last);
    Cost from_stage(int wire, int index) const;

    const TaskGraph& circuit_;
    const Symmetries& symmetries_;
    Measure measure_;
    Cones cones_;
    std::vector<int> apexes_;  // The gates whose cones are worth solving, smallest cone first.
    int solved_ = 0;
    Work spent_on_cone_ = 0;
    Work dearest_cone_ = 0;
    std::optional<Scope> scope_;
    std::unique_ptr<BestFirst> search_;
};

}  // namespace bnb
